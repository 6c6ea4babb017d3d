"""A classifier of our own, with river's interface."""

from typing import Any

import numpy as np
from numba import njit
from river import base

from actistream.records import Floats, Floats32, Ints


class ParzenClassifier(base.Classifier):
    """A kernel density for each class, from the last `window_size` examples.

    The kernel is Student's, whose heavy tails keep it modest far from every example. Features
    should have about unit spread within a class. Those of the first example are the ones read.

    >>> learner = ParzenClassifier()
    >>> learner.learn_one({"sway": 0.0}, "still")
    >>> learner.learn_one({"sway": 4.0}, "rowing")
    >>> learner.predict_one({"sway": 3.0})
    'rowing'
    """

    def __init__(self, window_size: int = 1000) -> None:
        self.window_size = window_size
        self._features: list[base.typing.FeatureName] = []
        self._classes: dict[base.typing.ClfTarget, int] = {}
        self._rows = np.empty((0, 0), np.float32)
        self._labels = np.empty(0, np.int64)
        self._seen = 0

    @property
    def _multiclass(self) -> bool:
        return True

    def learn_one(self, x: dict[base.typing.FeatureName, Any], y: base.typing.ClfTarget) -> None:
        if not self._seen:
            self._features = list(x)
        place = self._seen % self.window_size
        if place == len(self._rows):
            room = min(place + 64, self.window_size)
            self._rows = np.resize(self._rows, (room, len(self._features)))
            self._labels = np.resize(self._labels, room)
        self._rows[place] = self._row(x)
        self._labels[place] = self._classes.setdefault(y, len(self._classes))
        self._seen += 1

    def predict_proba_one(
        self, x: dict[base.typing.FeatureName, Any], **kwargs: Any
    ) -> dict[base.typing.ClfTarget, float]:
        if not self._seen:
            return {}
        labels = self._labels[: self._seen]
        shares = _shares(self._row(x), self._rows, labels, len(self._classes))
        return dict(zip(self._classes, shares.tolist(), strict=True))

    def _row(self, x: dict[base.typing.FeatureName, Any]) -> Floats32:
        values = x.values() if list(x) == self._features else [x.get(f, 0) for f in self._features]
        return np.fromiter(values, np.float32, len(self._features))


@njit(cache=True, error_model="numpy", fastmath={"reassoc", "contract"})
def _shares(point: Floats32, rows: Floats32, labels: Ints, classes: int) -> Floats:
    densities, counts = np.zeros(classes), np.zeros(classes)
    for row in range(len(labels)):
        square = np.float32(0)
        for j in range(len(point)):
            square += (point[j] - rows[row, j]) ** 2
        closeness = len(point) / (len(point) + float(square))
        densities[labels[row]] += ((closeness * closeness) ** 2) ** 2 + 1e-300
        counts[labels[row]] += 1
    total = 0.0
    for k in range(classes):
        densities[k] /= max(counts[k], 1)
        total += densities[k]
    for k in range(classes):
        densities[k] /= total
    return densities
