"""The classifier of whole routines: distance-weighted neighbours, narrowed by place.

A diary gives a handful of examples a name, often just one, so nothing is estimated per name.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from actistream.errors import InputError
from actistream.records import Floats

DAY_S = 24 * 3600.0

# The distance of descriptions is in units of their spread within names, which is taken to be small
# until a name has been seen to vary.
_LEAST_SPREAD = 0.01
_RECENT_S = 3 * 3600.0

_UNTAUGHT = 12.0  # "None of these" weighs as much as an example at this distance.
_FARTHEST = 100.0


class Weights(NamedTuple):
    """The weights of squared distances, and how much an example's own traits count.

    An example weighs as its length to the power `length`. One that has just ended counts, besides,
    like `recency` of them from the same time of day.
    """

    description: float
    log_duration: float
    time_of_day: float
    length: float = 0.0
    recency: float = 0.0


WHOLE = Weights(description=0.5, log_duration=0.25, time_of_day=1.0)
"""For routines whose boundaries are given."""
PIECES = Weights(description=1.5, log_duration=0.0, time_of_day=2.0, length=0.5, recency=1.0)
"""For what a live stage cuts, which is seldom a whole routine, against pieces of the examples."""


class Stretch(NamedTuple):
    """One occurrence of a routine.

    `frames` has a micro-activity for each frame or, for one tier, a row of features. `time` is its
    middle, in seconds on any clock that runs on from day to day; only the time of day counts.
    """

    frames: Sequence[Any] | Floats
    time: float | None = None
    place: str | None = None


class Guess(NamedTuple):
    """A taught name, and its share of the weight. That is small if no example is near."""

    name: str
    confidence: float


def check_examples(stretches: Sequence[Stretch], names: Sequence[str]) -> None:
    if not stretches:
        raise InputError("there are no routines to learn from")
    if len(stretches) != len(names):
        raise InputError(f"there are {len(stretches)} stretches but {len(names)} names")
    if not all(len(stretch.frames) for stretch in stretches):
        raise InputError("a stretch with no frames cannot teach a routine")


class Neighbours:
    """Weighs examples by their likeness in description, duration and time of day.

    The more alike a wearer's examples of one name are, the more the description decides.
    """

    def __init__(
        self,
        stretches: Sequence[Stretch],
        names: Sequence[str],
        rows: Floats,
        weights: Weights = WHOLE,
    ) -> None:
        self._rows, self._weights = rows, weights
        self._names = list(dict.fromkeys(names))
        self._codes = np.array([self._names.index(name) for name in names])
        self._places = [stretch.place for stretch in stretches]
        self._times = np.array([stretch.time for stretch in stretches], np.float64)
        self._log_lengths = np.log([len(stretch.frames) for stretch in stretches])
        groups = (rows[self._codes == code] for code in range(len(self._names)))
        scatter = sum(np.square(group - group.mean(axis=0)).sum() for group in groups)
        self._spread = _LEAST_SPREAD + scatter / (1 + len(rows) - len(self._names))

    def vote(self, stretch: Stretch, row: Floats) -> Guess:
        weights = self._weights
        distances = weights.description / self._spread * np.square(self._rows - row).sum(axis=1)
        longer = self._log_lengths - math.log(len(stretch.frames))
        distances += weights.log_duration * np.square(longer)
        if stretch.time is not None:
            # The squared chord on a 24-hour dial. An example with no time is six hours away.
            closeness = np.nan_to_num(np.cos((self._times - stretch.time) * math.tau / DAY_S))
            recent = np.nan_to_num(np.exp(-np.abs(self._times - stretch.time) / _RECENT_S))
            distances -= np.log(
                np.exp(weights.time_of_day * 2 * (closeness - 1)) + weights.recency * recent
            )
        if stretch.place is not None and stretch.place in self._places:
            distances[[place not in (stretch.place, None) for place in self._places]] = np.inf
        nearest = min(distances.min() * WHOLE.description / weights.description, _FARTHEST)
        distances -= weights.length * self._log_lengths
        totals = np.bincount(self._codes, np.exp(distances.min() - distances))
        confidence = totals.max() / (totals.sum() + math.exp(nearest - _UNTAUGHT))
        return Guess(self._names[totals.argmax()], float(confidence))
