"""Tables 2 to 5 of Cardoso and Mendes-Moreira, with one person left out at a time.

OSL is their name for the generic model, and OSSL for the same after learning without tags.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from actistream.errors import InputError
from actistream.recognition.ensembles import ALL_THREE
from actistream.recognition.ensembles.committee import Committee
from actistream.recognition.ensembles.model import EnsembleModel
from actistream.recognition.ensembles.start import GenericStart
from actistream.recognition.ensembles.voting import Votes, certain, confidence, democratic
from actistream.records import Floats32, Ints
from actistream_research.experiments.ensembles_windows import Accuracy, Windowed, Windowings


class Cell(NamedTuple):
    table: int
    condition: str
    classifier: str


Measured: TypeAlias = dict[Cell, Accuracy]

TITLES = {
    2: "perfect segmentation",
    3: "windows of 4 s",
    4: "dynamic windows",
    5: "overlapping windows, prequential",
}
_MEMBERS = ("Naive Bayes", "Hoeffding tree", "kNN")  # In the order of ALL_THREE.
_CLASSIFIERS = (*_MEMBERS, "Democratic", "Confidence")


def _row(table: int, condition: str, *percent: float) -> dict[Cell, float]:
    figures = zip(_CLASSIFIERS, percent, strict=True)
    return {Cell(table, condition, name): figure for name, figure in figures}


PUBLISHED_PERCENT = {
    Cell(2, "OSL", "Democratic"): 89.15,
    Cell(2, "OSSL", "Democratic"): 89.49,
    **_row(3, "no overlap", 81.22, 81.22, 82.64, 81.22, 82.05),
    **_row(3, "70% overlap", 82.11, 83.33, 82.51, 84.33, 85.41),
    Cell(4, "OSL", "Confidence"): 67.2,
    **_row(5, "OSL", 82.58, 83.56, 76.29, 82.89, 84.55),
    **_row(5, "OSSL", 82.76, 83.47, 72.72, 83.03, 84.63),
}


def leave_out(windowings: Windowings, person: int, tables: Sequence[int]) -> Measured:
    """Train on everyone else, and measure these tables' cells on `person`."""
    measured: Measured = {}

    def note(table: int, condition: str, accuracies: dict[str, Accuracy]) -> None:
        measured.update({Cell(table, condition, name): a for name, a in accuracies.items()})

    def fold(windowed: Windowed) -> _Fold:
        if not len(windowed.of_person(person)) or not windowed.examples(without=person)[1]:
            name = windowings.corpus.people[person]
            raise InputError(f"{name!r} or the others have too little tagged signal for a window")
        return _Fold(windowed, person)

    if 2 in tables:
        for condition, accuracy in fold(windowings.perfect).before_and_after_half():
            note(2, condition, {"Democratic": accuracy})
    if 3 in tables:
        note(3, "no overlap", fold(windowings.disjoint).generic())
    if 4 in tables:
        note(4, "OSL", fold(windowings.dynamic).generic())
    if 3 in tables or 5 in tables:
        overlapping = fold(windowings.overlapping)
        generic = overlapping.generic()
        note(3, "70% overlap", generic)
        note(5, "OSL", generic)
        if 5 in tables:
            note(5, "OSSL", overlapping.prequential())
    return {cell: measured[cell] for cell in PUBLISHED_PERCENT if cell.table in tables}


def mean_of(people: Sequence[Measured]) -> Measured:
    return {
        cell: Accuracy(*np.mean([person[cell] for person in people], axis=0).tolist())
        for cell in people[0]
    }


def fit_model(windowings: Windowings) -> EnsembleModel:
    """What the live ensembles start from, learned from everyone."""
    return EnsembleModel(
        fixed=GenericStart.fit(*windowings.overlapping.examples()),
        dynamic=GenericStart.fit(*windowings.dynamic.examples()),
    )


class _Fold:
    def __init__(self, windowed: Windowed, person: int) -> None:
        self._windowed = windowed
        self._examples = windowed.examples(without=person)
        self._windows = windowed.of_person(person)
        self._rows = windowed.rows[self._windows]

    def generic(self) -> dict[str, Accuracy]:
        committee = Committee(ALL_THREE, *self._examples)
        votes = [committee.vote(row) for row in self._rows]
        alone = {name: [each[n : n + 1] for each in votes] for n, name in enumerate(_MEMBERS)}
        return self._score(alone, votes)

    def prequential(self) -> dict[str, Accuracy]:
        """A member alone learns what it alone is sure of; an ensemble, what all three are."""

        def votes(*members: str) -> list[Votes]:
            return list(_test_then_train(Committee(members, *self._examples), self._rows))

        alone = {name: votes(member) for name, member in zip(_MEMBERS, ALL_THREE, strict=True)}
        return self._score(alone, votes(*ALL_THREE))

    def before_and_after_half(self) -> Iterator[tuple[str, Accuracy]]:
        """Test on the second half, before and after learning the first as the majority votes."""
        committee = Committee(ALL_THREE, *self._examples)
        half = len(self._windows) // 2
        yield "OSL", self._score_whole(committee, self._windows[half:])
        for row in self._rows[:half]:
            if (activity := democratic(committee.vote(row))) is not None:
                committee.learn(row, activity)
        yield "OSSL", self._score_whole(committee, self._windows[half:])

    def _score_whole(self, committee: Committee, windows: Ints) -> Accuracy:
        labels = [democratic(committee.vote(row)) for row in self._windowed.rows[windows]]
        return self._windowed.score_whole(windows, labels)

    def _score(self, alone: dict[str, list[Votes]], together: list[Votes]) -> dict[str, Accuracy]:
        labels: dict[str, Iterable[str | None]] = {
            **{name: map(confidence, votes) for name, votes in alone.items()},
            "Democratic": map(democratic, together),
            "Confidence": map(confidence, together),
        }
        return {name: self._windowed.score(self._windows, [*of]) for name, of in labels.items()}


def _test_then_train(committee: Committee, rows: Floats32) -> Iterator[Votes]:
    for row in rows:
        yield (votes := committee.vote(row))
        if (activity := certain(votes)) is not None:
            committee.learn(row, activity)
