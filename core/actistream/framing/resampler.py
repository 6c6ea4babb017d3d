"""Resampling by timestamp to `RATE_HZ`, through an anti-alias filter.

The samples are joined by straight lines on a 500 Hz grid, low-passed, and every tenth point is
kept. Every input rate takes this one path, so a rate may change at any moment. Point `n` of a
stretch lies `n / RATE_HZ` seconds after its first sample.
"""

import math

import numpy as np
from numba import njit
from numba.extending import register_jitable

from actistream.framing.sequencer import FIRST, RELEASED, SEEN, TIME, VALUES
from actistream.framing.spec import RATE_HZ
from actistream.records import Floats, Floats32, Ints
from actistream.table import Rows

_OVERSAMPLING = 10
_FINE_HZ = RATE_HZ * _OVERSAMPLING
_CUTOFF_HZ = 21.0
_REACH = 40  # Fine points on each side of a kept one: 0.08 s.
_KERNEL = np.sinc(2 * _CUTOFF_HZ / _FINE_HZ * np.arange(-_REACH, _REACH + 1))
_KERNEL *= np.hamming(len(_KERNEL))
_TAPS = _KERNEL / _KERNEL.sum()

SEEN_AT, SPARSE_UNTIL = 0, 1
"""The notes on a point: the newest sample time read when it became known, and the last point so
far around which most samples were too far apart."""

FIELDS = [
    ("points", "i8"),  # How many points the stretch has given.
    ("sparseness", "f8"),  # The share of about the last second with samples too far apart.
    ("sparse_until", "i8"),
]


@njit(cache=True)
def resample(
    streams: Rows, indices: Ints, line: Floats, reports: Ints, sparse_s: float, closed_at: float
) -> tuple[Floats32, Floats, Ints]:
    """The points that each stream's released rows settle, their notes, and each stream's edges.

    `FIRST` in each report moves up to the first row that is still needed. Unless `closed_at` is
    NaN the stretches end there, and the last sample's value is held for the filter.
    """
    place, edges = np.empty(len(line)), np.zeros(len(indices) + 1, np.int64)
    reach, most = _REACH if math.isnan(closed_at) else 0, 0
    for n in range(len(indices)):
        stream, first, last, count = streams[indices[n]], reports[n, FIRST], reports[n, RELEASED], 0
        for row in range(first, last):
            place[row] = (line[row, TIME] - stream.origin) * _FINE_HZ
        if last > first:
            settled = (int(place[last - 1] + 0.01 * (reach == 0)) - reach) // _OVERSAMPLING + 1
            count = max(settled - stream.points, 0)
        edges[n + 1], most = edges[n] + count, max(most, count)
    values = np.empty((edges[-1], line.shape[1] - VALUES), np.float32)
    notes, fine = np.empty((edges[-1], 2)), np.empty(most * _OVERSAMPLING + len(_TAPS))
    for n in range(len(indices)):
        stream, first, last = streams[indices[n]], reports[n, FIRST], reports[n, RELEASED]
        rows, places, count = line[first:last], place[first:last], edges[n + 1] - edges[n]
        begin = stream.points * _OVERSAMPLING - _REACH
        if count:
            needed = fine[: (count - 1) * _OVERSAMPLING + len(_TAPS)]
            for channel in range(values.shape[1]):
                _interpolate(rows, VALUES + channel, places, begin, needed)
                _filter(needed, values[edges[n] : edges[n + 1]], channel)
            _annotate(stream, rows, places, sparse_s, closed_at, notes[edges[n] : edges[n + 1]])
        keep = max(last - 1, first)
        while keep > first and place[keep] > begin + count * _OVERSAMPLING:
            keep -= 1
        reports[n, FIRST], stream.tail = keep, last - keep
        stream.points += count
    return values, notes, edges


@register_jitable
def _interpolate(rows: Floats, column: int, place: Floats, begin: int, fine: Floats) -> None:
    """Join the rows by lines at the fine points from `begin`, level beyond the two ends."""
    point = 0
    for row in range(len(rows)):
        before = max(row - 1, 0)
        value, span = rows[before, column], place[row] - place[before]
        slope = (rows[row, column] - value) / span if span > 0 else 0.0
        until, since = min(math.ceil(place[row]) - begin, len(fine)), place[before]
        for at in range(point, until):
            fine[np.uint64(at)] = value + slope * (begin + at - since)
        point = max(point, until)
    for at in range(point, len(fine)):
        fine[at] = rows[-1, column]


@register_jitable(fastmath={"reassoc", "contract"})
def _filter(fine: Floats, values: Floats32, channel: int) -> None:
    for point in range(len(values)):
        total = 0.0
        for tap in range(len(_TAPS)):
            total += fine[np.uint64(point * _OVERSAMPLING + tap)] * _TAPS[tap]
        values[point, channel] = total


@register_jitable
def _annotate(
    stream: np.record, rows: Floats, place: Floats, sparse_s: float, closed_at: float, notes: Floats
) -> None:
    row = 0
    for n in range(len(notes)):
        point = stream.points + n
        while row < len(rows) and place[row] < point * _OVERSAMPLING + _REACH:
            row += 1
        known = 0 < row < len(rows)
        sparse = known and rows[row, TIME] - rows[row - 1, TIME] > sparse_s
        stream.sparseness += (sparse - stream.sparseness) / RATE_HZ
        if stream.sparseness > 0.5:
            stream.sparse_until = point
        notes[n, SEEN_AT] = rows[row, SEEN] if row < len(rows) else closed_at
        notes[n, SPARSE_UNTIL] = stream.sparse_until
