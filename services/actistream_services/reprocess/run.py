"""One run of reprocessing: retained input in, results out, and at the end a comparison."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

from pydantic import ValidationError

from actistream.records import Input, Received, Stop, Tag
from actistream.stages import StageFactory
from actistream_schemas import EpisodeMessage
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.reprocess.comparison import Comparison, EpisodeStore
from actistream_services.reprocess.fleet import KEPT_IN_MEMORY, Output, PipelineFleet
from actistream_services.reprocess.retained import InputSelection, OnProgress, RetainedLog

_BATCH_SAMPLES = 400_000
_RECORD_SAMPLES = 50  # The least that a record counts for, which bounds a batch's devices.


class Reprocessing:
    """The `selection` of `kafka`'s input through new stages from `factory`.

    Every wearer starts afresh, and learns from the tags in the selection.
    """

    def __init__(
        self,
        kafka: KafkaSettings,
        factory: StageFactory,
        selection: InputSelection,
        on_progress: OnProgress = lambda *_: None,
    ) -> None:
        self._log = RetainedLog(kafka, selection, on_progress)
        self._selection, self._fleet = selection, PipelineFleet(factory)
        self._store = EpisodeStore()
        self._unfinished: dict[bytes, None] = {}
        self._tags_before: defaultdict[bytes, dict[str, Tag]] = defaultdict(dict)
        self.heard: set[bytes] = set()
        """The devices that had samples in the selection."""

    def outputs(self) -> Iterator[Output]:
        """The results, each device's in order. Whatever is open at the end is closed."""
        for batch in self._batches():
            for output in self._fleet.process(batch):
                if output.topic == "episodes":
                    self._store.add_episode("new", EpisodeMessage.model_validate_json(output.value))
                yield output

    def compare(self) -> Comparison:
        """With the workers' episodes, once `outputs` has ended."""
        since, until = self._selection.since, self._selection.until
        for value in self._log.old_episodes():
            with suppress(ValidationError):
                episode = EpisodeMessage.model_validate_json(value)
                if episode.end > since and episode.start < until:
                    self._store.add_episode("old", episode)
        return self._store.compare()

    def _batches(self) -> Iterator[dict[bytes, list[Input]]]:
        batch: dict[bytes, list[Input]] = {}
        size = 0
        for key, record in self._log.inputs():
            if records := self._selected(key, record):
                batch.setdefault(key, []).extend(records)
                size += max(_RECORD_SAMPLES, len(record.time) if type(record) is Received else 0)
            if size >= _BATCH_SAMPLES:
                yield batch
                batch, size = {}, 0
        yield batch
        keys = list(self._unfinished)
        for first in range(0, len(keys), KEPT_IN_MEMORY):
            yield {key: [Stop()] for key in keys[first : first + KEPT_IN_MEMORY]}

    def _selected(self, key: bytes, record: Input) -> list[Input]:
        """What the stages get for a record of the log."""
        if type(record) is Tag:
            return self._selected_tag(key, record)
        if type(record) is Stop:
            wanted = self._selection.all_time or key in self._unfinished
            if record.reason == "finished":
                self._unfinished.pop(key, None)
            return [record] if wanted else []
        self.heard.add(key)
        self._unfinished[key] = None
        return [*self._tags_before.pop(key, {}).values(), record]

    def _selected_tag(self, key: bytes, tag: Tag) -> list[Input]:
        """Of the tags with no end from before the range, only the last can reach into it."""
        since, until = self._selection.since, self._selection.until
        if tag.level == "activity" and tag.start < until:
            self._store.add_tag(key.decode(), tag)
        if tag.start < since and key not in self.heard:
            self._tags_before[key].pop(tag.level, None)
            if (math.inf if tag.end is None else tag.end) > since:
                self._tags_before[key][tag.level] = tag
            return []
        return [tag] if tag.start < until and (tag.end is None or tag.end > since) else []
