"""What there is to show of a running demo, in bounded memory."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from actistream.evaluation import Tallies, figures
from actistream.records import Activity, Episode, Scores
from actistream_cli.demo.plan import Plan
from actistream_schemas import ActivityMessage, EpisodeMessage, ScoresMessage

_FRAMES_KEPT = 120
_EPISODES_KEPT = 50
_ACCURACIES = ("accuracy", "macro_f1", "routine_accuracy")


@dataclass
class Phone:
    origin: float
    confidence: float = 0.0
    activities: deque[str] = field(default_factory=lambda: deque(maxlen=_FRAMES_KEPT))


class Entry(NamedTuple):
    """An episode, in seconds from its device's first sample."""

    device: str
    start: float
    end: float
    activity: str
    confidence: float


class Board:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.addresses: dict[str, str] = {}
        self.phones = {name: Phone(recording.origin) for name, recording in plan.fleet.items()}
        self.latest: deque[Entry] = deque(maxlen=_EPISODES_KEPT)
        self.fresh: list[Entry] = []
        """The episodes since a view last emptied this list."""
        self.episodes = 0
        self._tallies: dict[str, Mapping[str, float]] = {}
        self._unfinished = set(plan.fleet)

    @property
    def finished(self) -> bool:
        return not (self._unfinished or self.plan.playback.loop)

    def add(self, device: str, result: object) -> None:
        match result:
            case Activity() | ActivityMessage():
                phone = self._phone(device, result.start)
                phone.activities.append(result.activity)
                phone.confidence = result.confidence
            case Episode() | EpisodeMessage():
                origin = self._phone(device, result.start).origin
                times = result.start - origin, result.end - origin
                self.fresh.append(Entry(device, *times, result.activity, result.confidence))
                self.latest.append(self.fresh[-1])
                self.episodes += 1
            case Scores() | ScoresMessage() if device in self.plan.fleet:
                self._tallies[device] = result.tallies
                if result.final:
                    self._unfinished.discard(device)

    def scores(self) -> dict[str, float | None]:
        """Pooled over the replayed devices."""
        pooled = sum((Tallies(dict(tallies)) for tallies in self._tallies.values()), Tallies())
        found = figures(pooled.tallies)
        return without_accuracy(found) if self.plan.simulated else found

    def _phone(self, device: str, origin: float) -> Phone:
        if device not in self.phones:
            # A real phone has joined through the gateway, and its owner wants to see it.
            self.phones = {device: Phone(origin), **self.phones}
        return self.phones[device]


def without_accuracy(scores: Mapping[str, float | None]) -> dict[str, float | None]:
    """A simulated gait says nothing of how well people's activities are recognised."""
    return {name: value for name, value in scores.items() if name not in _ACCURACIES}
