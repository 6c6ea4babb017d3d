"""Splits a window into channels that turning the phone does not change."""

import math

import numpy as np
from numba import njit

from actistream.framing.spec import RATE_HZ
from actistream.records import Floats32

SMOOTH_HZ = RATE_HZ / 2
NOISE_G = 0.01
"""Shapes are measured against at least this spread, so that a sensor's noise has no shape."""
_LIMIT_G = np.float32(16)
_1, _2, _3, _4 = map(np.uint64, (1, 2, 3, 4))

kernel = njit(cache=True, error_model="numpy", fastmath={"reassoc", "contract"})


@kernel
def dot(a: Floats32, b: Floats32, lag: int) -> float:
    """The sum of `a[t] * b[t + lag]`, for a lag of zero or more."""
    total = np.float32(0)
    for t in range(len(b) - lag):
        total += a[t] * b[np.uint64(t + lag)]  # Unsigned, so that numba checks for no wrap-around.
    return float(total)


@kernel
def centre(values: Floats32) -> float:
    """Subtract the mean in place, and return it."""
    total = 0.0
    for t in range(len(values)):
        total += values[t]
    mean = np.float32(total / len(values))
    for t in range(len(values)):
        values[t] -= mean
    return float(mean)


@kernel
def spread_of(centred: Floats32) -> float:
    return math.sqrt(dot(centred, centred, np.int64(0)) / len(centred) + NOISE_G**2)


@kernel
def smooth(window: Floats32, axes: Floats32) -> None:
    """Low-pass with a binomial filter and keep every other sample."""
    last, count = len(window) - 1, axes.shape[1]
    inner = max(min(count, (last - 2) // 2 + 1), 1)
    for k in range(3):
        axis = axes[k]
        for t in range(1, inner):
            at = np.uint64(2 * t - 2)
            axis[np.uint64(t)] = _binomial(window, k, at, at + _1, at + _2, at + _3, at + _4)
        for t in range(inner - 1, count):
            t = 0 if t < inner else t
            a, b, c = max(min(2 * t - 2, last), 0), max(min(2 * t - 1, last), 0), min(2 * t, last)
            axis[t] = _binomial(window, k, a, b, c, min(2 * t + 1, last), min(2 * t + 2, last))


@njit(inline="always")
def _binomial(window: Floats32, k: int, a: int, b: int, c: int, d: int, e: int) -> np.float32:
    outer, inner = window[a, k] + window[e, k], window[b, k] + window[d, k]
    value = (outer + np.float32(4) * inner + np.float32(6) * window[c, k]) * np.float32(1 / 16)
    return min(max(value, -_LIMIT_G), _LIMIT_G)


@kernel
def split(axes: Floats32, gravity: Floats32, channels: Floats32) -> None:
    """Fill the four channels from the centred axes."""
    gx, gy, gz = float(gravity[0]), float(gravity[1]), float(gravity[2])
    size = math.sqrt(gx * gx + gy * gy + gz * gz)
    ux, uy, uz = (gx / size, gy / size, gz / size) if size > 1e-6 else (0.0, 0.0, 1.0)
    # Any two unit vectors at right angles to gravity and to each other.
    sign = 1.0 if uz >= 0 else -1.0
    k = -1 / (sign + uz)
    px, py, pz = 1 + sign * ux * ux * k, sign * ux * uy * k, -sign * ux
    qx, qy, qz = ux * uy * k, sign + uy * uy * k, -uy
    magnitude, vertical, along, across = channels[0], channels[1], channels[2], channels[3]
    for t in range(len(vertical)):
        x, y, z = axes[0, t], axes[1, t], axes[2, t]
        magnitude[t] = math.sqrt((x + gx) ** 2 + (y + gy) ** 2 + (z + gz) ** 2)
        vertical[t] = x * ux + y * uy + z * uz
        along[t] = x * px + y * py + z * pz
        across[t] = x * qx + y * qy + z * qz
    centre(magnitude)
    now, soon = np.int64(0), np.int64(2)
    unevenness = dot(along, along, now) - dot(across, across, now)
    angle = 0.5 * math.atan2(2 * dot(along, across, now), unevenness)
    cos, sin = math.cos(angle), math.sin(angle)
    for t in range(len(vertical)):
        along[t], across[t] = cos * along[t] + sin * across[t], cos * across[t] - sin * along[t]
    # A direction has no sign of its own: take the one in which it follows the vertical.
    for channel in (along, across):
        if dot(vertical, channel, soon) < dot(channel, vertical, soon):
            for t in range(len(channel)):
                channel[t] = -channel[t]
