"""A wearer's tagged frames, and the river learner that is a function of them."""

import numpy as np
from numba import njit
from numpy.typing import NDArray
from river import base

from actistream.recognition.example_log import NAME, SAID, VALUES, ExampleLog
from actistream.recognition.history import UNSAID
from actistream.recognition.learners import MakeLearner, shares_from
from actistream.recognition.network import EMBEDDING_UNIT, Bytes
from actistream.records import Floats

CAPACITY = 288

_KEPT_WHEN_FULL = 0.6
_CLOSE = 0.7


class Examples(ExampleLog):
    """Frames with the names that tags gave them.

    When the log is full its commonest names are thinned out, so a rare one is never lost.

    Args:
        make_learner: Gives a blank river classifier.
        width: The length of an embedding.
    """

    def __init__(self, make_learner: MakeLearner, width: int) -> None:
        super().__init__(width, CAPACITY)
        self._make_learner = make_learner
        self._learner: base.Classifier | None = None
        self._learned = 0
        self._frames_per_tag = 0, 0.0  # With the length of the log that it holds for.

    @property
    def frames_per_tag(self) -> float:
        """How many examples a tag has left, on average. There must be some."""
        if self._frames_per_tag[0] != len(self):
            self._frames_per_tag = len(self), len(self) / len(np.unique(self.tag_starts))
        return self._frames_per_tag[1]

    def unsay(self) -> None:
        """Forget what the model said of the examples, as the model has changed."""
        self._rows[:, SAID] = UNSAID

    def shares(self, embedding: Bytes) -> Floats:
        """The learner's probability for each of `names`."""
        if self._learner is None:
            self._learner, self._learned = self._make_learner(), 0
        if self._learned < len(self):
            new, self._learned = self._rows[self._learned :], len(self)
            points = (new[:, VALUES:] / EMBEDDING_UNIT).tolist()
            for point, code in zip(points, new[:, NAME].tolist(), strict=True):
                # river sums over a set of labels, and names hash differently in each process.
                self._learner.learn_one(dict(enumerate(point)), code)
        shares = shares_from(self._learner, dict(enumerate((embedding / EMBEDDING_UNIT).tolist())))
        # Comparing this way round also turns a NaN into 0.
        return np.array([max(0.0, shares.get(code, 0.0)) for code in range(len(self.names))])

    def compare(self, embedding: Bytes, probabilities: Floats) -> tuple[Floats, Floats, Floats]:
        """For each name: the distance to its nearest example, the distance of its examples from
        their mean, and how many of them were said to be each activity, and last `UNSAID`.

        Distances are mean squares, below 1 within one steady bout. An example that is `UNSAID`
        takes what the model says of the first frame that comes close to it.
        """
        return _compare(embedding, self._rows, len(self.names), probabilities)

    def _unlearn(self) -> None:
        self._learner, self._frames_per_tag = None, (0, 0.0)

    def _surplus(self) -> NDArray[np.bool_]:
        """Every other example of the commonest name, until there is room for a while."""
        codes, kept = self._rows[:, NAME], np.ones(len(self), bool)
        while kept.mean() > _KEPT_WHEN_FULL:
            commonest = np.bincount(codes[kept]).argmax()
            kept[np.flatnonzero(kept & (codes == commonest))[::2]] = False
        return ~kept


@njit(cache=True, error_model="numpy")
def _compare(
    point: Bytes, rows: Bytes, names: int, probabilities: Floats
) -> tuple[Floats, Floats, Floats]:
    width, scale = len(point), len(point) * EMBEDDING_UNIT**2
    nearest, spread, counts = np.full(names, np.inf), np.zeros(names), np.zeros(names)
    said, sums = np.zeros((names, len(probabilities) + 1)), np.zeros((names, width), np.int32)
    for index in range(len(rows)):
        name, values = rows[index, NAME], rows[index, VALUES:]
        total, distance, square = sums[name], np.int32(0), np.int32(0)
        for j in range(width):
            value, gap = np.int32(values[j]), np.int32(values[j] - point[j])
            distance, square = np.int32(distance + gap * gap), np.int32(square + value * value)
            total[j] += value
        nearest[name] = min(nearest[name], distance / scale)
        spread[name] += square
        if rows[index, SAID] == UNSAID and distance < _CLOSE * scale:
            rows[index, SAID] = probabilities.argmax()
        said[name, rows[index, SAID]] += 1
        counts[name] += 1
    for name in range(names):
        for j in range(width):
            spread[name] -= float(sums[name, j]) ** 2 / counts[name]
        spread[name] /= counts[name] * scale
    return nearest, spread, said
