"""What a demo plays, and what is asked of a way to run it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, Protocol, TypeAlias

from actistream.results import Results
from actistream.stages import Settings
from actistream_replay.producer import Playback
from actistream_replay.recording import Recording

Say: TypeAlias = Callable[[str], None]
Arrival: TypeAlias = tuple[str, Any]
"""A device and one of its results: a message from Kafka, or a stage's own record."""


@dataclass(frozen=True)
class Plan:
    """With `once`, the demo ends when the recordings do, and serves nothing meanwhile."""

    fleet: Mapping[str, Recording]
    playback: Playback
    settings: Settings
    once: bool

    @property
    def simulated(self) -> bool:
        return all(recording.format == "simulated" for recording in self.fleet.values())


class Transport(Protocol):
    @property
    def name(self) -> Literal["kafka", "in-process"]: ...

    def poll(self) -> list[Arrival]:
        """New results, after a short wait at most. Raises if a part of the demo has failed."""

    def rest(self) -> list[Arrival]:
        """What is still on its way when every device's final scores have come."""

    def addresses(self) -> dict[str, str]:
        """Of whatever is being served by now."""

    def results(self, arrived: list[Any]) -> Results:
        """One device's arrivals, sorted by kind."""
