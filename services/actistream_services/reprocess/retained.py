"""The input that Kafka still holds, as the stages' records."""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from operator import attrgetter

from actistream.records import Input, Received, Samples
from actistream_schemas import ForgetMessage
from actistream_services.kafka.admin import connect, require_topics
from actistream_services.kafka.partition_log import LogEntry, LogReader, PartitionLog
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.worker.decoding import UnusableError, decode_input

OnProgress = Callable[[str, float, float], None]
_PROGRESS_EVERY = 1000


@dataclass(frozen=True)
class InputSelection:
    """Some `devices`, or all if there are none, from `since` to before `until`.

    Times are seconds on each device's own clock.
    """

    devices: frozenset[str] = frozenset()
    since: float = -math.inf
    until: float = math.inf

    @property
    def all_time(self) -> bool:
        return (self.since, self.until) == (-math.inf, math.inf)


class RetainedLog:
    """The selected devices' messages as the topics are now, without what was to be forgotten.

    `on_progress` is given what is being done, the offsets read and the offsets in all.
    """

    def __init__(
        self, kafka: KafkaSettings, selection: InputSelection, on_progress: OnProgress
    ) -> None:
        self._selection, self._on_progress = selection, on_progress
        self._keys = {device.encode(errors="surrogateescape") for device in selection.devices}
        self._kafka, self._admin = kafka, connect(kafka)
        self._forgets: dict[bytes | None, LogEntry] = {}
        self._samples = self._logs(kafka.topics.samples)

    def inputs(self) -> Iterator[tuple[bytes, Input]]:
        """Each device's key with its next record. Samples outside the time range are left out."""
        for entry in self._read(self._samples, "Looking for forgotten devices"):
            if _is_forget(entry):
                self._forgets[entry.key] = entry
        for entry in self._read(self._samples, "Reprocessing"):
            if entry.key and not self._forgotten(entry):
                with suppress(UnusableError):  # The workers have it in `rejects`.
                    record = decode_input(entry.key, entry.value)
                    if isinstance(record, Samples):
                        yield from ((entry.key, part) for part in self._in_range(record, entry))
                    elif not isinstance(record, ForgetMessage):
                        yield entry.key, record

    def old_episodes(self) -> Iterator[bytes]:
        """The workers' episode messages. Only after `inputs`, which finds the forgotten."""
        logs = self._logs(self._kafka.topics.episodes)
        for entry in self._read(logs, "Reading the workers' episodes"):
            if entry.value and not self._forgotten(entry):
                yield entry.value

    def _in_range(self, samples: Samples, entry: LogEntry) -> Iterator[Received]:
        time, values = samples
        if not self._selection.all_time:
            inside = (time >= self._selection.since) & (time < self._selection.until)
            time, values = time[inside], values[inside]
        if len(time):
            yield Received(time, values, entry.timestamp / 1000)

    def _forgotten(self, entry: LogEntry) -> bool:
        if (forget := self._forgets.get(entry.key)) is None:
            return False
        if (entry.topic, entry.partition) == (forget.topic, forget.partition):
            return entry.offset <= forget.offset
        return entry.timestamp <= forget.timestamp

    def _logs(self, topic: str) -> list[PartitionLog]:
        partitions = require_topics(self._admin, self._kafka, [topic])[topic].partitions
        with closing(LogReader(self._kafka, self._admin)) as reader:
            logs = reader.logs([(topic, number) for number in range(partitions)])
        return [log for log in logs if log.offsets]

    def _read(self, logs: Sequence[PartitionLog], doing: str) -> Iterator[LogEntry]:
        """In order of arrival, because a device changes partition when the topics grow."""
        total, read = sum(len(log.offsets) for log in logs), [0] * len(logs)
        place_of = {log.place[1]: (n, log.offsets.start) for n, log in enumerate(logs)}
        self._on_progress(doing, 0, total)
        with ExitStack() as stack:
            readers = (
                stack.enter_context(closing(LogReader(self._kafka, self._admin))) for _ in logs
            )
            parts = [r.read(log.place, log.offsets) for r, log in zip(readers, logs, strict=True)]
            for count, entry in enumerate(heapq.merge(*parts, key=attrgetter("timestamp")), 1):
                index, first = place_of[entry.partition]
                read[index] = entry.offset - first
                if count % _PROGRESS_EVERY == 0:
                    self._on_progress(doing, sum(read), total)
                if not entry.forwarded and (not self._keys or entry.key in self._keys):
                    yield entry
        self._on_progress(doing, total, total)


def _is_forget(entry: LogEntry) -> bool:
    """Few messages have the word, or an escape that could spell it, so few are parsed."""
    if entry.value and (b"forget" in entry.value or b"\\u" in entry.value):
        with suppress(UnusableError):
            return isinstance(decode_input(entry.key, entry.value), ForgetMessage)
    return False
