"""The first stage: samples in, frames of features out."""

from collections.abc import Sequence
from typing import Self

from actistream.framing import stored
from actistream.framing.extractor import FrameExtractor
from actistream.framing.streams import Outcome, StreamTable
from actistream.records import Received, Record, Samples, Stop
from actistream.stages.base import BatchedStage
from actistream.state import State


class Framer(BatchedStage):
    """Turns a device's samples into `Signal`, `Framed`, `End` and `Switch` records."""

    batched = (Samples, Received)
    handled = (Stop,)

    def __init__(self, table: StreamTable) -> None:
        self._extractor = FrameExtractor(table)

    @property
    def open(self) -> bool:
        """Whether a `Stop` would close anything."""
        return self._extractor.open

    @property
    def newest(self) -> float:
        """The value of `Stop.after` that holds until a later sample comes."""
        return self._extractor.newest

    @classmethod
    def compute(
        cls, stages: Sequence[Self], records: Sequence[Samples | Received]
    ) -> list[Outcome]:
        streams = [stage._extractor.current for stage in stages]
        return stages[0]._extractor.table.advance(streams, records)

    def finish(self, record: Samples | Received, computed: Outcome) -> list[Record]:
        return computed if type(computed) is list else self._extractor.push(record, computed)

    def handle(self, record: Stop) -> list[Record]:
        if record.after is not None and self.newest > record.after:
            return []
        return [*self._extractor.close(record.reason), record]

    def snapshot(self) -> State:
        return stored.snapshot(self._extractor)

    def restore(self, state: State) -> None:
        stored.restore(self._extractor, state)
