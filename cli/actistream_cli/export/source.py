"""Where an export's rows come from, and which of them are wanted."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from actistream_services.history.queries import History
from actistream_services.kafka.offsets import Place
from actistream_services.kafka.reader import Reader, Stamped
from actistream_services.kafka.settings import KafkaSettings


@dataclass(frozen=True)
class Selection:
    """The devices, or all if there are none, and a range of time in seconds."""

    devices: frozenset[str]
    since: float
    until: float

    def has_device(self, name: str | None) -> bool:
        return not self.devices or name in self.devices

    def overlaps(self, start: float, end: float) -> bool:
        """A single moment counts from `since` on."""
        return (end > self.since or start == end == self.since) and start < self.until


@dataclass
class Source:
    """A deployment's topics and, if it is given, its history.

    `unreadable` is the number of foreign messages on each topic that has been read.
    """

    kafka: KafkaSettings
    history: History | None = None
    unreadable: dict[str, int] = field(default_factory=dict)

    def read(self, kind: str, since: Mapping[Place, float] | None = None) -> Iterator[Stamped]:
        """What the topic of this kind holds now."""
        with Reader(self.kafka, [getattr(self.kafka.topics, kind)], since) as reader:
            yield from reader.to_end_stamped()
        self.unreadable[kind] = reader.unreadable
