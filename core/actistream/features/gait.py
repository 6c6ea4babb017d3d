"""The default segmenter's features: how the phone lies, and how it is being moved.

Some features have several columns, and only distances between their values are used. Turning the
phone changes none of those distances, so it does not matter how the phone is worn. The window is
tapered, so that a value hardly depends on where in a stride the window falls. Ratios are damped,
so that sensor noise in a phone at rest has no shape and no rhythm.

>>> lying = np.tile(np.float32([0, 0, 1]), (100, 1))
>>> row = GAIT.compute(lying, np.array([0]), 100)[0]
>>> row[GRAVITY : GRAVITY + 3].round(3).tolist(), round(float(np.exp(row[INTENSITY])), 3)
([0.0, 0.0, 1.0], 0.05)
"""

from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numba import njit
from numba.extending import register_jitable

from actistream.framing.spec import RATE_HZ, FeatureSet
from actistream.records import Floats32, Ints

Vector: TypeAlias = tuple[Any, Any, Any]


class Feature(NamedTuple):
    """`wander` is how far it typically moves from frame to frame within one bout of a gait."""

    name: str
    width: int
    wander: float
    turns_with_phone: bool = False


FEATURES = (
    Feature("gravity", 3, 0.069, turns_with_phone=True),  # The mean, in g.
    Feature("intensity", 1, 0.087),  # Log spread around the mean.
    Feature("bounce", 1, 0.116),  # Log spread of the speed up and down.
    Feature("sharpness", 1, 0.081),  # Log ratio of jerk to spread.
    Feature("jolt", 1, 0.286),  # Skew of the jerk along gravity: hard landings, soft push-offs.
    Feature("cadence", 1, 0.068),  # Log of the main frequency of the magnitude.
    Feature("fast_swirl", 3, 0.097, turns_with_phone=True),  # The axis that acceleration turns on,
    Feature("slow_swirl", 3, 0.108, turns_with_phone=True),  # which shows how the axes take turns.
    Feature("shape", 6, 0.148, turns_with_phone=True),  # The covariance over its trace.
    Feature("spectrum", 9, 0.165),  # Each frequency's part in the spread.
)
EDGES = np.cumsum([0, *(feature.width for feature in FEATURES)])
"""Feature `f` has the columns from `EDGES[f]` to `EDGES[f + 1]`."""

GRAVITY, INTENSITY, BOUNCE, SHARPNESS, _JOLT, _CADENCE = map(int, EDGES[:6])
_FAST, _SLOW, _SHAPE, _SPECTRUM, WIDTH = map(int, EDGES[6:])

NOISE_G = 0.05
NOISE_M_S = 0.03
_DAMPING = (2 * NOISE_G) ** 2
_STANDARD_GRAVITY = 9.80665
_JERK_LAG, _FAST_LAG, _SLOW_LAG = 2, 2, 9
_FREQUENCIES_HZ = np.array([1, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6])
_STEP_FREQUENCIES, _USUAL_CADENCE_HZ = 6, 2.0
_X, _Y, _Z, _MAGNITUDE = range(4)

# A window is held with a row for each channel, in single precision, and padded to whole vectors
# with points of no weight. The compiler can then turn every sum over it into vector instructions.
_VECTOR = 8
_SUMS = {"fastmath": {"reassoc", "contract"}, "error_model": "numpy"}
_ZERO = np.float32(0)


@register_jitable(**_SUMS)
def _centre(signal: Floats32, start: int, length: int, taper: Floats32, out: Floats32) -> Vector:
    """Fill `out` with x, y, z and the magnitude, each less its mean. Returns the mean."""
    for i in range(length):
        at = np.uint64(start + i)
        out[_X, i], out[_Y, i], out[_Z, i] = signal[at, _X], signal[at, _Y], signal[at, _Z]
    for i in range(length):
        x, y, z = out[_X, i], out[_Y, i], out[_Z, i]
        out[_MAGNITUDE, i] = np.sqrt(x * x + y * y + z * z)
    x = y = z = magnitude = _ZERO
    for i in range(len(taper)):
        x += taper[i] * out[_X, i]
        y += taper[i] * out[_Y, i]
        z += taper[i] * out[_Z, i]
        magnitude += taper[i] * out[_MAGNITUDE, i]
    for channel, mean in enumerate((x, y, z, magnitude)):
        for i in range(length):
            out[channel, i] -= mean
    return x, y, z


