"""The frames of the open segment that have slid out of the buffer, as three rows of sums."""

import numpy as np
from numba.extending import register_jitable

from actistream.features.gait import EDGES, INTENSITY, WIDTH
from actistream.records import Floats, Floats32
from actistream.segmentation.swab.pieces import WEIGHTS
from actistream.segmentation.swab.salience import at_rest, tilt_g

COUNT, MEAN, SQUARES = range(3)

_LEAST_FRAMES = 24
_DRIFT_INTENSITY = float(np.log(1.6))
_DRIFT_TILT_G = 0.7


@register_jitable(error_model="numpy")
def remember(past: Floats, rows: Floats32) -> None:
    """Welford's update, which stays exact however long the segment."""
    for frame in range(len(rows)):
        for column in range(WIDTH):
            step = rows[frame, column] - past[MEAN, column]
            past[COUNT, column] += 1
            past[MEAN, column] += step / past[COUNT, column]
            past[SQUARES, column] += step * (rows[frame, column] - past[MEAN, column])


@register_jitable
def has_drifted(past: Floats, rows: Floats32) -> bool:
    """Whether every frame is far from the past, after a change too slow to show in the buffer."""
    mean = past[MEAN]
    stronger = weaker = tilted = past[COUNT, 0] >= _LEAST_FRAMES
    for frame in range(len(rows)):
        rise = rows[frame, INTENSITY] - mean[INTENSITY]
        stronger = stronger and rise > _DRIFT_INTENSITY
        weaker = weaker and rise < -_DRIFT_INTENSITY
        tilted = tilted and at_rest(mean) and tilt_g(mean, rows[frame]) > _DRIFT_TILT_G
        if not (stronger or weaker or tilted):
            return False
    return True


@register_jitable(error_model="numpy")
def residual(past: Floats, features: int) -> float:
    """The mean squared distance from their means of some features, in units of their usual wander.

    Bit `n` of `features` stands for feature `n`.
    """
    total, chosen = 0.0, 0
    for feature in range(len(EDGES) - 1):
        if features >> feature & 1:
            chosen += 1
            for column in range(EDGES[feature], EDGES[feature + 1]):
                total += past[SQUARES, column] * WEIGHTS[column] ** 2
    return total / (chosen * past[COUNT, 0])
