"""Resampling by timestamp to `RATE_HZ`, through an anti-alias filter.

The samples are joined by straight lines on a 500 Hz grid, low-passed, and every tenth point is
kept. Every input rate takes this one path, so a rate may change at any moment.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from actistream.framing.sequencer import SEEN, TIME, VALUES, copy_row, with_room
from actistream.framing.spec import RATE_HZ
from actistream.records import Floats, Floats32
from actistream.state import State

_OVERSAMPLING = 10
_FINE_HZ = RATE_HZ * _OVERSAMPLING
_CUTOFF_HZ = 21.0
_REACH = 40  # Fine points on each side of a kept one: 0.08 s.
_KERNEL = np.sinc(2 * _CUTOFF_HZ / _FINE_HZ * np.arange(-_REACH, _REACH + 1))
_KERNEL *= np.hamming(len(_KERNEL))
_TAPS = _KERNEL / _KERNEL.sum()


class Points(NamedTuple):
    """Evenly spaced points, and for each the newest sample time read when it became known."""

    values: Floats32
    seen: Floats


class Resampler:
    """Resamples one stretch. Point `n` lies `n / RATE_HZ` seconds after its first sample."""

    def __init__(self, channels: int) -> None:
        self.origin = math.nan
        self.rows_taken = 0
        self._next = 0
        self._tail = np.empty((0, VALUES + channels))

    @property
    def last_time(self) -> float:
        return float(self._tail[-1, TIME])

    def push(self, rows: Floats) -> Points:
        """Take one or more of a sequencer's rows."""
        if not self.rows_taken:
            self.origin = float(rows[0, TIME])
        self.rows_taken += len(rows)
        return self._advance(rows, math.nan)

    def flush(self, decided_at: float) -> Points:
        """Give the last points, holding the last sample's value for the filter."""
        return self._advance(self._tail[:0], decided_at)

    def snapshot(self) -> State:
        return {
            "origin": self.origin,
            "rows_taken": self.rows_taken,
            "next": self._next,
            "tail": self._tail,
        }

    def restore(self, state: State) -> None:
        self.origin, self.rows_taken = state["origin"], state["rows_taken"]
        self._next, self._tail = state["next"], state["tail"]

    def _advance(self, rows: Floats, closed_at: float) -> Points:
        values, seen, self._tail = _resample(self._tail, rows, self.origin, self._next, closed_at)
        self._next += len(seen)
        return Points(values, seen)


@njit(cache=True)
def _resample(
    tail: Floats, new: Floats, origin: float, first: int, closed_at: float
) -> tuple[Floats32, Floats, Floats]:
    """Return the points from `first` on that the rows settle, and the rows still needed."""
    rows = with_room(tail, len(new))
    for row in range(len(new)):
        copy_row(new, row, rows, len(tail) + row)
    place = np.empty(len(rows))
    for row in range(len(rows)):
        place[row] = (rows[row, TIME] - origin) * _FINE_HZ
    reach = _REACH if math.isnan(closed_at) else 0
    count = max((int(place[-1] + 0.01 * (reach == 0)) - reach) // _OVERSAMPLING + 1 - first, 0)
    begin = first * _OVERSAMPLING - _REACH
    fine = _interpolate(rows, place, begin, (count - 1) * _OVERSAMPLING + len(_TAPS))
    values, seen = np.empty((count, len(fine)), np.float32), np.empty(count)
    row = 0
    for n in range(count):
        for channel in range(len(fine)):
            values[n, channel] = _filter(fine[channel], n * _OVERSAMPLING)
        while row < len(rows) and place[row] < begin + n * _OVERSAMPLING + 2 * _REACH:
            row += 1
        seen[n] = rows[row, SEEN] if row < len(rows) else closed_at
    keep = len(rows) - 1
    while keep > 0 and place[keep] > begin + count * _OVERSAMPLING:
        keep -= 1
    return values, seen, rows[keep:].copy()


@njit(cache=True)
def _interpolate(rows: Floats, place: Floats, begin: int, count: int) -> Floats:
    """Join the rows by lines at the fine points from `begin`, level beyond the two ends."""
    fine = np.empty((rows.shape[1] - VALUES, count))
    for channel in range(len(fine)):
        line, column, point = fine[channel], VALUES + channel, 0
        for row in range(len(rows)):
            before = max(row - 1, 0)
            value, span = rows[before, column], place[row] - place[before]
            slope = (rows[row, column] - value) / span if span > 0 else 0.0
            while point < count and begin + point < place[row]:
                line[point] = value + slope * (begin + point - place[before])
                point += 1
        for rest in range(point, count):
            line[rest] = rows[-1, column]
    return fine


@njit(cache=True, fastmath={"reassoc", "contract"})
def _filter(line: Floats, start: int) -> float:
    total = 0.0
    for tap in range(len(_TAPS)):
        total += line[np.uint64(start + tap)] * _TAPS[tap]
    return total
