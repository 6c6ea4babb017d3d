"""Reading one partition's raw messages by offset."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, cast

from confluent_kafka import Consumer, KafkaError, KafkaException, Message, TopicPartition
from confluent_kafka.admin import AdminClient

from actistream_services.kafka.offsets import Place, end_offsets, offsets_since, start_offsets
from actistream_services.kafka.placement import FORWARDED
from actistream_services.kafka.settings import KafkaSettings

_PATIENCE_S = 30


class LogEntry(NamedTuple):
    """A committed message with its place in the log. `timestamp` is in Unix milliseconds."""

    topic: str
    partition: int
    offset: int
    timestamp: int
    key: bytes | None
    value: bytes | None
    forwarded: bool = False


class LogReader:
    """A consumer that reads one range of one partition at a time, and stores no offsets.

    It joins no group, but Kafka's access control wants one named: `group` follows the prefix.
    `on_progress` is called whenever messages have come.
    """

    def __init__(
        self,
        kafka: KafkaSettings,
        admin: AdminClient,
        group: str = "reader",
        on_progress: Callable[[], None] = lambda: None,
    ) -> None:
        self.admin, self._on_progress = admin, on_progress
        self._consumer = Consumer(
            kafka.client_config()
            | {
                "group.id": f"{kafka.topic_prefix}.{group}",
                "enable.auto.commit": False,
                "enable.partition.eof": True,
                "isolation.level": "read_committed",
                "auto.offset.reset": "earliest",
                "fetch.wait.max.ms": 10,
                "fetch.queue.backoff.ms": 10,
                "queued.max.messages.kbytes": 4096,
            }
        )

    def close(self) -> None:
        self._consumer.close()

    def logs(self, places: Sequence[Place]) -> list["PartitionLog"]:
        """The partitions as they are now. Each ends after any transaction that is under way."""
        starts = start_offsets(self.admin, places)
        ends = end_offsets(self.admin, places, with_open=True)
        return [PartitionLog(self, place, range(starts[place], ends[place])) for place in places]

    def read(self, place: Place, offsets: range) -> Iterator[LogEntry]:
        """The committed messages at these offsets. It waits for open transactions among them."""
        if not offsets:
            return
        self._consumer.assign([TopicPartition(*place, offsets.start)])
        for message in self._messages(place):
            offset, error = cast(int, message.offset()), message.error()
            if error and error.code() != KafkaError._PARTITION_EOF:
                raise KafkaException(error)
            if not error and offset < offsets.stop:
                forwarded = FORWARDED in dict(message.headers() or ())
                key, value = message.key(), message.value()
                yield LogEntry(*place, offset, message.timestamp()[1], key, value, forwarded)
                offset += 1
            if offset >= offsets.stop:
                break
        self._consumer.unassign()

    def _messages(self, place: Place) -> Iterator[Message]:
        deadline = time.monotonic() + _PATIENCE_S
        while time.monotonic() < deadline:
            if (first := self._consumer.poll(0.2)) is not None:
                self._on_progress()
                yield from [first, *self._consumer.consume(500, 0)]
                deadline = time.monotonic() + _PATIENCE_S
        text = "reading {} [{}] timed out".format(*place)
        raise KafkaException(KafkaError(KafkaError._TIMED_OUT, text))


@dataclass(frozen=True)
class PartitionLog:
    """One partition of one topic, and the `offsets` that it held when it was looked up."""

    reader: LogReader
    place: Place
    offsets: range

    def read(self, start: int = 0, stop: int | None = None) -> Iterator[LogEntry]:
        """The committed messages from offset `start` to before `stop`, as far as it has them."""
        stop = self.offsets.stop if stop is None else min(stop, self.offsets.stop)
        return self.reader.read(self.place, range(max(start, self.offsets.start), stop))

    def last(self, stop: int | None = None, key: bytes | None = None) -> LogEntry | None:
        """The newest message before offset `stop`, or the newest with this `key`."""
        stop, span = self.offsets.stop if stop is None else min(stop, self.offsets.stop), 2
        while stop > self.offsets.start:
            entries = self.read(stop - span, stop)
            if found := deque((entry for entry in entries if key in (None, entry.key)), maxlen=1):
                return found[0]
            stop, span = stop - span, span * 8
        return None

    def first_after(self, timestamp_ms: int) -> int:
        """The offset of the first message with a later timestamp, or of the end."""
        since = (timestamp_ms + 1) / 1000
        return offsets_since(self.reader.admin, [self.place], since)[self.place]
