"""SAMMPLE's second tier: name a routine by the signature of its micro-activities."""

from collections.abc import Sequence

import numpy as np

from actistream.records import Floats
from actistream.routines.neighbours import (
    WHOLE,
    Guess,
    Neighbours,
    Stretch,
    Weights,
    check_examples,
)
from actistream.routines.patterns import (
    MAX_LENGTH,
    MIN_SUPPORT,
    Pattern,
    count_patterns,
    mine,
    tabulate,
)

DEFAULT_STRATEGY = "oo"
"""The best in `actistream evaluate routines`."""

_LEAST_OVERLAP = 0.5  # The Bhattacharyya coefficient of two mixes of activities.


class TwoTier:
    """Learns routines from sequences of micro-activities.

    A signature is the root of each count per frame, so that rare activities are heard. A place
    leaves only the examples from there or from no stated place, unless it is a new one.

    >>> desk, stove = ["sit"] * 9 + ["walk"], ["stand", "walk"] * 5
    >>> model = TwoTier([Stretch(desk), Stretch(stove)], ["office work", "cooking"])
    >>> model.predict(Stretch(["walk", "stand", "stand"] * 4)).name
    'cooking'
    >>> model.predict(Stretch(["jog"] * 10)) is None
    True
    """

    def __init__(
        self,
        stretches: Sequence[Stretch],
        names: Sequence[str],
        strategy: str = DEFAULT_STRATEGY,
        weights: Weights = WHOLE,
    ) -> None:
        check_examples(stretches, names)
        self._strategy = strategy
        counts = [self._count(stretch) for stretch in stretches]
        self._patterns = mine(counts, names, MIN_SUPPORT)
        self._singles = [n for n, pattern in enumerate(self._patterns) if pattern.kind == "oo"]
        signatures = self._signatures(counts, stretches)
        self._mixes = signatures[:, self._singles]
        self._neighbours = Neighbours(stretches, names, signatures, weights)

    def predict(self, stretch: Stretch) -> Guess | None:
        """The likeliest name, or None if no example has a mix of activities at all like this."""
        if not len(stretch.frames):
            return None
        [signature] = self._signatures([self._count(stretch)], [stretch])
        if (self._mixes * signature[self._singles]).sum(axis=1).max() < _LEAST_OVERLAP:
            return None
        return self._neighbours.vote(stretch, signature)

    def _count(self, stretch: Stretch) -> dict[Pattern, int]:
        return count_patterns(stretch.frames, self._strategy, range(2, MAX_LENGTH + 1))

    def _signatures(self, counts: list[dict[Pattern, int]], stretches: Sequence[Stretch]) -> Floats:
        """The last column is for the activities that no example has."""
        lengths = np.array([[len(stretch.frames)] for stretch in stretches])
        table = tabulate(counts, self._patterns)
        unseen = lengths - table[:, self._singles].sum(axis=1, keepdims=True)
        return np.sqrt(np.hstack([table, unseen]) / lengths)
