"""What the report says of one recording."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple, Self

from actistream.evaluation import score
from actistream.evaluation.labels import agrees, is_transition
from actistream.records import Episode
from actistream.results import Results
from actistream_cli.output.phrases import all_warnings
from actistream_cli.report.chart import Chart
from actistream_cli.report.times import TimeAxis
from actistream_replay.recording import Recording
from actistream_services.web.figures import explained

_TRANSITIONS = "changes of posture"


class EpisodeTotals(NamedTuple):
    """The sums of some episodes, and their mean ENMO over time."""

    seconds: float
    steps: int
    enmo_mg: float
    unworn_s: float

    @classmethod
    def of(cls, episodes: Sequence[Episode]) -> Self:
        seconds = sum(e.end - e.start for e in episodes)
        enmo_mg = sum(e.enmo_mg * (e.end - e.start) for e in episodes) / (seconds or 1)
        unworn_s = sum(e.unworn_s for e in episodes)
        return cls(seconds, sum(e.steps for e in episodes), enmo_mg, unworn_s)


class TagOutcome(NamedTuple):
    """A tag's name and time, the share of it that was right, and each prediction's share."""

    name: str
    seconds: float
    right: float
    predicted: list[tuple[str, float]]


class Section:
    """The figures and chart of `recording` and its `results`, without its samples."""

    def __init__(self, recording: Recording, results: Results) -> None:
        self.name, self.format = recording.name, recording.format
        self.episodes = episodes = sorted(results.episodes)
        self.models = sorted({episode.labelled_by for episode in episodes} - {""})
        self.axis = TimeAxis(recording, max((e.end for e in episodes), default=recording.origin))
        self.chart = Chart(recording, results, self.axis) if episodes else None
        self.totals = EpisodeTotals.of(episodes)
        by_activity = {
            name: EpisodeTotals.of([episode for episode in episodes if episode.activity == name])
            for name in dict.fromkeys(episode.activity for episode in episodes)
        }
        self.activities = sorted(by_activity.items(), key=lambda item: -item[1].seconds)
        self.scores = explained(results.scores) if recording.tags else []
        self.tags = _outcomes(recording, results) if recording.tags else []
        self.warnings = all_warnings(recording, results)


def _outcomes(recording: Recording, results: Results) -> list[TagOutcome]:
    """The longest tagged first, with all transitions as one."""
    sheet = score(recording.tags, sorted(results.episodes), sorted(results.activities))
    predictions: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    right_s: dict[str, float] = defaultdict(float)
    for (tagged, predicted), seconds in sheet.confusion.items():
        name = _TRANSITIONS if is_transition(tagged) else tagged
        predictions[name][predicted] += seconds
        right_s[name] += seconds * agrees(tagged, predicted)
    outcomes = []
    for name, said in predictions.items():
        seconds = sum(said.values())
        shares = [(activity, part / seconds) for activity, part in said.items()]
        shares.sort(key=lambda share: -share[1])
        outcomes.append(TagOutcome(name, seconds, right_s[name] / seconds, shares))
    return sorted(outcomes, key=lambda outcome: -outcome.seconds)
