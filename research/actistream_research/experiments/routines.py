"""SAMMPLE and IGTS on daily life: every figure for one person, and for all together."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import Any, NamedTuple

from actistream.routines.two_tier import DEFAULT_STRATEGY
from actistream_research.experiments.routines_boundaries import (
    boundary_tallies,
    live_accuracy,
    live_routines,
)
from actistream_research.experiments.routines_days import Days
from actistream_research.experiments.routines_names import naming_accuracy


class Outcome(NamedTuple):
    """One person's figures. `accuracy` is by context and variant, `boundaries` by method."""

    person: str
    instances: int
    names: int
    first_tier_accuracy: float | None
    accuracy: dict[str, dict[str, float]]
    live_accuracy: dict[str, float]
    boundaries: dict[str, Counter[str]]


def outcome_of(days: Days, strategy: str = DEFAULT_STRATEGY) -> Outcome | None:
    """None for a person who has too few days to hold one out."""
    if not (accuracy := naming_accuracy(days)):
        return None
    person, routines = days.person, live_routines(days, strategy)
    right = (days.predicted == person.activity)[person.activity != ""]
    return Outcome(
        person.name,
        len(days.instances),
        len({instance.tag.activity for instance in days.instances}),
        float(right.mean()) if len(right) else None,
        accuracy,
        live_accuracy(days, routines),
        boundary_tallies(days, routines),
    )


def summarise(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """Accuracies are means over people. Boundaries are pooled."""
    first = outcomes[0]
    first_tier = [o.first_tier_accuracy for o in outcomes if o.first_tier_accuracy is not None]
    return {
        "first_tier_accuracy": fmean(first_tier) if first_tier else None,
        "accuracy": {
            context: {v: _gain([o.accuracy[context] for o in outcomes], v, "one tier") for v in row}
            for context, row in first.accuracy.items()
        },
        "live_accuracy": {
            key: fmean(o.live_accuracy[key] for o in outcomes) for key in first.live_accuracy
        },
        "live_gain": _gain([o.live_accuracy for o in outcomes], "live", "majority"),
        "boundaries": {
            method: _boundary_figures(sum((o.boundaries[method] for o in outcomes), Counter()))
            for method in first.boundaries
        },
    }


def _gain(people: list[dict[str, float]], variant: str, baseline: str) -> dict[str, float]:
    gains = [accuracy[variant] - accuracy[baseline] for accuracy in people]
    return {
        "mean": fmean(accuracy[variant] for accuracy in people),
        "gain": fmean(gains),
        "standard_error": stdev(gains) / len(gains) ** 0.5 if len(gains) > 1 else 0.0,
    }


def _boundary_figures(tally: Counter[str]) -> dict[str, float]:
    cuts = tally["found"] + tally["false"]
    return {
        "precision": tally["found"] / max(cuts, 1),
        "recall": tally["found"] / max(tally["changes"], 1),
        "f1": 2 * tally["found"] / max(cuts + tally["changes"], 1),
    }
