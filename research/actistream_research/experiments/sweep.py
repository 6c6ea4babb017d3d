"""Accuracy for each window length, overlap and classifier.

Every setting answers the same questions: a fixed set of tagged instants, each of which takes the
label of the window with the nearest centre. So a long window pays for the changes that it blurs.
"""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from sklearn.preprocessing import StandardScaler

from actistream.errors import InputError
from actistream.framing import FeatureSet, Framing
from actistream.records import Floats32, Ints
from actistream_research.experiments.corpus import UNTAGGED, Corpus
from actistream_research.experiments.sweep_classifiers import CLASSIFIERS

SHORTEST_S, LONGEST_S = 0.5, 24.0
MOST_OVERLAP_PERCENT = 90.0
INSTANTS = 6000
SHUFFLED_FOLDS = 10


class Trial(NamedTuple):
    """One setting, and its accuracy on people held out."""

    classifier: str
    window_s: float
    overlap_percent: float
    accuracy: float


@dataclass(frozen=True)
class Grid:
    """What to try. A classifier learns from at most `max_windows` windows, or all if that is 0."""

    features: FeatureSet
    windows_s: Sequence[float]
    overlaps_percent: Sequence[float]
    classifiers: Sequence[str]
    folds: int
    max_windows: int

    def __post_init__(self) -> None:
        for window_s in self.windows_s:
            if not SHORTEST_S <= window_s <= LONGEST_S:
                raise InputError(
                    f"a window lasts {SHORTEST_S} to {LONGEST_S:g} s, not {window_s:g}"
                )
        for overlap in self.overlaps_percent:
            if not (overlap == 0 or 1 <= overlap <= MOST_OVERLAP_PERCENT):
                raise InputError(f"an overlap is a percentage: 0, or 1 to 90, not {overlap:g}")
        for name in self.classifiers:
            if name not in CLASSIFIERS:
                raise InputError(f"no classifier is called {name!r}: use {', '.join(CLASSIFIERS)}")

    def __len__(self) -> int:
        return len(self.windows_s) * len(self.overlaps_percent) * len(self.classifiers)

    def framing(self, window_s: float, overlap_percent: float) -> Framing:
        return Framing(window_s, window_s * (1 - overlap_percent / 100), self.features)


def sweep(corpus: Corpus, grid: Grid, jobs: int = 1) -> Iterator[Trial]:
    """Try every setting, `jobs` at a time. No person is ever on both sides of a split."""

    def trials(cut: tuple[float, float]) -> list[Trial]:
        setting = _Setting(corpus, grid.framing(*cut), grid.max_windows)
        folds = setting.split_by_person(grid.folds)
        return [Trial(name, *cut, setting.accuracy(name, folds)) for name in grid.classifiers]

    # Threads suffice, as scikit-learn fits without the interpreter's lock.
    with ThreadPoolExecutor(jobs) as pool:
        for some in pool.map(trials, product(grid.windows_s, grid.overlaps_percent)):
            yield from some


def best_of(trials: Iterable[Trial]) -> Trial:
    """The most accurate. Of equals, the one with the least lag, and then the least work."""
    return max(trials, key=lambda trial: (trial.accuracy, -trial.window_s, -trial.overlap_percent))


def shuffled_accuracy(corpus: Corpus, grid: Grid, trial: Trial) -> float:
    """What the study's ten-fold split makes of a trial.

    It leaks: a window is tested after its wearer, and the windows that overlap it, were learned.
    """
    framing = grid.framing(trial.window_s, trial.overlap_percent)
    setting = _Setting(corpus, framing, grid.max_windows)
    return setting.accuracy(trial.classifier, setting.split_at_random())


class _Fold(NamedTuple):
    """Windows to learn from, and the window and true activity of each instant to answer."""

    train: Ints
    test: Ints
    truth: Ints


class _Setting:
    """The windows of one framing. Only those that a fold uses get their features computed."""

    def __init__(self, corpus: Corpus, framing: Framing, max_windows: int) -> None:
        self._corpus, self._framing, self._max_windows = corpus, framing, max_windows or None
        self._windows = corpus.sliding_windows(framing)
        self._activity = corpus.activity[self._windows.centre]
        tagged = np.flatnonzero(corpus.activity != UNTAGGED)
        self._asked = min(INSTANTS, len(tagged))
        instants = tagged[np.linspace(0, len(tagged) - 1, self._asked).astype(np.int64)]
        answering, covered = corpus.nearest(self._windows, instants)
        self._answering, self._truth = answering[covered], corpus.activity[instants[covered]]
        self._rows: Floats32 = np.empty((len(self._activity), len(framing.features.names)), "f4")
        self._computed = np.zeros(len(self._activity), bool)

    def split_by_person(self, folds: int) -> list[_Fold]:
        people = self._corpus.person[self._windows.start].astype(np.int64)
        return self._split(people % min(folds, len(self._corpus.people)))

    def split_at_random(self) -> list[_Fold]:
        order = np.random.default_rng(1).permutation(len(self._activity))
        return self._split(order % SHUFFLED_FOLDS)

    def accuracy(self, classifier: str, folds: list[_Fold]) -> float:
        """The share of instants labelled rightly. One that no window covers is wrong."""
        right = sum(np.sum(self._predict(classifier, fold) == fold.truth) for fold in folds)
        return float(right / self._asked)

    def _split(self, fold_of_window: Ints) -> list[_Fold]:
        tagged = np.random.default_rng(0).permutation(np.flatnonzero(self._activity != UNTAGGED))
        folds = []
        for fold in np.unique(fold_of_window[self._answering]):
            train = tagged[fold_of_window[tagged] != fold][: self._max_windows]
            asked = fold_of_window[self._answering] == fold
            if len(train):
                folds.append(_Fold(train, self._answering[asked], self._truth[asked]))
        return folds

    def _predict(self, name: str, fold: _Fold) -> Ints:
        rows, activities = self._features(fold.train), self._activity[fold.train]
        if len(np.unique(activities)) == 1 or not np.ptp(rows, axis=0).any():
            name = "majority"  # There is nothing to tell apart, which the others may refuse.
        scaler = StandardScaler().fit(rows)
        classifier = CLASSIFIERS[name]().fit(scaler.transform(rows), activities)
        windows, of_instant = np.unique(fold.test, return_inverse=True)
        return classifier.predict(scaler.transform(self._features(windows)))[of_instant]

    def _features(self, windows: Ints) -> Floats32:
        new = windows[~self._computed[windows]]
        if len(new):
            self._rows[new] = self._framing.features.compute(
                self._corpus.signal, self._windows.start[new], self._framing.length
            )
            self._computed[new] = True
        return self._rows[windows]
