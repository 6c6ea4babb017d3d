"""How the topics are set up, and what is wrong with ones that are set up otherwise."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from actistream.errors import ActistreamError
from actistream_schemas import Topics

DEFAULT_PARTITIONS = 6
DEFAULT_RETENTION_DAYS = 7.0
MOST_REPLICAS = 3

MESSAGE_BYTES = 2**20
REJECT_BYTES = 2 * MESSAGE_BYTES  # A whole message grows by a third in base64.
STATE_BYTES = 8 * MESSAGE_BYTES
_DAY_MS = 86_400_000
_NEVER_MS = 2**63 - 1

GROW_ADVICE = "Stop the workers and run `actistream grow --partitions {}`."


@dataclass(frozen=True)
class Topic:
    name: str
    partitions: int
    replication: int
    config: dict[str, str]

    @property
    def policies(self) -> set[str]:
        return {policy.strip() for policy in self.config["cleanup.policy"].split(",")}

    @property
    def retention_days(self) -> float | None:
        """None where age deletes nothing."""
        retention_ms = int(self.config.get("retention.ms", -1))
        return retention_ms / _DAY_MS if "delete" in self.policies and retention_ms >= 0 else None

    @property
    def compaction_lag_s(self) -> float:
        """The longest that Kafka lets a value wait to be compacted away, given later writes."""
        return int(self.config.get("max.compaction.lag.ms", _NEVER_MS)) / 1000

    @property
    def max_message_bytes(self) -> int:
        return int(self.config["max.message.bytes"])


def topic_names(topics: Topics) -> list[str]:
    inputs = [topics.samples, topics.tags]
    results = [topics.activities, topics.episodes, topics.routines, topics.scores]
    results += [topics.frames, topics.segments, topics.notices, topics.health]
    return [*inputs, *results, topics.rejects, topics.state]


def planned_topics(
    topics: Topics, partitions: int, replication: int, retention_days: float
) -> list[Topic]:
    """All the topics, as we would create them."""
    retention_ms = round(retention_days * _DAY_MS)
    log = {
        "cleanup.policy": "delete",
        "retention.ms": retention_ms,
        # Only closed segments expire, so a quiet topic must close its own.
        "segment.ms": min(retention_ms, _DAY_MS),
    }
    snapshots = {
        "cleanup.policy": "compact",
        # Small segments keep recovery short. Confluent Cloud allows none smaller.
        "segment.bytes": 50 * 2**20,
        # A forgotten wearer's bytes go within a day.
        "max.compaction.lag.ms": _DAY_MS,
    }
    planned = []
    for name in topic_names(topics):
        config = {
            **(snapshots if name == topics.state else log),
            "max.message.bytes": _needed_bytes(name, topics),
            "min.insync.replicas": min(2, max(1, replication - 1)),
        }
        planned.append(Topic(name, partitions, replication, {k: str(v) for k, v in config.items()}))
    return planned


def refuse_unfit(found: Sequence[Topic], topics: Topics, partitions: int | None) -> None:
    """Raise, with every reason, if these topics would lose data or split a device's messages."""
    faults = [*_partition_faults(found, partitions)]
    for topic in found:
        faults += _config_faults(topic, topics)
    if faults:
        raise ActistreamError("\n".join(faults))


def differences(
    found: Sequence[Topic], replication: int | None, retention_days: float | None
) -> Iterator[str]:
    """Where topics that will work differ from what was asked for."""
    for topic in found:
        if replication and topic.replication != replication:
            yield f"{topic.name} has {topic.replication} replicas, not {replication}"
        days = topic.retention_days
        if retention_days and days and not math.isclose(days, retention_days, abs_tol=1 / _DAY_MS):
            yield f"{topic.name} keeps messages for {days:g} days, not {retention_days:g}"


def too_few_replicas(found: Sequence[Topic], brokers: int) -> Iterator[str]:
    """A warning if topics have fewer replicas than a cluster of so many `brokers` should give."""
    wanted = min(brokers, MOST_REPLICAS)
    if few := [topic for topic in found if topic.replication < wanted]:
        fewest = min(topic.replication for topic in few)
        yield (
            f"{', '.join(topic.name for topic in few)} have {fewest} of the {wanted} replicas that "
            "this cluster is set up for, so a broker's failure can stop the work or lose data."
        )


def slow_to_forget(found: Sequence[Topic], topics: Topics) -> Iterator[str]:
    """A warning if nothing makes Kafka remove a forgotten wearer's snapshots in time."""
    for topic in found:
        if topic.name == topics.state and topic.compaction_lag_s * 1000 > _DAY_MS:
            yield (
                f"{topic.name} lacks max.compaction.lag.ms={_DAY_MS}, so a forgotten wearer's "
                "snapshots may stay readable for more than 25 hours."
            )


def _needed_bytes(name: str, topics: Topics) -> int:
    return {topics.rejects: REJECT_BYTES, topics.state: STATE_BYTES}.get(name, MESSAGE_BYTES)


def _partition_faults(found: Sequence[Topic], wanted: int | None) -> Iterator[str]:
    counts = {topic.partitions for topic in found}
    if len(counts) > 1:
        listed = ", ".join(f"{topic.name} has {topic.partitions}" for topic in found)
        yield (
            f"The topics differ in their partition counts: {listed}. A device's samples, tags and "
            f"state must share one partition number. {GROW_ADVICE.format(max(counts))}"
        )
    elif wanted and (count := max(counts, default=wanted)) != wanted:
        way_out = GROW_ADVICE.format(wanted) if wanted > count else "Kafka cannot lower a count."
        yield f"The topics have {count} partitions, not {wanted}. {way_out}"


def _config_faults(topic: Topic, topics: Topics) -> Iterator[str]:
    if topic.name == topics.state:
        if topic.policies != {"compact"}:
            yield f"{topic.name} needs cleanup.policy=compact, or wearers' state would expire."
    elif "compact" in topic.policies and topic.name != topics.scores:
        yield (
            f"{topic.name} needs cleanup.policy=delete: compaction would keep only each device's "
            "last message."
        )
    if topic.max_message_bytes < (needed := _needed_bytes(topic.name, topics)):
        yield (
            f"{topic.name} needs max.message.bytes of at least {needed}, not "
            f"{topic.max_message_bytes}, or its largest messages could not be written."
        )