@register_jitable(**_SUMS)
def _shape(centred: Floats32, taper: Floats32, row: Floats32) -> float:
    """Returns the trace, the variance of all three axes together."""
    xx = yy = zz = xy = xz = yz = _ZERO
    for i in range(len(taper)):
        x, y, z, weight = centred[_X, i], centred[_Y, i], centred[_Z, i], taper[i]
        xx, yy, zz = xx + weight * x * x, yy + weight * y * y, zz + weight * z * z
        xy, xz, yz = xy + weight * x * y, xz + weight * x * z, yz + weight * y * z
    twice = np.float32(np.sqrt(2))  # These stand twice in the matrix.
    for column, value in enumerate((xx, yy, zz, twice * xy, twice * xz, twice * yz)):
        row[_SHAPE + column] = value / (xx + yy + zz + _DAMPING)
    return float(xx + yy + zz)


@register_jitable(**_SUMS)
def _swirl(centred: Floats32, taper: Floats32, lag: int, variance: float) -> Vector:
    """The mean cross product of each point with the one `lag` later."""
    x = y = z = _ZERO
    for i in range(len(taper)):
        j = np.uint64(i + lag)
        x += taper[i] * (centred[_Y, i] * centred[_Z, j] - centred[_Z, i] * centred[_Y, j])
        y += taper[i] * (centred[_Z, i] * centred[_X, j] - centred[_X, i] * centred[_Z, j])
        z += taper[i] * (centred[_X, i] * centred[_Y, j] - centred[_Y, i] * centred[_X, j])
    return x / (variance + _DAMPING), y / (variance + _DAMPING), z / (variance + _DAMPING)


@register_jitable(**_SUMS)
def _jerk(centred: Floats32, taper: Floats32, variance: float, row: Floats32) -> None:
    """Sharpness and jolt."""
    up_x, up_y, up_z = row[GRAVITY], row[GRAVITY + 1], row[GRAVITY + 2]
    scale = np.float32(1 / np.sqrt(up_x**2 + up_y**2 + up_z**2 + NOISE_G**2))
    total = square = cube = _ZERO
    for i in range(len(taper)):
        x = centred[_X, i + _JERK_LAG] - centred[_X, i]
        y = centred[_Y, i + _JERK_LAG] - centred[_Y, i]
        z = centred[_Z, i + _JERK_LAG] - centred[_Z, i]
        vertical = (x * up_x + y * up_y + z * up_z) * scale
        total += taper[i] * (x * x + y * y + z * z)
        square += taper[i] * vertical * vertical
        cube += taper[i] * vertical * vertical * vertical
    row[SHARPNESS] = np.log((total + NOISE_G**2) / (variance + NOISE_G**2)) / 2
    row[_JOLT] = cube / np.sqrt(square + _DAMPING) ** 3


@register_jitable(**_SUMS)
def _speed_variance(centred: Floats32, taper: Floats32) -> float:
    """Of the speed up and down, in m/s. To first order the magnitude is the vertical axis."""
    speed = mean = square = 0.0
    for i in range(len(taper)):
        speed += centred[_MAGNITUDE, i]
        mean += taper[i] * speed
        square += taper[i] * speed * speed
    return max(square - mean * mean, 0.0) * (_STANDARD_GRAVITY / RATE_HZ) ** 2


