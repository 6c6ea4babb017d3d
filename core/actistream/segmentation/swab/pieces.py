"""Bottom-up merging of a buffer of frames, which proposes where a boundary may lie."""

import numpy as np
from numba.extending import register_jitable

from actistream.features.gait import FEATURES
from actistream.records import Floats32
from actistream.segmentation.swab.salience import PADDED, VECTORISED

WEIGHTS = np.array([1 / f.wander for f in FEATURES for _ in range(f.width)])
"""Puts every column in units of its feature's usual wander."""
_PADDED_WEIGHTS = np.pad(WEIGHTS, (0, PADDED - len(WEIGHTS))).astype(np.float32)


@register_jitable(**VECTORISED)
def _merge_cost(means: Floats32, left: int, right: int, end: int) -> float:
    """What the residual sum of squares grows by. A piece's mean is in the row of its start."""
    distance = np.float32(0)
    for column in range(means.shape[1]):
        step = means[left, column] - means[right, column]
        distance += step * step
    return float(distance) * (right - left) * (end - right) / (end - left)


@register_jitable(error_model="numpy")
def three_pieces(rows: Floats32) -> tuple[int, int]:
    """Merge the cheapest neighbours until three pieces are left, and give the two inner edges.

    Three, because one state often leads to another through a passage that is like neither.

    >>> rows = np.repeat(np.eye(3, PADDED, dtype=np.float32), [5, 2, 4], axis=0)
    >>> [int(edge) for edge in three_pieces(rows)]
    [5, 7]
    """
    count, width = rows.shape
    means, costs, links = np.empty_like(rows), np.empty(count), np.empty((2, count + 1), np.uint64)
    previous, following = links[0], links[1]
    for frame in range(count):
        previous[frame + 1], following[frame] = frame, frame + 1
        for column in range(width):
            means[frame, column] = rows[frame, column] * _PADDED_WEIGHTS[column]
    for edge in range(1, count):
        costs[edge] = _merge_cost(means, previous[edge], np.uint64(edge), following[edge])
    for _ in range(count - 3):
        edge, least = 0, np.inf
        for other in range(1, count):
            if costs[other] < least:
                edge, least = other, costs[other]
        left, right, end = previous[edge], np.uint64(edge), following[edge]
        share = np.float32((end - right) / (end - left))
        for column in range(width):
            means[left, column] += share * (means[right, column] - means[left, column])
        following[left], previous[end], costs[right] = end, left, np.inf
        if left > 0:
            costs[left] = _merge_cost(means, previous[left], left, end)
        if end < count:
            costs[end] = _merge_cost(means, left, end, following[end])
    return int(following[0]), int(following[following[0]])
