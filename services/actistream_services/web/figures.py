"""Scores against tags in plain words, for the live page and the report."""

from collections.abc import Mapping
from typing import NamedTuple

from actistream.evaluation.boundaries import TOLERANCE_S

_PERCENT, _SHARE, _SECONDS = "{:.0%}", "{:.2f}", "{:.1f} s"
_FIGURES = {
    "accuracy": ("Accuracy", _PERCENT, "The share of the tagged time with the right activity."),
    "macro_f1": (
        "Macro F1",
        _SHARE,
        "How well activities were found, a rare one counting like a common one. 1 is best.",
    ),
    "boundary_f1": (
        "Boundary F1",
        _SHARE,
        f"1 means a cut within {TOLERANCE_S:g} s of every tagged change, and no false cut.",
    ),
    "f_measure": ("F-measure", _SHARE, "1 means one episode for each tagged bout, and no other."),
    "precision": ("Precision", _SHARE, "The share of the episodes that hold a tagged bout."),
    "recall": ("Recall", _SHARE, "The share of the tagged bouts with an episode of their own."),
    "delay_s": ("Delay", _SECONDS, "How far a cut lay from the nearest tagged change, on average."),
    "decision_lag_s": ("Decision lag", _SECONDS, "How long it took to announce a cut, on average."),
    "routine_accuracy": ("Routines right", _PERCENT, "The share of diary time named rightly."),
}


class Figure(NamedTuple):
    """A score as text, and a sentence that explains it."""

    title: str
    value: str
    meaning: str


def explained(figures: Mapping[str, float | None]) -> list[Figure]:
    """Those of the evaluator's `figures` that could be scored, the most telling first."""
    return [
        Figure(title, form.format(value), meaning)
        for key, (title, form, meaning) in _FIGURES.items()
        if (value := figures.get(key)) is not None
    ]
