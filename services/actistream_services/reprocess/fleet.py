"""The stages of any number of devices, in bounded memory."""

from collections import Counter, OrderedDict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from actistream.errors import ActistreamError
from actistream.records import Activity, Input, Record
from actistream.stages import Pipeline, StageFactory
from actistream.state import pack, unpack
from actistream_services.worker.encoding import TOPIC_OF, encode_result
from actistream_services.worker.snapshot_store import SnapshotStore

KEPT_IN_MEMORY = 1000
_RESULTS = ("activities", "episodes", "routines", "scores")


class Output(NamedTuple):
    """A result as a worker would write it. `topic` is an attribute of `Topics`."""

    topic: str
    key: bytes
    value: bytes


@dataclass
class _Numbering:
    seqs: Counter[str] = field(default_factory=Counter)
    labelled_by: str = ""


class PipelineFleet:
    """A new `Pipeline` for each device. Those least lately used wait on disk, as snapshots."""

    def __init__(self, factory: StageFactory) -> None:
        self._factory = factory
        self._pipelines: OrderedDict[bytes, Pipeline] = OrderedDict()
        self._parked = SnapshotStore()
        self._numbering: dict[bytes, _Numbering] = {}

    def process(self, inputs: Mapping[bytes, list[Input]]) -> Iterator[Output]:
        """The results of each device's next records."""
        pipelines = [self._pipeline(key) for key in inputs]
        records: list[Any] = list(inputs.values())
        for name in self._factory.stages if inputs else ():
            stages = [pipeline.stages[name] for pipeline in pipelines]
            records = stages[0].process_all(stages, records)
            for key, error in zip(inputs, records, strict=True):
                if isinstance(error, Exception):
                    text = f"The {name} failed on {key.decode()!r}, which is a bug: {error!r}"
                    raise ActistreamError(text) from error
        for key, results in zip(inputs, records, strict=True):
            yield from self._encoded(key, results)
        while len(self._pipelines) > max(KEPT_IN_MEMORY, len(inputs)):
            key, pipeline = self._pipelines.popitem(last=False)
            states = {name: stage.snapshot() for name, stage in pipeline.stages.items()}
            self._parked.put(key, pack(states))

    def _pipeline(self, key: bytes) -> Pipeline:
        if key not in self._pipelines:
            self._pipelines[key] = Pipeline(self._factory)
            if packed := self._parked.get(key):
                for name, state in unpack(packed).items():
                    self._pipelines[key].stages[name].restore(state)
        self._pipelines.move_to_end(key)
        return self._pipelines[key]

    def _encoded(self, key: bytes, results: list[Record]) -> Iterator[Output]:
        numbering, device = self._numbering.setdefault(key, _Numbering()), key.decode()
        for result in results:
            if (topic := TOPIC_OF.get(type(result))) in _RESULTS:
                if type(result) is Activity:
                    numbering.labelled_by = result.labelled_by
                seq = numbering.seqs[topic]
                numbering.seqs[topic] += 1
                value = encode_result(device, seq, result, labelled_by=numbering.labelled_by)
                yield Output(topic, key, value)
