"""Recovers the trunk's movement from a gait recorded on a limb.

Left and right limbs swing half a stride apart. So the mean of a signal and itself one step later
is the mean of both limbs, in which the swing cancels and the movement of the body remains.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from scipy.ndimage import median_filter, uniform_filter1d

from actistream.framing import RATE_HZ
from actistream.recognition.training.augmentation import sample_at
from actistream.records import Floats, Floats32

_HOP = RATE_HZ // 2
_REACH = 3 * RATE_HZ // 2
_SHORTER_WINS = 0.004  # Per sample of lag, so that three steps are not taken for a stride.


class Strides(NamedTuple):
    """A gait in the body's own axes: forward, sideways and up, in g and without gravity.

    Args:
        trunk: What is the same in every step.
        sway: What changes sign from step to step.
        phase: In radians. It gains a turn with each step, and is whole as the body is pushed up.
    """

    trunk: Floats
    sway: Floats
    phase: Floats


def strides_of(signal: Floats32, stride_s: tuple[float, float]) -> Strides:
    """Take apart a gait whose strides last from `stride_s[0]` to `stride_s[1]` seconds."""
    times = np.arange(len(signal))
    pose = uniform_filter1d(signal, 3 * RATE_HZ, axis=0, mode="reflect")
    movement = signal - pose
    lags = _stride_lags(movement.ravel(), *(round(s * RATE_HZ) for s in stride_s))
    stride = np.interp(times, np.arange(len(lags)) * _HOP, median_filter(lags, 3, mode="nearest"))
    before, after = (sample_at(movement, times + side * stride / 4) for side in (-1, 1))
    axes = body_axes(signal.mean(axis=0), before + after)
    trunk, sway = (before + after) @ axes / 2, (before - after) @ axes / 2
    steady = np.cumsum(4 * np.pi / stride)
    ahead = uniform_filter1d(trunk[:, 2] * np.exp(-1j * steady), 2 * RATE_HZ)
    return Strides(trunk, sway, steady + np.unwrap(np.angle(ahead)))


def body_axes(gravity: Floats | Floats32, movement: Floats) -> Floats:
    """Columns for forward, sideways and up. Forward is where most level movement lies."""
    up = gravity / max(float(np.linalg.norm(gravity)), 1e-9)
    level = np.eye(3) - np.outer(up, up)
    spread = level @ (movement.T @ movement + np.eye(3)) @ level
    axes: Floats = np.linalg.eigh(spread).eigenvectors[:, ::-1]
    return axes * np.where(up @ axes < 0, -1, 1)


@njit(cache=True, fastmath=True)
def _stride_lags(flat: Floats32, shortest: int, longest: int) -> Floats:
    """For each `_HOP` samples, the lag at which the three axes around it repeat best."""
    count = len(flat) // 3
    lags = np.full(count // _HOP + 1, (shortest + longest) / 2)
    for index in range(len(lags)):
        first = max(min(index * _HOP - _REACH - longest // 2, count - 2 * _REACH - longest), 0)
        size, best = 3 * min(2 * _REACH, count - longest - first), -np.inf
        for lag in range(shortest, longest + 1 if size > 0 else 0):
            early, late = flat[3 * first :][:size], flat[3 * (first + lag) :][:size]
            shared = power = np.float32(1e-9)
            for t in range(size):
                shared += early[t] * late[t]
                power += early[t] * early[t] + late[t] * late[t]
            score = float(2 * shared / power) - _SHORTER_WINS * lag
            if score > best:
                best, lags[index] = score, lag
    return lags
