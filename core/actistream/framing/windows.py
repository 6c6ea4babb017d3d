"""Fixed and overlapping windows over a signal that arrives in pieces."""

from collections.abc import Sequence

import numpy as np
from numba import njit
from numba.extending import register_jitable
from numpy.typing import NDArray

from actistream.framing.resampler import SEEN_AT, SPARSE_UNTIL
from actistream.framing.spec import RATE_HZ, Framing
from actistream.records import Floats, Floats32, Ints
from actistream.table import Rows

_GRAVITY_G = (0.35, 3.0)  # The mean of a window of real acceleration is of a size between these.


def fields(framings: Sequence[Framing], channels: int) -> list[tuple[str, str, tuple[int, ...]]]:
    """The point at which each framing's next window starts, and the stretch's last points."""
    longest = max(framing.length for framing in framings)
    return [("next", "i8", (len(framings),)), ("recent", "f4", (longest, channels))]


@njit(cache=True)
def extend(streams: Rows, indices: Ints, points: Floats32, edges: Ints) -> tuple[Floats32, Ints]:
    """Each stream's recent points and then its new ones, in one signal; and where each ends."""
    kept, channels = streams[0].recent.shape
    signal = np.empty((kept * len(indices) + len(points), channels), np.float32)
    ends, flat, new = np.empty(len(indices), np.int64), signal.reshape(-1), points.reshape(-1)
    for n in range(len(indices)):
        recent = streams[indices[n]].recent.reshape(-1)
        ends[n] = kept * (n + 1) + edges[n + 1]
        part = flat[(kept * n + edges[n]) * channels : ends[n] * channels]
        _copy(recent, part)
        _copy(new[edges[n] * channels : edges[n + 1] * channels], part[len(recent) :])
        _copy(part[len(part) - len(recent) :], recent)
    return signal, ends


@register_jitable
def _copy(source: Floats32, target: Floats32) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@njit(cache=True)
def place(
    streams: Rows,
    indices: Ints,
    framing: int,
    length: int,
    hop: int,
    signal: Floats32,
    ends: Ints,
    notes: Floats,
    point_edges: Ints,
    judged: bool,
) -> tuple[Ints, Floats, NDArray[np.bool_], Ints]:
    """The windows that the new points complete.

    Gives each one's row in `signal`; its start, end and `decided_at`; if they are to be `judged`,
    whether it is doubtful; and each stream's edges.
    """
    edges = np.zeros(len(indices) + 1, np.int64)
    for n in range(len(indices)):
        stream = streams[indices[n]]
        edges[n + 1] = edges[n] + max((stream.points - length - stream.next[framing]) // hop + 1, 0)
    starts, times = np.empty(edges[-1], np.int64), np.empty((3, edges[-1]))
    doubtful = np.zeros(edges[-1], np.bool_)
    for n in range(len(indices)):
        stream = streams[indices[n]]
        for i in range(edges[n], edges[n + 1]):
            point = stream.next[framing]
            stream.next[framing] = point + hop
            starts[i] = ends[n] - (stream.points - point)
            last = point_edges[n + 1] - (stream.points - point) + length - 1
            times[0, i], times[2, i] = stream.origin + point / RATE_HZ, notes[last, SEEN_AT]
            times[1, i] = min(stream.origin + (point + length) / RATE_HZ, times[2, i])
            if judged:
                sparse = notes[last, SPARSE_UNTIL] > point + length // 2
                doubtful[i] = sparse or not _has_gravity(signal[starts[i] : starts[i] + length])
    return starts, times, doubtful, edges


@register_jitable
def _has_gravity(window: Floats32) -> bool:
    x = y = z = 0.0
    for i in range(len(window)):
        x, y, z = x + window[i, 0], y + window[i, 1], z + window[i, 2]
    return bool(_GRAVITY_G[0] <= np.sqrt(x * x + y * y + z * z) / len(window) <= _GRAVITY_G[1])