@register_jitable(**_SUMS)
def _rhythm(centred: Floats32, waves: Floats32, variance: float, row: Floats32) -> None:
    """The spectrum and the cadence, in which the strongest frequency counts for the most."""
    weight = (NOISE_G**2 / 4) ** 2
    weighted_hz = weight * _USUAL_CADENCE_HZ
    for tone in range(len(waves)):
        xc = xs = yc = ys = zc = zs = mc = ms = _ZERO
        for i in range(waves.shape[2]):
            cosine, sine = waves[tone, 0, i], waves[tone, 1, i]
            xc, xs = xc + cosine * centred[_X, i], xs + sine * centred[_X, i]
            yc, ys = yc + cosine * centred[_Y, i], ys + sine * centred[_Y, i]
            zc, zs = zc + cosine * centred[_Z, i], zs + sine * centred[_Z, i]
            mc, ms = mc + cosine * centred[_MAGNITUDE, i], ms + sine * centred[_MAGNITUDE, i]
        power = xc * xc + xs * xs + yc * yc + ys * ys + zc * zc + zs * zs
        row[_SPECTRUM + tone] = np.sqrt(power / (variance + _DAMPING))
        if tone < _STEP_FREQUENCIES:
            strength = float(mc * mc + ms * ms) ** 2
            weight, weighted_hz = weight + strength, weighted_hz + strength * _FREQUENCIES_HZ[tone]
    row[_CADENCE] = np.log(weighted_hz / weight)


@njit(cache=True, error_model="numpy")
def _describe(
    signal: Floats32, starts: Ints, length: int, tapers: Floats32, waves: Floats32
) -> Floats32:
    rows = np.empty((len(starts), WIDTH), np.float32)
    centred = np.zeros((4, tapers.shape[1] + 2 * _VECTOR), np.float32)
    taper, for_jerk, for_fast, for_slow = tapers[0], tapers[1], tapers[2], tapers[3]
    for frame, start in enumerate(starts):
        row = rows[frame]
        row[GRAVITY], row[GRAVITY + 1], row[GRAVITY + 2] = _centre(
            signal, start, length, taper, centred
        )
        variance = _shape(centred, taper, row)
        row[INTENSITY] = np.log(variance + NOISE_G**2) / 2
        row[BOUNCE] = np.log(_speed_variance(centred, taper) + NOISE_M_S**2) / 2
        _jerk(centred, for_jerk, variance, row)
        row[_FAST], row[_FAST + 1], row[_FAST + 2] = _swirl(centred, for_fast, _FAST_LAG, variance)
        row[_SLOW], row[_SLOW + 1], row[_SLOW + 2] = _swirl(centred, for_slow, _SLOW_LAG, variance)
        _rhythm(centred, waves, variance, row)
    return rows


@cache
def _tapers_and_waves(length: int) -> tuple[Floats32, Floats32]:
    """A taper for single points, and one for each lag that weighs a pair by its middle."""
    taper = np.hanning(length + 2)[1:-1]
    tapers = np.zeros((4, length + -length % _VECTOR))
    for row, lag in zip(tapers, (0, _JERK_LAG, _FAST_LAG, _SLOW_LAG), strict=True):
        pairs = taper[lag - lag // 2 : length - lag // 2]
        row[: len(pairs)] = pairs / taper.sum()
    phase = 2 * np.pi * np.outer(_FREQUENCIES_HZ, np.arange(tapers.shape[1])) / RATE_HZ
    waves = np.stack([np.cos(phase), np.sin(phase)], axis=1) * tapers[0]
    return tapers.astype(np.float32), waves.astype(np.float32)


def _compute(signal: Floats32, starts: Ints, length: int) -> Floats32:
    return _describe(signal, starts, length, *_tapers_and_waves(length))


_NAMES = tuple(
    name if width == 1 else f"{name}_{column}"
    for name, width, *_ in FEATURES
    for column in range(width)
)
GAIT = FeatureSet("gait", _NAMES, _compute)
