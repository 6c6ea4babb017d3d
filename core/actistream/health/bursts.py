"""The lengths of a device's unbroken time ranges, although batches of several may come in turn."""

from typing import Any

from numba import njit

RANGES = 6
_GAP_S = 1.0

RANGE_FIELDS: list[Any] = [
    ("range", "i8"),  # The one that grew last.
    ("range_start", "f8", RANGES),
    ("range_end", "f8", RANGES),
    ("range_used", "f8", RANGES),  # `seen_s` when it last grew, or 0 if it is free.
]


@njit(cache=True, _nrt=False)
def extend_range(row: Any, t: float) -> float:
    """Add a time to the range that it touches, or else to a new one in place of the stalest.

    Returns what `close_range` does for that, or 0.
    """
    r, closed_s = row.range, 0.0
    if not _touches(row, r, t, t):
        stalest = r
        for r in range(RANGES):
            if _touches(row, r, t, t):
                break
            stalest = r if row.range_used[r] < row.range_used[stalest] else stalest
        else:
            r, closed_s = stalest, close_range(row, stalest)
            row.range_start[r] = row.range_end[r] = t
    row.range, row.range_used[r] = r, row.seen_s
    row.range_start[r], row.range_end[r] = min(row.range_start[r], t), max(row.range_end[r], t)
    return closed_s


@njit(cache=True, _nrt=False)
def close_range(row: Any, r: int) -> float:
    """Free a range, and give its length in seconds, or 0 if it has become part of another."""
    start, end, used = row.range_start[r], row.range_end[r], row.range_used[r]
    row.range_used[r] = 0.0
    for other in range(RANGES):
        if used and _touches(row, other, start, end):
            row.range_start[other] = min(row.range_start[other], start)
            row.range_end[other] = max(row.range_end[other], end)
            return 0.0
    return end - start if used else 0.0


@njit(cache=True, _nrt=False)
def _touches(row: Any, r: int, start: float, end: float) -> bool:
    near = start <= row.range_end[r] + _GAP_S and end >= row.range_start[r] - _GAP_S
    return near and row.range_used[r] > 0
