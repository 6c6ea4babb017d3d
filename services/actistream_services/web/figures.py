"""Scores against tags in plain words, for the live page and the report."""

from collections.abc import Mapping
from typing import NamedTuple

from actistream.evaluation.boundaries import TOLERANCE_S

_PERCENT, _SHARE, _SECONDS = "{:.0%}", "{:.2f}", "{:.1f} s"
_FIGURES = {
    "accuracy": ("Accuracy", _PERCENT, "of the tagged time was given the right activity."),
    "macro_f1": (
        "Macro F1",
        _SHARE,
        "is how well activities were found, a rare one counting like a common one. 1 is best.",
    ),
    "boundary_f1": (
        "Boundary F1",
        _SHARE,
        f"is 1 when every tagged change has a cut within {TOLERANCE_S:g} s, and no cut is false.",
    ),
    "f_measure": ("F-measure", _SHARE, "is 1 when each tagged bout has one episode of its own."),
    "precision": ("Precision", _SHARE, "is the share of the episodes that hold a tagged bout."),
    "recall": ("Recall", _SHARE, "is the share of the tagged bouts with an episode of their own."),
    "delay_s": ("Delay", _SECONDS, "lay between a cut and the nearest tagged change, on average."),
    "decision_lag_s": ("Decision lag", _SECONDS, "passed before a cut was announced, on average."),
    "routine_accuracy": ("Routines right", _PERCENT, "of the diary's time had the right routine."),
}


class Figure(NamedTuple):
    """A score as text. `value` followed by `meaning` is a sentence."""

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
