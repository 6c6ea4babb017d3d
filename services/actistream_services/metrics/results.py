"""Counts of what the stages found, and of how it scored against tags."""

from collections.abc import Iterable
from functools import partial
from itertools import product
from typing import get_args

from prometheus_client import CollectorRegistry

from actistream.evaluation.labels import BROADER
from actistream.evaluation.tallies import TALLIES
from actistream.records import UNKNOWN, Activity, Count, Episode, Notice, Record, Routine, Scores
from actistream_schemas import EpisodeMessage
from actistream_services.metrics.sums import CappedNames, Sums

MAX_NAMES = 20
"""How many of users' own names get a label, of activities and of routines."""

EVERYDAY = ("still", "walking", "jogging", "stairs", "cycling", "other")
"""The default model's activities, whose series exist from the start."""
_CAUSES = get_args(EpisodeMessage.model_fields["cause"].annotation)

_COUNTS = {
    "samples_dropped": ("reason", "Samples that could not be used."),
    "clock_jumps": ("direction", "Jumps of a device's clock."),
    "pseudo_labels": ("outcome", "Predictions that were considered for learning without a tag."),
    "frames_taught": ("kind", "Frames that a tag taught to a wearer's learner."),
}

# A late tag can lower a score's sum, but a counter must only rise, or `increase` would take the
# fall for a restart. So rises and falls are counted apart, and queries subtract them.
_CHANGES = ("added", "retracted")


class ResultMetrics:
    """Counters of committed results, in `registry`."""

    def __init__(self, registry: CollectorRegistry) -> None:
        sums = partial(Sums, registry)
        self._activity = CappedNames(MAX_NAMES, {UNKNOWN, *EVERYDAY, *BROADER})
        self._routine = CappedNames(MAX_NAMES, ["unnamed"])
        by_activity = partial(sums, labels=["activity"], at_zero=[(name,) for name in EVERYDAY])
        self._frames = by_activity("actistream_frames", "Labelled frames.")
        self._episodes = sums(
            "actistream_episodes", "Episodes.", ["activity", "cause"], product(EVERYDAY, _CAUSES)
        )
        self._episode_seconds = by_activity("actistream_episode_seconds", "Length of the episodes.")
        self._steps = by_activity("actistream_steps", "Steps in the episodes.")
        self._enmo = by_activity("actistream_enmo_mg_seconds", "Their mean ENMO times length.")
        self._unworn = sums("actistream_unworn_seconds", "Their time that seems unworn.", [], [()])
        self._features = sums(
            "actistream_segment_features", "Episodes segmented on a feature.", ["feature"]
        )
        self._models = sums(
            "actistream_segment_models", "Episodes described by a model.", ["model"]
        )
        self._routines = sums("actistream_routines", "Routines.", ["routine"], [("unnamed",)])
        self._notices = sums("actistream_notices", "Warnings about a device's data.", ["code"])
        self._counts = {
            name: sums(f"actistream_{name}", text, [label])
            for name, (label, text) in _COUNTS.items()
        }
        self._counts["pseudo_labels"].totals["accepted",] = 0
        self._tallies = sums(
            "actistream_tally",
            "The counts that scores are ratios of.",
            ["tally", "change"],
            product([name for name in TALLIES if not name.endswith("_s")], _CHANGES),
        )
        self._tally_seconds = sums(
            "actistream_tally_seconds",
            "The times that scores are ratios of.",
            ["tally", "change"],
            product([name for name in TALLIES if name.endswith("_s")], _CHANGES),
        )
        self._confusion = sums(
            "actistream_confusion_seconds",
            "Tagged time, by tag and prediction.",
            ["tagged", "predicted", "change"],
        )

    def count(self, results: Iterable[Record]) -> None:
        for result in results:
            if type(result) is Activity:
                self._frames.totals[self._activity(result.activity),] += 1
            elif type(result) is Count:
                self._counts[result.name].totals[result.label,] += result.amount
            elif type(result) is Episode:
                self._episode(result)
            elif type(result) is Scores:
                self._scores(result)
            elif type(result) is Routine:
                self._routines.totals[self._routine(result.name or "unnamed"),] += 1
            elif type(result) is Notice and result.active:
                self._notices.totals[result.code,] += 1

    def _episode(self, episode: Episode) -> None:
        activity = self._activity(episode.activity)
        self._episodes.totals[activity, episode.cause] += 1
        seconds = episode.end - episode.start
        self._episode_seconds.totals[activity,] += seconds
        self._steps.totals[activity,] += episode.steps
        self._enmo.totals[activity,] += episode.enmo_mg * seconds
        self._unworn.totals[()] += episode.unworn_s
        self._models.totals[episode.model,] += 1
        for feature in episode.features:
            self._features.totals[feature,] += 1

    def _scores(self, scores: Scores) -> None:
        for tally, change in scores.tally_changes.items():
            _book(self._tally_seconds if tally.endswith("_s") else self._tallies, (tally,), change)
        for pair, change in scores.confusion_changes.items():
            _book(self._confusion, tuple(map(self._activity, pair)), change)


def _book(sums: Sums, labels: tuple[str, ...], change: float) -> None:
    """Both series come into being together, so that subtracting them always finds a match."""
    sums.totals[*labels, "added"] += max(change, 0)
    sums.totals[*labels, "retracted"] += max(-change, 0)
