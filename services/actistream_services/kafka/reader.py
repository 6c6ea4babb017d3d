"""Reading committed messages from the public topics, to their current end or for ever."""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, Self, cast

from confluent_kafka import OFFSET_BEGINNING, Consumer, KafkaError, KafkaException, TopicPartition
from confluent_kafka import Message as KafkaRecord
from pydantic import TypeAdapter, ValidationError

from actistream_schemas import (
    ActivityMessage,
    EpisodeMessage,
    FrameMessage,
    HealthMessage,
    NoticeMessage,
    RejectMessage,
    RoutineMessage,
    ScoresMessage,
    SegmentMessage,
    TagMessage,
)
from actistream_schemas.inputs import InputMessage
from actistream_services.kafka.admin import (
    REQUEST_TIMEOUT_S,
    Identity,
    UnreachableError,
    connect,
    explained,
    require_topics,
    topic_identities,
)
from actistream_services.kafka.offsets import Place, end_offsets, offsets_since
from actistream_services.kafka.settings import KafkaSettings

_BATCH = 2000
_COUNT_EVERY_S = 5
# The client gets over these by itself.
_PASSING = (KafkaError._TRANSPORT, KafkaError._ALL_BROKERS_DOWN, KafkaError._TIMED_OUT)


class Stamped(NamedTuple):
    """A message, with the Kafka record that carried it."""

    message: Any
    record: KafkaRecord

    @property
    def place(self) -> Place:
        """Its topic and partition."""
        return cast(Place, (self.record.topic(), self.record.partition()))

    @property
    def written_ms(self) -> int:
        """Its Kafka timestamp."""
        return self.record.timestamp()[1]


class Reader:
    """Gives the pydantic messages of some topics, each device's in order within a topic.

    It sees only committed transactions, joins no group and stores no offsets. It starts at the
    beginning or, given `since`, at what Kafka received from that Unix time on, which may be one
    for each partition. Messages that do not parse are passed over and counted in `unreadable`.
    A `thrifty` one lets messages gather for 0.1 s at the broker, which spares the processor.
    """

    def __init__(
        self,
        kafka: KafkaSettings,
        topics: Sequence[str],
        since: float | Mapping[Place, float] | None = None,
        *,
        thrifty: bool = False,
    ) -> None:
        self._admin = connect(kafka)
        self.unreadable = 0
        self._kafka = kafka
        self._parsers = {name: TypeAdapter(_message_types(kafka)[name]) for name in topics}
        self._consumer = Consumer(
            kafka.client_config()
            | {
                "group.id": f"{kafka.topic_prefix}.reader",
                "isolation.level": "read_committed",
                "enable.auto.commit": False,
                "enable.partition.eof": True,
                "auto.offset.reset": "earliest",
                "fetch.wait.max.ms": 100,
                "fetch.min.bytes": 2**18 if thrifty else 1,
                "fetch.queue.backoff.ms": 10,
                "queued.max.messages.kbytes": 16 * 1024,
            }
        )
        try:
            with explained(kafka, "read the topics"):
                self._places = _places_of(require_topics(self._admin, kafka, list(topics)))
                if since is None:
                    starts = dict.fromkeys(self._places, OFFSET_BEGINNING)
                else:
                    starts = offsets_since(self._admin, self._places, since)
                self._consumer.assign([TopicPartition(*p, start) for p, start in starts.items()])
        except BaseException:
            self.close()
            raise
        self._next_offsets: dict[Place, int] = {}
        self._counted_at = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self._consumer.close()

    def poll(self, timeout_s: float = 0.2) -> list[Any]:
        """The messages that have arrived, waiting at most `timeout_s` for the first."""
        return [stamped.message for stamped in self.poll_stamped(timeout_s)]

    def poll_stamped(self, timeout_s: float = 0.2) -> list[Stamped]:
        """`poll`, with each message's record."""
        with explained(self._kafka, "read the topics"):
            if time.monotonic() - self._counted_at > _COUNT_EVERY_S:
                with suppress(KafkaException):  # An outage is waited out.
                    self._take_in_new_partitions(timeout_s=1)
            if (first := self._consumer.poll(timeout_s)) is None:
                return []
            records = [first, *self._consumer.consume(_BATCH, 0)]
            return [Stamped(m, record) for record in records if (m := self._take(record))]

    def to_end(self, *, await_open: bool = False) -> Iterator[Any]:
        """Everything committed by now that has not been given yet, and perhaps a little more.

        A commit reaches its partitions one by one. `await_open` waits for the transactions that
        are under way, so that the rest of any that has been seen is given too.
        """
        return (stamped.message for stamped in self.to_end_stamped(await_open=await_open))

    def to_end_stamped(self, *, await_open: bool = False) -> Iterator[Stamped]:
        """`to_end`, with each message's record."""
        with explained(self._kafka, "read the topics"):
            self._take_in_new_partitions(REQUEST_TIMEOUT_S)
            ends = end_offsets(self._admin, self._places, with_open=await_open)
        last_progress = time.monotonic()
        while any(self._next_offsets.get(key, 0) < end for key, end in ends.items()):
            before = dict(self._next_offsets)
            yield from self.poll_stamped()
            if self._next_offsets != before:
                last_progress = time.monotonic()
            elif time.monotonic() - last_progress > REQUEST_TIMEOUT_S:
                raise UnreachableError(f"Kafka at {self._kafka.broker} stopped answering.")

    def follow(self) -> Iterator[Any]:
        """Every message as it comes, for ever. An outage is waited out."""
        while True:
            yield from self.poll()

    def _take_in_new_partitions(self, timeout_s: float) -> None:
        """`actistream grow` adds them."""
        self._counted_at = time.monotonic()
        found = topic_identities(self._admin, list(self._parsers), timeout_s)
        if added := sorted({*_places_of(found)} - {*self._places}):
            self._consumer.incremental_assign([TopicPartition(*p, OFFSET_BEGINNING) for p in added])
            self._places += added

    def _take(self, record: KafkaRecord) -> Any:
        error = record.error()
        if error and error.code() != KafkaError._PARTITION_EOF:
            if error.code() in _PASSING:
                return None
            raise KafkaException(error)
        topic, partition, offset = cast(
            tuple[str, int, int], (record.topic(), record.partition(), record.offset())
        )
        self._next_offsets[topic, partition] = offset if error else offset + 1
        if error:
            return None
        try:
            return self._parsers[topic].validate_json(record.value() or b"")
        except ValidationError:
            self.unreadable += 1
            return None


def read_all(kafka: KafkaSettings, *topics: str) -> Iterator[Any]:
    """The messages that these topics hold now."""
    with Reader(kafka, topics) as reader:
        yield from reader.to_end()


def _places_of(topics: Mapping[str, Identity]) -> list[Place]:
    return [(name, number) for name, topic in topics.items() for number in range(topic.partitions)]


def _message_types(kafka: KafkaSettings) -> dict[str, Any]:
    topics = kafka.topics
    return {
        topics.samples: InputMessage,
        topics.tags: TagMessage,
        topics.activities: ActivityMessage,
        topics.episodes: EpisodeMessage,
        topics.routines: RoutineMessage,
        topics.scores: ScoresMessage,
        topics.frames: FrameMessage,
        topics.segments: SegmentMessage,
        topics.notices: NoticeMessage,
        topics.health: HealthMessage,
        topics.rejects: RejectMessage,
    }
