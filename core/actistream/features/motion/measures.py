"""What is measured of the channels. Each writes at the start of `out`, and returns the rest."""

import math

import numpy as np

from actistream.features.motion.channels import NOISE_G, SMOOTH_HZ, centre, dot, kernel, spread_of
from actistream.records import Floats32

PARTS = 8
LAGS = 44
BANDS_HZ = (0.4, 0.9, 1.4, 1.9, 2.4, 3.0, 3.7, 4.5, 5.5, 7.0)
SHAPE_LAGS = (-8, -6, -4, -3, -2, -1, 0, 1, 2, 3, 4, 6, 8)
_REST_G = 0.06


def _band_filters() -> Floats32:
    """Weights that turn an autocorrelation into power near each band (Blackman and Tukey)."""
    lag_s = np.arange(LAGS) / SMOOTH_HZ
    width_hz = 0.5 * np.gradient(BANDS_HZ)[:, None]
    taper = np.exp(-2 * (np.pi * width_hz * lag_s) ** 2)
    filters = taper * np.cos(2 * np.pi * np.outer(BANDS_HZ, lag_s))
    filters[:, 1:] *= 2
    return (filters * width_hz / 5).astype(np.float32)


_BAND_FILTERS = _band_filters()


@kernel
def moments(centred: Floats32, out: Floats32) -> Floats32:
    cubes = fourths = sizes = low = high = np.float32(0)
    for t in range(len(centred)):
        value = centred[t]
        cubes += value * value * value
        fourths += value * value * value * value
        sizes += abs(value)
    for t in range(len(centred)):
        low, high = min(low, centred[t]), max(high, centred[t])
    std, count = spread_of(centred), len(centred)
    out[0] = math.log(std)
    out[1] = cubes / (count * std**3)
    out[2] = math.log(1 + fourths / (count * std**4))
    out[3], out[4], out[5] = low / std, high / std, sizes / (count * std)
    return out[6:]


@kernel
def _correlate(a: Floats32, b: Floats32, first_lag: int, lags: int) -> Floats32:
    """The sums of `a[t] * b[t + lag]` for the lags from `first_lag` on, which is zero or less.

    Padding to whole vectors, and four lags at a time, make it three times as fast as `dot`.
    """
    whole, lags = (len(a) + 31) // 32 * 32, (lags + 3) // 4 * 4
    work = np.zeros(2 * (whole + lags), np.float32)
    left, right, sums = work[:whole], work[whole : 2 * whole + lags], work[2 * whole + lags :]
    for t in range(len(a)):
        left[t], right[np.uint64(t - first_lag)] = a[t], b[t]
    for lag in range(0, lags, 4):
        p = q = r = s = np.float32(0)
        for t in range(whole):
            value, at = left[t], t + lag
            p, q = p + value * right[np.uint64(at)], q + value * right[np.uint64(at + 1)]
            r, s = r + value * right[np.uint64(at + 2)], s + value * right[np.uint64(at + 3)]
        sums[lag], sums[lag + 1], sums[lag + 2], sums[lag + 3] = p, q, r, s
    return sums


@kernel
def autocorrelate(centred: Floats32, correlation: Floats32) -> None:
    sums = _correlate(centred, centred, np.int64(0), np.int64(LAGS))
    scale = np.float32(1 / (sums[0] + len(centred) * NOISE_G**2))
    for lag in range(LAGS):
        correlation[lag] = sums[lag] * scale


@kernel
def _strongest(correlation: Floats32, first: int, last: int) -> int:
    best = first
    for lag in range(first, min(last + 1, LAGS)):
        if correlation[lag] > correlation[best]:
            best = lag
    return best


