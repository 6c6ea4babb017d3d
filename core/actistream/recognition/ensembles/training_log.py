"""One wearer's committee, as the generic start and a bounded log of what it learned since."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from actistream.features.inertial import INERTIAL, PER_SENSOR
from actistream.recognition.ensembles.committee import Committee
from actistream.recognition.ensembles.voting import Votes
from actistream.recognition.example_log import GUESSED, NAME, VALUES, ExampleLog
from actistream.recognition.network import Bytes
from actistream.records import Floats32

CAPACITY = 400
ROW_BYTES = 2 * len(INERTIAL.names)

_DROPPED_AT_ONCE = 100  # Forgetting means learning the rest again, so it should be rare.
_LARGEST = float(np.finfo(np.float16).max)


def as_bytes(features: Floats32) -> Bytes:
    """A window's features in half precision, as they are stored and voted on."""
    return np.clip(features, -_LARGEST, _LARGEST).astype(np.float16).view(np.int8)


class TrainingLog(ExampleLog):
    """The windows that a wearer's committee has learned.

    A window with no gyroscope goes before a second committee, which knows only the first ten
    features. Each committee is built when it is first needed.

    Args:
        members: The names of the committee's classifiers.
        generic: The rows that it learns first, and their activities.
    """

    def __init__(self, members: Sequence[str], generic: tuple[Floats32, list[str]]) -> None:
        super().__init__(ROW_BYTES, CAPACITY)
        self._members, self._generic = members, generic
        self._committees: dict[int, tuple[Committee, int]] = {}
        """For each number of features, a committee and how much of the log it has learned."""

    def vote(self, window: Bytes) -> Votes:
        (rows, activities), features = self._generic, _features(window)
        width = min(len(features), rows.shape[1])
        committee, learned = self._committees.get(width) or (
            Committee(self._members, rows[:, :width], activities),
            0,
        )
        for row in self._rows[learned:]:
            if len(example := _features(row[VALUES:])) >= width:
                committee.learn(example[:width], self.names[row[NAME]])
        self._committees[width] = committee, len(self)
        return committee.vote(features[:width])

    def _surplus(self) -> NDArray[np.bool_]:
        """The oldest guesses, and then the oldest tagged windows."""
        guesses_first = np.argsort(self.tag_starts != GUESSED, kind="stable")
        return np.isin(np.arange(len(self)), guesses_first[:_DROPPED_AT_ONCE])

    def _unlearn(self) -> None:
        self._committees.clear()


def _features(window: Bytes) -> Floats32:
    features = window.view(np.float16).astype(np.float32)
    return features[:PER_SENSOR] if np.isnan(features).any() else features
