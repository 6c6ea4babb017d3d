"""How fast samples come: the usual rate, the gaps, and the stretches that are slower."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from actistream.records import Floats

# These two are the sequencer's, which is not imported, since it would load numba.
MAX_GAP_S = 1.0
REACH_S = 5.0

_SLOW_HZ = 9
_SHORT_BURST_S = 4
_WINDOW_STEPS = 25
_SHORTEST_STRETCH_S = 3
_CHANGE = 1.6  # Rates within this factor of one another are the same rate.
_LISTED = 6


class Pace(NamedTuple):
    """A recording's timing in figures. `rate_hz` counts different times, and leaves out gaps."""

    rate_hz: float
    duration_s: float
    gaps: int
    gaps_s: float
    repeats: int
    jumps_back: int

    def warnings(self) -> list[str]:
        found = {
            f"gaps of over {MAX_GAP_S:g} s: {self.gaps}, lasting {self.gaps_s:.1f} s in all": (
                self.gaps
            ),
            f"jumps of the clock backwards: {self.jumps_back}": self.jumps_back,
            f"rows that repeat the time before, and will count once: {self.repeats}": self.repeats,
            f"{self.rate_hz:.0f} Hz is faster than phones go. See --time-format": (
                self.rate_hz > 1100
            ),
        }
        return [warning for warning, applies in found.items() if applies]


class RateStretch(NamedTuple):
    """A part of a recording at one rate. Times are seconds from its first sample."""

    start_s: float
    end_s: float
    rate_hz: float

    def __str__(self) -> str:
        return f"{self.rate_hz:.3g} Hz from {self.start_s:,.0f} to {self.end_s:,.0f} s"


def pace_of(time: Floats) -> Pace:
    steps = np.diff(time)
    gaps, back = steps[steps > MAX_GAP_S], steps[steps < -REACH_S]
    repeats = int(np.count_nonzero(steps == 0))
    duration_s = float(time[-1] - time[0] - back.sum())
    count, covered_s = len(steps) - repeats - len(back), duration_s
    if len(gaps) < count / 2 and duration_s > gaps.sum():
        count, covered_s = count - len(gaps), duration_s - float(gaps.sum())
    rate_hz = count / covered_s if covered_s > 0 else 0.0
    return Pace(rate_hz, duration_s, len(gaps), float(gaps.sum()), repeats, len(back))


def stretches_of(time: Floats) -> list[RateStretch]:
    """The stretches of one rate each, in order. A change of under 3 s makes none."""
    steps = np.diff(time)
    steps[(steps > MAX_GAP_S + 0.1) | (steps < -REACH_S)] = 0
    firsts = np.arange(0, len(steps), _WINDOW_STEPS)
    if not steps.any():
        return []
    seconds, counts = np.add.reduceat(steps, firsts), np.add.reduceat(steps != 0, firsts, dtype=int)
    runs: list[list[float]] = []  # First row, seconds and steps.
    for window in zip(firsts.tolist(), seconds.tolist(), counts.tolist(), strict=True):
        if window[1] > 0:
            _extend(runs, list(window))
    lasting: list[list[float]] = []
    for run in runs:
        if run[1] >= _SHORTEST_STRETCH_S:
            _extend(lasting, run)
    if len(lasting) < 2:
        return [
            RateStretch(0.0, round(float(time[-1] - time[0]), 3), round(pace_of(time).rate_hz, 2))
        ]
    edges = [0, *(_edge(steps, *pair) for pair in pairwise(lasting)), len(steps)]
    return [
        RateStretch(
            round(float(time[first] - time[0]), 3),
            round(float(time[last] - time[0]), 3),
            round(np.count_nonzero(steps[first:last]) / float(steps[first:last].sum()), 2),
        )
        for first, last in pairwise(edges)
        if steps[first:last].sum() > 0
    ]


def rate_warnings(time: Floats, stretches: list[RateStretch]) -> list[str]:
    """What the stages would say of the rate, for commands that do not run them."""
    pace, warnings = pace_of(time), []
    if slow := [stretch for stretch in stretches if stretch.rate_hz < _SLOW_HZ]:
        warnings.append(f"the rate is too slow to tell activities apart well: {listed(slow)}")
    elif not stretches and pace.rate_hz:
        warnings.append(f"{pace.rate_hz:.3g} Hz is too slow to tell activities apart well")
    burst_s = (pace.duration_s - pace.gaps_s) / (pace.gaps + 1)
    if pace.gaps and stretches and burst_s < _SHORT_BURST_S:
        warnings.append(
            f"the samples come in bursts that last {burst_s:.1f} s on average, and the starter"
            " models need 3.8 s without a gap. Record longer bursts"
        )
    return warnings


def listed(items: Sequence[object]) -> str:
    """The first few, and how many more there are."""
    more = f", and {len(items) - _LISTED:,} more" * (len(items) > _LISTED)
    return ", ".join(map(str, items[:_LISTED])) + more


def _extend(runs: list[list[float]], run: list[float]) -> None:
    """Add a run to the last one if their rates are alike, and else after it."""
    if runs and 1 / _CHANGE < (run[2] / run[1]) / (runs[-1][2] / runs[-1][1]) < _CHANGE:
        runs[-1][1:] = runs[-1][1] + run[1], runs[-1][2] + run[2]
    else:
        runs.append(run)


def _edge(steps: Floats, before: list[float], after: list[float]) -> int:
    """The row near a run's first where the steps turn from one run's size to the other's."""
    first = max(int(after[0]) - 2 * _WINDOW_STEPS, int(before[0]))
    near = steps[first : int(after[0]) + _WINDOW_STEPS]
    old, new = before[1] / before[2], after[1] / after[2]
    is_new = (near > (old * new) ** 0.5) == (new > old)
    return first + int(np.argmin(np.cumsum(np.append(0, np.where(is_new, 1, -1)))))