@kernel
def rhythm(correlations: Floats32, out: Floats32) -> Floats32:
    """The time of a step, how well each channel repeats with it, and each channel's spectrum."""
    step = _strongest(correlations[0], np.int64(7), np.int64(20))
    out[0] = math.log(step / SMOOTH_HZ)
    out = out[1:]
    for channel in range(len(correlations)):
        row = correlations[channel]
        out[0], out[1] = row[step // 2], row[step]
        out[2] = row[_strongest(row, 2 * step - 2, 2 * step + 2)]
        for band in range(len(_BAND_FILTERS)):
            power = np.float32(0)
            for lag in range(LAGS):
                power += row[lag] * _BAND_FILTERS[band, lag]
            out[3 + band] = math.log(max(float(power), 0.0) + 0.003)
        out = out[3 + len(_BAND_FILTERS) :]
    return out


@kernel
def _shape(weights: Floats32, centred: Floats32, out: Floats32) -> Floats32:
    """A channel's mean course around the moments that `weights` stresses."""
    scale, first = 1 / spread_of(centred), np.int64(SHAPE_LAGS[0])
    sums = _correlate(weights, centred, first, SHAPE_LAGS[-1] - first + 1)
    for index in range(len(SHAPE_LAGS)):
        out[index] = sums[SHAPE_LAGS[index] - first] * scale
    return out[len(SHAPE_LAGS) :]


@kernel
def _stress(centred: Floats32, sign: float, weights: Floats32) -> None:
    """Weights that add up to at most 1 and pick out peaks, or troughs if `sign` is -1."""
    total = len(centred) * NOISE_G**2
    for t in range(len(centred)):
        weights[t] = max(sign * centred[t], 0.0) ** 2
        total += weights[t]
    for t in range(len(centred)):
        weights[t] *= np.float32(1 / total)


@kernel
def step_shapes(channels: Floats32, spare: Floats32, out: Floats32) -> Floats32:
    magnitude, along, across = channels[0], channels[2], channels[3]
    weights, sideways = spare[0], spare[1]
    for t in range(len(sideways)):
        sideways[t] = math.sqrt(along[t] ** 2 + across[t] ** 2)
    centre(sideways)
    _stress(magnitude, 1.0, weights)
    out = _shape(weights, sideways, _shape(weights, along, _shape(weights, magnitude, out)))
    _stress(magnitude, -1.0, weights)
    return _shape(weights, along, _shape(weights, magnitude, out))


@kernel
def _part_mean(values: Floats32, part: int) -> float:
    first, last = part * len(values) // PARTS, (part + 1) * len(values) // PARTS
    total = 0.0
    for t in range(first, last):
        total += values[t]
    return total / (last - first)


@kernel
def course(channels: Floats32, jerk_power: Floats32, out: Floats32) -> Floats32:
    """How lift, vigour and tilt change through the window, which shows where a change lies."""
    scale = 1 / spread_of(channels[0])
    for part in range(PARTS):
        tilt = math.sqrt(_part_mean(channels[2], part) ** 2 + _part_mean(channels[3], part) ** 2)
        out[3 * part] = _part_mean(channels[0], part) * scale
        out[3 * part + 1] = 0.5 * math.log(_part_mean(jerk_power, part) + NOISE_G**2)
        out[3 * part + 2] = math.log(tilt + NOISE_G)
    return out[3 * PARTS :]


@kernel
def orientation(axes: Floats32, gravity: Floats32, vertical: Floats32, out: Floats32) -> None:
    now, count = np.int64(0), len(vertical)
    lift, spreads = (
        spread_of(vertical),
        (spread_of(axes[0]), spread_of(axes[1]), spread_of(axes[2])),
    )
    rest = 1 / (1 + (lift / _REST_G) ** 2)
    for k in range(3):
        out[k] = gravity[k] * rest
    out = out[3:]
    for k in range(3):
        axis, following, std = axes[k], axes[(k + 1) % 3], spreads[k]
        out[4 * k], out[4 * k + 1] = gravity[k], math.log(std)
        out[4 * k + 2] = dot(axis, following, now) / (count * std * spreads[(k + 1) % 3])
        out[4 * k + 3] = dot(axis, vertical, now) / (count * std * lift)
        for part in range(PARTS):
            out[12 + k * PARTS + part] = math.asinh(10 * _part_mean(axis, part))
