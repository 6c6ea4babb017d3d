"""The synthetic experiments of IGTS: the first four rows of its Table 2, and its Table 3."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from time import process_time
from typing import NamedTuple

import numpy as np

from actistream.records import Floats, Ints
from actistream.segmentation.igts import igts
from actistream.segmentation.igts.knee import rho
from actistream.segmentation.igts.search import dynamic_programming

ROWS = 420
SHAPES = ((6, 2), (7, 2), (6, 3), (5, 5))
"""Segments and channels."""

NOISES: dict[str, Callable[[Floats], float]] = {
    "unit power": lambda clean: 0.1**0.5,
    "signal's power": lambda clean: float(0.1 * np.square(clean).mean()) ** 0.5,
}
"""The paper's noise is 10 dB below a power that it does not name. These are the two readings."""


class SquaredError:
    """The cost of k-segmentation, the paper's baseline: the variance within a segment."""

    def __init__(self, values: Floats) -> None:
        self.rows = len(values)
        self._sums = np.vstack([np.zeros(values.shape[1]), values.cumsum(axis=0)])
        self._squares = np.append(0, np.square(values).sum(axis=1).cumsum())

    def between(self, fixed: int, others: range) -> Floats:
        ends = np.arange(others.start, others.stop)
        explained = np.square(self._sums[ends] - self._sums[fixed]).sum(axis=1) / abs(ends - fixed)
        return np.abs(self._squares[ends] - self._squares[fixed]) - explained


METHODS: dict[str, Callable[[Floats, int], tuple[int, ...]]] = {
    "k-segmentation": lambda x, k: dynamic_programming(SquaredError(x), k, 1)[-1].transitions,
    "IG-based": lambda x, k: igts(x.clip(0), k, transform=False).transitions,
    "IGTS TopDown": lambda x, k: igts(x, k).transitions,
    "IGTS DP": lambda x, k: igts(x, k, search="dp").transitions,
}

KNEES: dict[str, tuple[Callable[[Sequence[float], int], float], float]] = {
    "magnitude difference": (lambda g, k: g[k] - g[k - 1], 0.10),
    "second derivative": (lambda g, k: 2 * g[k] - g[k - 1] - g[k + 1], 0.32),
    "ratio difference": (lambda g, k: g[k] / g[k - 1] - g[k + 1] / g[k], 0.25),
    "relative difference": (lambda g, k: g[k] / g[k - 1] - 1, 0.22),
    "ρ": (rho, 0.71),
}
"""Ways to score k from the gains, each with its published accuracy."""

_KS = range(2, 10)


class Detection(NamedTuple):
    """A transition is right if a true one is within a tenth of the series. `rmse` is of those."""

    noise: str
    segments: int
    channels: int
    method: str
    precision: float
    rmse: float
    seconds: float


def series(
    random: np.random.Generator, k: int, channels: int, noise: str, rows: int = ROWS
) -> tuple[Floats, Ints]:
    """Levels from 1 to 6 that change at k random rows, with white noise; and those rows."""
    transitions = np.sort(random.choice(np.arange(1, rows), k, replace=False))
    levels = random.integers(1, 7, (k + 1, channels))
    while any((a == b).all() for a, b in pairwise(levels)):  # Else a transition would be none.
        levels = random.integers(1, 7, (k + 1, channels))
    clean = np.repeat(levels.astype(np.float64), np.diff([0, *transitions, rows]), axis=0)
    return clean + random.normal(0, NOISES[noise](clean), clean.shape), transitions


def detections(noise: str, runs: int, seed: int) -> Iterator[Detection]:
    """Table 2: with k known, how near the transitions found are to true ones."""
    random = np.random.default_rng(seed)
    for segments, channels in SHAPES:
        cases = [series(random, segments - 1, channels, noise) for _ in range(runs)]
        for method, find in METHODS.items():
            started = process_time()
            found = [(find(values, len(true)), true) for values, true in cases]
            seconds = (process_time() - started) / runs
            errors = np.array(
                [abs(true - row).min() / ROWS for rows, true in found for row in rows]
            )
            right = errors < 0.1
            rmse = float(np.sqrt(np.square(errors[right]).mean()))
            yield Detection(noise, segments, channels, method, float(right.mean()), rmse, seconds)


def knee_accuracy(noise: str, runs: int, seed: int) -> dict[str, float]:
    """Table 3: how often each formula picks the true k of 2 to 9, from ten TopDown gains."""
    random = np.random.default_rng(seed)
    right = dict.fromkeys(KNEES, 0)
    for k in np.repeat(_KS, runs).tolist():
        gains = igts(series(random, k, int(random.integers(2, 5)), noise)[0], _KS.stop).gains
        for name, (knee, _) in KNEES.items():
            right[name] += _KS[np.argmax([knee(gains, guess) for guess in _KS])] == k
    return {name: count / (runs * len(_KS)) for name, count in right.items()}
