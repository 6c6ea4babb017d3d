"""A search engine for river's nearest-neighbour classifier that keeps its points in one array."""

from typing import Any

import numpy as np
from numba import njit
from river import base
from river.neighbors.base import BaseNN

from actistream.records import Floats, Floats32, Ints

_GROWTH = 64
_STEEPNESS = 8


class ArraySearch(BaseNN):
    """An exact Euclidean search among all the examples, which must have the same features.

    It finds what river's `LazySearch` finds. That keeps a dictionary for each example, which takes
    twenty times the memory and most of a prediction's time.

    A distance is given as (1 + the mean squared difference) ** 8, and river weighs a vote by its
    inverse. So a name with few examples is not outvoted by the far ones of a common name.

    >>> from river.neighbors import KNNClassifier
    >>> learner = KNNClassifier(1, ArraySearch())
    >>> learner.learn_one({"sway": 0.0}, "still")
    >>> learner.learn_one({"sway": 4.0}, "rowing")
    >>> learner.predict_one({"sway": 3.0})
    'rowing'
    """

    def __init__(self) -> None:
        super().__init__(None)  # type: ignore[arg-type]
        self._points = np.empty((0, 0), np.float32)
        self._targets: list[base.typing.ClfTarget] = []

    def append(self, item: Any, **kwargs: Any) -> None:
        (x, target), count = item, len(self._targets)
        if count == len(self._points):
            self._points = np.resize(self._points, (count + _GROWTH, len(x)))
        self._points[count] = list(x.values())
        self._targets.append(target)

    def search(self, item: Any, n_neighbors: int, **kwargs: Any) -> tuple[list[Any], list[float]]:
        """The nearest examples, as `(None, target)`, and their distances."""
        point = np.fromiter(item[0].values(), np.float32)
        nearest, distances = _nearest(point, self._points[: len(self._targets)], n_neighbors)
        return [(None, self._targets[n]) for n in nearest.tolist()], distances.tolist()

    def refresh_targets(self) -> set[base.typing.ClfTarget]:
        return set(self._targets)


@njit(cache=True, fastmath={"reassoc", "contract"})
def _nearest(point: Floats32, points: Floats32, count: int) -> tuple[Ints, Floats]:
    count = min(count, len(points))
    nearest, distances = np.zeros(count + 1, np.int64), np.full(count + 1, 1e300)
    for row in range(len(points)):
        square = np.float32(0)
        for j in range(len(point)):
            square += (point[j] - points[row, j]) ** 2
        place, distance = count, float(square)
        while place and distance < distances[place - 1]:
            nearest[place], distances[place] = nearest[place - 1], distances[place - 1]
            place -= 1
        nearest[place], distances[place] = row, distance
    return nearest[:count], (1 + distances[:count] / len(point)) ** _STEEPNESS
