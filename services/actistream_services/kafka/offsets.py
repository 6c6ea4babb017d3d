"""Asking where partitions start and end, where a time falls in them, and how far a group is."""

import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TypeAlias

from confluent_kafka import (
    ConsumerGroupTopicPartitions,
    IsolationLevel,
    KafkaError,
    KafkaException,
    TopicPartition,
)
from confluent_kafka.admin import AdminClient, OffsetSpec

from actistream_services.kafka.admin import REQUEST_TIMEOUT_S

Place: TypeAlias = tuple[str, int]
"""A topic and a partition."""

# A partition has no leader for a moment after it is created, and when a broker restarts.
_BETWEEN_LEADERS = (
    KafkaError.NOT_LEADER_FOR_PARTITION,
    KafkaError.LEADER_NOT_AVAILABLE,
    KafkaError.OFFSET_NOT_AVAILABLE,
    KafkaError.UNKNOWN_TOPIC_OR_PART,
    KafkaError._UNKNOWN_PARTITION,
    KafkaError._TIMED_OUT,
    KafkaError._TRANSPORT,
)
_TRY_S, _PATIENCE_S = 5, 30


def start_offsets(admin: AdminClient, places: Sequence[Place]) -> dict[Place, int]:
    """Of the oldest messages that retention has left."""
    specs = dict.fromkeys(places, OffsetSpec.earliest())
    return _ask(admin, specs, IsolationLevel.READ_UNCOMMITTED)


def end_offsets(
    admin: AdminClient, places: Sequence[Place], *, with_open: bool = False
) -> dict[Place, int]:
    """Where the first open transaction begins or, `with_open`, after all that is written."""
    level = IsolationLevel.READ_UNCOMMITTED if with_open else IsolationLevel.READ_COMMITTED
    return _ask(admin, dict.fromkeys(places, OffsetSpec.latest()), level)


def offsets_since(
    admin: AdminClient, places: Sequence[Place], since: float | Mapping[Place, float]
) -> dict[Place, int]:
    """Of the first messages from that Unix time on or, where there are none yet, of the end.

    A partition that a mapping lacks is read from its beginning.
    """
    ends = end_offsets(admin, places)
    times = since if isinstance(since, Mapping) else dict.fromkeys(places, since)
    specs = {p: OffsetSpec.for_timestamp(max(round(times.get(p, 0) * 1000), 0)) for p in places}
    found = _ask(admin, specs, IsolationLevel.READ_COMMITTED)
    return {place: offset if offset >= 0 else ends[place] for place, offset in found.items()}


def group_offsets(admin: AdminClient, group: str) -> dict[Place, int]:
    """What a consumer group has committed."""
    request = [ConsumerGroupTopicPartitions(group)]
    asked = admin.list_consumer_group_offsets(request, request_timeout=REQUEST_TIMEOUT_S)
    found = asked[group].result().topic_partitions
    return {(p.topic, p.partition): p.offset for p in found if p.offset >= 0}


def _ask(
    admin: AdminClient, specs: Mapping[Place, OffsetSpec], level: IsolationLevel
) -> dict[Place, int]:
    deadline = time.monotonic() + _PATIENCE_S
    request = {TopicPartition(*place): spec for place, spec in specs.items()}
    while True:
        asked = admin.list_offsets(request, isolation_level=level, request_timeout=_TRY_S)
        try:
            return {(p.topic, p.partition): answer.result().offset for p, answer in asked.items()}
        except KafkaException as error:
            if error.args[0].code() not in _BETWEEN_LEADERS or time.monotonic() > deadline:
                raise
        time.sleep(0.1)
        with suppress(KafkaException):  # The client goes by the leaders that it last listed.
            for topic in {topic for topic, _ in specs}:
                admin.list_topics(topic, _TRY_S)
