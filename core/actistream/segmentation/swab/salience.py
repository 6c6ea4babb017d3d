"""Which features are stable on both sides of a boundary, and salient across it."""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from actistream.features.gait import EDGES, FEATURES, GRAVITY, INTENSITY, NOISE_G, WIDTH
from actistream.records import Floats, Floats32

PADDED = WIDTH + -WIDTH % 8
"""The columns of a buffered frame: its features, then zeros up to a whole number of vectors."""
VECTORISED: dict[str, Any] = {"fastmath": {"reassoc", "contract"}, "error_model": "numpy"}

REST_INTENSITY = float(np.log(np.hypot(0.11, NOISE_G)))
"""A spread of 0.11 g parts the two models of a segment, rest and motion."""

_FEATURES = len(FEATURES)
_FEATURE_OF = np.searchsorted(EDGES, np.arange(WIDTH + 1), "right") - 1
_FLOORS = np.array([0.25 * feature.wander**2 for feature in FEATURES])
_TURNS_WITH_PHONE = np.array([feature.turns_with_phone for feature in FEATURES])
_TURNED_G = 0.7  # 41°: more than a change of gait tilts a phone.
_TURNED_WEIGHT = 1.5  # Makes up, in part, for the features left out.
_NEW_SIDE_CAUTION = 1.4  # Few frames understate a variance.


@register_jitable(**VECTORISED)
def mean_of(rows: Floats32) -> Floats32:
    mean, share = np.zeros(rows.shape[1], np.float32), np.float32(1 / len(rows))
    for frame in range(len(rows)):
        for column in range(rows.shape[1]):
            mean[column] += share * rows[frame, column]
    return mean


@register_jitable
def at_rest(frame: Floats | Floats32) -> bool:
    return bool(frame[INTENSITY] < REST_INTENSITY)


@register_jitable
def gravity_g(frame: Floats32) -> float:
    return float(np.sqrt(frame[GRAVITY] ** 2 + frame[GRAVITY + 1] ** 2 + frame[GRAVITY + 2] ** 2))


@register_jitable
def tilt_g(old: Floats | Floats32, new: Floats32) -> float:
    """How far gravity has moved. For small angles this is the angle in radians."""
    squared = 0.0
    for column in range(GRAVITY, GRAVITY + 3):
        squared += (new[column] - old[column]) ** 2
    return np.sqrt(squared)


@register_jitable(fastmath={"contract"}, error_model="numpy")
def _add_scatter(
    rows: Floats32, mean: Floats32, step: Floats32, weight: float, sums: Floats
) -> None:
    """Each feature's variance along its `step`, times that step squared."""
    share = weight / len(rows)
    for frame in range(len(rows)):
        along = np.float32(0)
        for column in range(WIDTH):  # One flat loop, which the compiler unrolls.
            along += (rows[frame, column] - mean[column]) * step[column]
            if _FEATURE_OF[column] != _FEATURE_OF[column + 1]:
                sums[_FEATURE_OF[column]] += share * (along * along)
                along = np.float32(0)


@register_jitable(error_model="numpy")
def salience(before: Floats32, after: Floats32, old: Floats32, new: Floats32) -> Floats:
    """Each feature's evidence for a boundary: log(1 + Fisher's ratio), given each side's mean.

    So a feature counts when its step is large beside its own scatter, here and now, and no one
    feature can count for much. When a phone in motion has been turned over, the features that
    turn with it say nothing about the wearer, and are left out.
    """
    turned = not at_rest(old) and not at_rest(new) and tilt_g(old, new) > _TURNED_G
    evidence, step = np.zeros(_FEATURES), np.empty_like(old)
    for column in range(len(step)):
        step[column] = new[column] - old[column]
    _add_scatter(before, old, step, 1.0, evidence)
    _add_scatter(after, new, step, _NEW_SIDE_CAUTION, evidence)
    for feature in range(_FEATURES):
        scatter, size = evidence[feature], 0.0
        for column in range(EDGES[feature], EDGES[feature + 1]):
            size += step[column] ** 2
        counts = size > 0 and not (turned and _TURNS_WITH_PHONE[feature])
        ratio = size * size / (scatter + size * _FLOORS[feature]) if counts else 0.0
        evidence[feature] = np.log(1 + ratio) * (_TURNED_WEIGHT if turned else 1.0)
    return evidence
