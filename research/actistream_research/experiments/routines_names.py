"""How well routines are named when their boundaries are given, on days that were held out."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from actistream.routines import Guess, OneTier, Stretch, TwoTier
from actistream.routines.patterns import STRATEGIES
from actistream_research.experiments.routines_days import Days, Instance

FOLDS = 8
CONTEXTS = ("signal", "time", "time+place")
"""What is known of a stretch: its signal alone, as in the paper, or also when and where it was."""


class Model(Protocol):
    def predict(self, stretch: Stretch) -> Guess | None: ...


class Majority:
    """The commonest name, of the stretch's place if that is known."""

    def __init__(self, stretches: Sequence[Stretch], names: Sequence[str]) -> None:
        self._examples = [(s.place, name) for s, name in zip(stretches, names, strict=True)]

    def predict(self, stretch: Stretch) -> Guess:
        names = [name for place, name in self._examples if stretch.place in (place, None)]
        names = names or [name for _, name in self._examples]
        [(name, count)] = Counter(names).most_common(1)
        return Guess(name, count / len(names))


class Variant(NamedTuple):
    fit: Callable[[Sequence[Stretch], Sequence[str]], Model]
    reads_features: bool = False


VARIANTS = {
    "majority": Variant(Majority),
    "one tier": Variant(OneTier, reads_features=True),
    **{strategy: Variant(partial(TwoTier, strategy=strategy)) for strategy in STRATEGIES},
}


def naming_accuracy(days: Days) -> dict[str, dict[str, float]] | None:
    """By context and variant; None unless the person tagged routines on two days or more.

    Folds are of whole days, so a routine is never named from its own continuation. Patterns and
    features are chosen anew within each fold.
    """
    started = [days.day[instance.rows.start] for instance in days.instances]
    folds = np.unique(started, return_inverse=True)[1] % FOLDS
    if len(set(folds)) < 2:
        return None
    names = [instance.tag.activity for instance in days.instances]
    accuracy: dict[str, dict[str, float]] = {context: {} for context in CONTEXTS}
    for context in CONTEXTS:
        for title, variant in VARIANTS.items():
            stretches = [_stretch(days, i, variant, context) for i in days.instances]
            accuracy[context][title] = cross_validate(variant, stretches, names, folds.tolist())
    return accuracy


def cross_validate(
    variant: Variant, stretches: Sequence[Stretch], names: Sequence[str], folds: Sequence[int]
) -> float:
    """The share named rightly. A stretch left unnamed is wrong."""
    right = 0
    for held_out in set(folds):
        taught = [n for n, fold in enumerate(folds) if fold != held_out]
        model = variant.fit([stretches[n] for n in taught], [names[n] for n in taught])
        for stretch, name, fold in zip(stretches, names, folds, strict=True):
            if fold == held_out and (guess := model.predict(stretch)):
                right += guess.name == name
    return right / len(names)


def _stretch(days: Days, instance: Instance, variant: Variant, context: str) -> Stretch:
    rows = instance.rows
    frames = days.person.features[rows] if variant.reads_features else days.predicted[rows].tolist()
    times = days.person.time[rows]
    return Stretch(
        frames,
        (times[0] + times[-1]) / 2 if "time" in context else None,
        instance.tag.place if "place" in context else None,
    )
