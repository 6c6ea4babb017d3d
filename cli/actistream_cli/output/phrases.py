"""Results in words, the same in a terminal and on a page."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from actistream.records import Episode
from actistream.results import Results
from actistream_replay.recording import Recording

_FIGURES = {
    "f_measure": "F-measure",
    "precision": "Precision",
    "recall": "Recall",
    "weighted_f_measure": "Weighted F-measure",
    "weighted_precision": "Weighted precision",
    "weighted_recall": "Weighted recall",
    "boundary_f1": "Boundary F1",
    "delay_s": "Delay",
    "decision_lag_s": "Decision lag",
    "accuracy": "Accuracy",
    "macro_f1": "Macro F1",
    "routine_accuracy": "Routine accuracy",
}
_DROPS = {
    "invalid": "had no usable time or value",
    "duplicate": "were repeats",
    "late": "repeated or came after later ones had been used",
    "stray": "had times far from their neighbours'",
    "too_short": "lay between gaps too close for one frame",
}


def clock(seconds: float) -> str:
    """Minutes and seconds, with hours where there are any.

    >>> clock(59.97), clock(3723.4)
    ('1:00.0', '1:02:03.4')
    """
    minutes, tenths = divmod(round(abs(seconds) * 10), 600)
    hours = f"{minutes // 60}:{minutes % 60:02}" if minutes >= 60 else str(minutes)
    return f"{'-' * (seconds <= -0.05)}{hours}:{tenths / 10:04.1f}"


def named_figures(scores: Mapping[str, float | None]) -> dict[str, str]:
    """The figures that could be scored, under their titles."""
    return {
        title: f"{value:.1f} s" if key.endswith("_s") else f"{value:.3f}"
        for key, title in _FIGURES.items()
        if (value := scores.get(key)) is not None
    }


def seconds_by_activity(episodes: Iterable[Episode]) -> list[tuple[str, float]]:
    """The longest first."""
    seconds: defaultdict[str, float] = defaultdict(float)
    for episode in episodes:
        seconds[episode.activity] += episode.end - episode.start
    return sorted(seconds.items(), key=lambda item: -item[1])


def merged_warnings(recording: Recording, results: Results) -> list[str]:
    """The reader's and the stages'. Of two that open with the same clause, only the first."""
    said = {warning.partition(",")[0] for warning in recording.warnings}
    return [*recording.warnings, *(w for w in results.warnings if w.partition(",")[0] not in said)]


def all_warnings(recording: Recording, results: Results) -> list[str]:
    drops = [
        f"{count:,} of the samples were left out: they {_DROPS.get(reason, f'were {reason}')}"
        for reason, count in results.dropped_samples.items()
        if reason != "duplicate" or not any("repeat" in said for said in recording.warnings)
    ]
    empty = [] if results.episodes else ["there is too little unbroken signal for an episode"]
    return [*merged_warnings(recording, results), *drops, *empty]
