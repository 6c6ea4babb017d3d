"""Bounding what Kafka keeps, and acting before the disk is full."""

import shutil
from collections.abc import Callable, Sequence
from pathlib import Path

from confluent_kafka.admin import AlterConfigOpType, ConfigEntry, ConfigResource, ResourceType

from actistream_cli.supervisor.service import Service
from actistream_schemas import Topics
from actistream_services.kafka.admin import REQUEST_TIMEOUT_S, connect, explained
from actistream_services.kafka.layout import REJECT_BYTES, Topic
from actistream_services.kafka.settings import KafkaSettings

GB = 10**9
WARN_FACTOR = 4
"""The warnings begin at this many times the free space at which uploads stop."""

_DAY_MS = 86_400_000
_WARN_EVERY_S = 3600
_SEGMENT_BYTES = 2 * REJECT_BYTES, 256 * 2**20


def default_kafka_gb(folder: Path) -> float:
    """Half of the space that Kafka's folder has or could take."""
    used = sum(file.stat().st_size for file in folder.rglob("*.log"))
    return max(1.0, (shutil.disk_usage(folder).free + used) / 2 / GB)


def topic_limits(
    found: Sequence[Topic], names: Topics, retention_days: float, kafka_gb: float
) -> dict[str, dict[str, int]]:
    """The settings by which the topics that expire share `kafka_gb`."""
    expiring = [topic for topic in found if "delete" in topic.policies]
    large = {names.samples: 0.7, names.activities: 0.1}
    rest = (1 - sum(large.values())) / (len(expiring) - len(large))
    retention_ms = round(retention_days * _DAY_MS)
    limits = {}
    for topic in expiring:
        share = int(large.get(topic.name, rest) * kafka_gb * GB / topic.partitions)
        # Kafka deletes whole segments, so a partition holds up to one more than it must keep.
        segment = min(max(share // 8, _SEGMENT_BYTES[0]), _SEGMENT_BYTES[1])
        limits[topic.name] = {
            "retention.bytes": max(share - segment, segment),
            "segment.bytes": segment,
            "retention.ms": retention_ms,
            "segment.ms": min(retention_ms, _DAY_MS),
        }
    # A notice that a device was forgotten must outlast the results that it voids.
    limits[names.notices]["retention.ms"] += 2 * _DAY_MS
    return limits


def apply_limits(kafka: KafkaSettings, limits: dict[str, dict[str, int]]) -> None:
    """Set each topic's settings. It is for a broker of our own: others' topics are left alone."""
    resources = [
        ConfigResource(
            ResourceType.TOPIC,
            name,
            incremental_configs=[
                ConfigEntry(key, str(value), incremental_operation=AlterConfigOpType.SET)
                for key, value in settings.items()
            ],
        )
        for name, settings in limits.items()
    ]
    admin = connect(kafka)
    with explained(kafka, "limit the topics"):
        asked = admin.incremental_alter_configs(resources, request_timeout=REQUEST_TIMEOUT_S)
        for answer in asked.values():
            answer.result()


class DiskGuard:
    """Warns when `folder`'s disk fills, and stops the gateway below `min_free_gb`.

    Phones keep what is not acknowledged, whereas Kafka on a full disk could not even start.
    """

    def __init__(
        self, folder: Path, min_free_gb: float, gateway: Service, warn: Callable[[str], None]
    ) -> None:
        self._folder, self._min_free_gb = folder, min_free_gb
        self._gateway, self._warn = gateway, warn
        self._paused = False
        self._warn_at = 0.0

    def check(self, now: float) -> None:
        """`now` is in seconds on a monotonic clock."""
        free_gb, limit = shutil.disk_usage(self._folder).free / GB, self._min_free_gb
        left = f"The disk of {self._folder} has {free_gb:.2f} GB free."
        if free_gb < limit and (self._gateway.pid or not self._paused):
            self._gateway.stop()
            self._paused, self._warn_at = True, now
        elif self._paused and free_gb >= 1.5 * limit:
            self._gateway.launch()
            self._paused = False
            self._warn(f"{left} The gateway takes uploads again.")
        if free_gb < WARN_FACTOR * limit and now >= self._warn_at:
            self._warn_at = now + _WARN_EVERY_S
            state = "has stopped" if self._paused else f"will stop at {limit:g} GB"
            self._warn(
                f"{left} The gateway {state}, and phones keep their data until there is room. "
                "Free some space, or lower --max-kafka-gb."
            )
