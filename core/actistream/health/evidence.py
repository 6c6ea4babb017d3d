"""Evidence for and against each condition, and when it is enough to raise or clear a notice.

Each sample votes with the time that it stands for. The votes that contradict a condition's present
state are summed, as in Page's CUSUM, and the state flips once the sum reaches a threshold. So a
jump or a wild sample raises nothing, and the onset can be dated.

Numba's cache notices a change only in a kernel's own file: after one here, touch `screening.py`.
"""

from typing import Any

import numpy as np
from numba import njit

from actistream.health.conditions import CODES, LOW_RATE, NO_GRAVITY, SHORT_BURSTS

CONDITIONS = len(CODES)
_RAISE_S = np.full(CONDITIONS, 3.0)
_RAISE_S[NO_GRAVITY], _RAISE_S[LOW_RATE] = 5.0, 1.5
_CLEAR_S = 10.0  # It doubles each time that a condition comes back, which ends any flapping.
_MOST_DOUBLINGS = 8

EVIDENCE_FIELDS: list[Any] = [
    ("seen_s", "f8"),
    ("active", "i1", CONDITIONS),
    ("evidence", "f8", CONDITIONS),
    ("since", "f8", CONDITIONS),  # When the evidence began,
    ("run_s", "f8", CONDITIONS),  # how much signal has voted since,
    ("total", "f8", CONDITIONS),  # and the sum of its figure over that time.
    ("onset", "f8", CONDITIONS),
    ("figure", "f8", CONDITIONS),
    ("times_cleared", "i8", CONDITIONS),
]


@njit(cache=True)
def count_vote(row: Any, c: int, vote: float, weight: float, figure: float, time: float) -> bool:
    """Count a vote on condition `c`, positive if for it, and say whether the condition flipped.

    `figure` is the condition's own measure, and `weight` the seconds from `time` that it is of.
    """
    if not row.evidence[c]:
        row.since[c], row.run_s[c], row.total[c] = time, 0.0, 0.0
    row.evidence[c] = max(0.0, row.evidence[c] + (-vote if row.active[c] else vote))
    row.run_s[c] += weight
    row.total[c] += weight * figure
    if row.active[c]:
        if row.evidence[c] < _CLEAR_S * (1 << min(row.times_cleared[c], _MOST_DOUBLINGS)):
            return False
        row.times_cleared[c] += 1
    elif row.evidence[c] < _RAISE_S[c]:
        return False
    else:
        row.onset[c], row.figure[c] = row.since[c], row.total[c] / row.run_s[c]
    row.active[c], row.evidence[c] = not row.active[c], 0.0
    return True


@njit(cache=True, inline="always")
def holds_mostly(row: Any, c: int) -> bool:
    """Whether a condition that is yet to be raised has held for most of the signal so far."""
    repeated = row.evidence[c] > (c == SHORT_BURSTS)
    return bool(repeated and row.run_s[c] > row.seen_s / 2 and not row.active[c])
