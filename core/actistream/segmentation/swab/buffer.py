"""The sliding buffers of many devices, as rows of a table, and the kernel that fills them."""

from typing import Any

import numpy as np
from numba import njit
from numba.extending import register_jitable

from actistream.features.gait import FEATURES, WIDTH
from actistream.records import Floats, Floats32, Ints
from actistream.segmentation.swab.boundary import NO_BOUNDARY, place, settle
from actistream.segmentation.swab.past import COUNT, MEAN, has_drifted, remember, residual
from actistream.segmentation.swab.salience import PADDED, at_rest, mean_of, salience
from actistream.table import Rows

WINDOW_S, HOP_S = 2.0, 0.5
_BUFFER_FRAMES = 24

BUFFER = np.dtype(
    [
        ("start", "f8"),  # Of the open segment. There is one while any frame is held.
        ("held", "i8"),
        ("frames", "f4", (_BUFFER_FRAMES, PADDED)),
        ("past", "f8", (3, WIDTH)),
    ]
)
CLOSED = np.dtype(
    [
        ("device", "i8"),
        ("frame", "i8"),  # The one that settled it.
        ("start", "f8"),
        ("end", "f8"),
        ("features", "i8"),  # Bit `n` stands for `FEATURES[n]`.
        ("resting", "?"),
        ("residual", "f8"),
    ]
)
"""A segment, as the kernel gives it."""

_SALIENT = float(np.log(2))  # The evidence of a step as large as the scatter around it.
_ALL_FEATURES = 2 ** len(FEATURES) - 1
_WATCHED_AT_REST = sum(2**n for n, f in enumerate(FEATURES) if f.name in ("gravity", "intensity"))


@register_jitable
def _drop(buffer: Any, count: int) -> None:
    """The oldest frames become past."""
    frames = buffer.frames
    remember(buffer.past, frames[:count])
    buffer.held -= count
    for row in range(buffer.held):
        later = np.uint64(row + count)
        for column in range(PADDED):
            frames[row, column] = frames[later, column]


@register_jitable
def _close(buffer: Any, count: int, features: int, end: float, segment: Any) -> None:
    """Make a segment of the past and the first `count` frames, and open the next.

    With no salient `features`, it has those that its model watches.
    """
    _drop(buffer, count)
    past = buffer.past
    segment.start, segment.end, segment.resting = buffer.start, end, at_rest(past[MEAN])
    segment.features = features or (_WATCHED_AT_REST if segment.resting else _ALL_FEATURES)
    segment.residual = residual(past, segment.features)
    buffer.start = end
    for row in range(len(past)):
        for column in range(WIDTH):
            past[row, column] = 0


@register_jitable
def _cut(buffer: Any, newest_centre: float, ended: bool, segment: Any) -> bool:
    """Fill in `segment`, if the buffer settles one."""
    rows, past = buffer.frames[: buffer.held], buffer.past
    end, start = (0, 0) if has_drifted(past, rows) else settle(rows, past[COUNT, 0], ended)
    if (end, start) == NO_BOUNDARY:
        return False
    position, features = 0.0, np.int64(0)
    if end:
        old, new = mean_of(rows[:end]), mean_of(rows[start:])
        position, evidence = (
            place(end, start, old, new),
            salience(rows[:end], rows[start:], old, new),
        )
        most = 0.0
        for amount in evidence:
            most = max(most, amount)
        for feature in range(len(evidence)):
            features |= (evidence[feature] >= min(_SALIENT, most)) << feature
    _close(buffer, start, features, newest_centre - (len(rows) - 0.5 - position) * HOP_S, segment)
    return True


@njit(cache=True)
def slide(
    buffers: Rows,
    indices: Ints,
    starts: Floats,
    values: Floats32,
    edges: Ints,
    end: float,
    out: Rows,
) -> int:
    """Give each device its frames and, unless `end` is NaN, end its signal there.

    Returns how many segments it wrote to `out`, which needs a row a frame, and two an end.
    """
    count, ended = 0, not np.isnan(end)
    for device, index in enumerate(indices):
        buffer, last = buffers[index], edges[device + 1]
        for frame in range(edges[device], last + ended):
            if frame == last:
                centre = end - (WINDOW_S + HOP_S) / 2  # The newest frame's, to within half a hop.
            else:
                centre = starts[frame] + WINDOW_S / 2
                if not buffer.held:
                    buffer.start = starts[frame]
                elif buffer.held == _BUFFER_FRAMES:
                    _drop(buffer, np.int64(1))
                for column in range(WIDTH):
                    buffer.frames[buffer.held, column] = values[frame, column]
                buffer.held += 1
            out[count].device, out[count].frame = device, frame
            count += _cut(buffer, centre, frame == last, out[count])
        if ended:
            _close(buffer, buffer.held, np.int64(0), end, out[count])
            count += 1
    return count
