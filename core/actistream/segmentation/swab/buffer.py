"""The sliding buffers of many devices, as rows of a table, and the kernel that fills them."""

from typing import Any

import numpy as np
from numba import njit
from numba.extending import register_jitable

from actistream.features.gait import WIDTH
from actistream.records import Floats32, Ints
from actistream.segmentation.swab.boundary import NO_BOUNDARY, settle
from actistream.segmentation.swab.past import COUNT, has_drifted, remember
from actistream.segmentation.swab.salience import PADDED
from actistream.table import Rows

BUFFER_FRAMES = 24
BUFFER = np.dtype(
    [("held", "i8"), ("frames", "f4", (BUFFER_FRAMES, PADDED)), ("past", "f8", (3, WIDTH))]
)


@register_jitable
def _append(buffer: Any, frame: Floats32) -> None:
    """In a full buffer the oldest frame becomes past."""
    frames = buffer.frames
    if buffer.held == BUFFER_FRAMES:
        remember(buffer.past, frames[:1])
        buffer.held -= 1
        for row in range(BUFFER_FRAMES - 1):
            for column in range(PADDED):
                frames[row, column] = frames[row + 1, column]
    for column in range(WIDTH):
        frames[buffer.held, column] = frame[column]
    buffer.held += 1


@njit(cache=True)
def slide(buffers: Rows, indices: Ints, values: Floats32, edges: Ints) -> Ints:
    """Give each device its frames, up to the first that settles a boundary.

    Returns a row for each boundary: the device, how many of its frames it took, and where in its
    buffer the old segment ends and the new one starts. (0, 0) is the buffer's start.
    """
    boundaries, count = np.empty((len(indices), 4), np.int64), 0
    for device, index in enumerate(indices):
        buffer = buffers[index]
        for frame in range(edges[device], edges[device + 1]):
            _append(buffer, values[frame])
            rows, past = buffer.frames[: buffer.held], buffer.past
            end, start = (0, 0) if has_drifted(past, rows) else settle(rows, past[COUNT, 0], False)
            if (end, start) != NO_BOUNDARY:
                for column, value in enumerate((device, frame + 1 - edges[device], end, start)):
                    boundaries[count, column] = value
                count += 1
                break
    return boundaries[:count]
