"""Non-wear time: an hour or more in which no axis varies by 13 mg in any ten seconds.

This is UK Biobank's rule. Here the ten seconds slide, and a run may span a short gap in the signal.
"""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from actistream.framing import RATE_HZ
from actistream.records import Floats

MOVED, STATIONARY, UNWORN = range(3)

_SPREAD_G, _WINDOW_S, _LEAST_RUN_S = 0.013, 10, 3600
_PER_POINT = 1 / (_WINDOW_S * RATE_HZ)
_LONGEST_GAP_S = 600.0
_RUNS = 25  # As many as can touch one day.

WEAR_FIELDS = [
    (
        "moments",
        "f8",
        (_WINDOW_S, 6),
    ),  # Each second's sums of x, y, z, and of their squares.
    ("run", "f8", 3),  # The stationary run in progress: its start, its end and its seconds.
    ("unworn_runs", "f8", (_RUNS, 3)),  # The latest that lasted long enough, in a ring.
    ("unworn_count", "i8"),
]


@register_jitable
def note_wear(meter: Any, start: float) -> int:
    """Judge the second from `start`, whose sums are the last of `meter.moments`."""
    moments, run, stationary = meter.moments, meter.run, True
    for axis in range(3):
        mean = square = 0.0
        for second in range(_WINDOW_S):
            mean += moments[second, axis] * _PER_POINT
            square += moments[second, 3 + axis] * _PER_POINT
        stationary &= square - mean * mean < _SPREAD_G**2
    for second in range(_WINDOW_S - 1):
        for column in range(6):
            moments[second, column] = moments[second + 1, column]
    for column in range(6):
        moments[-1, column] = 0
    if not (stationary and run[2] and -1 < start - run[1] <= _LONGEST_GAP_S):
        run[0], run[2] = start, 0.0
    run[1] = start + 1
    run[2] += stationary
    if run[2] < _LEAST_RUN_S:
        return STATIONARY if stationary else MOVED
    meter.unworn_count += run[2] == _LEAST_RUN_S
    for column in range(3):
        meter.unworn_runs[meter.unworn_count % _RUNS, column] = run[column]
    return UNWORN


def unworn_between(runs: Floats, since: float, until: float) -> float:
    """The runs' seconds in an interval. Those of a run with gaps count as spread evenly."""
    start, end, seconds = runs[runs[:, 2] > 0].T
    shares = (np.minimum(end, until) - np.maximum(start, since)).clip(0) / (end - start)
    return float(shares @ seconds)
