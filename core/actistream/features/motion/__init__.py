"""The starter models' features: how the phone moves, and then how it is held.

The signal is smoothed to about 7 Hz, so that a 20 Hz and a 500 Hz phone look alike, and split into
four channels that turning the phone does not change: its magnitude, its part along gravity, and
its parts along and across the main horizontal direction of movement. `STRIDE` has all of
`MOTION`, and then the harmonics of the stride.
"""

import numpy as np

from actistream.features.motion.channels import centre, kernel, smooth, split
from actistream.features.motion.harmonics import HARMONIC_NAMES, harmonics
from actistream.features.motion.measures import (
    BANDS_HZ,
    LAGS,
    PARTS,
    SHAPE_LAGS,
    autocorrelate,
    course,
    moments,
    orientation,
    rhythm,
    step_shapes,
)
from actistream.framing.spec import FeatureSet
from actistream.records import Floats32, Ints

_CHANNELS = ("magnitude", "vertical", "along", "across")
_MOMENTS = ("log_std", "skew", "log_kurtosis", "min", "max", "mean_abs")
_RHYTHM = ("at_half_step", "at_step", "at_stride", *(f"band_{hz}_hz" for hz in BANDS_HZ))
_SHAPES = ("peak_magnitude", "peak_along", "peak_sideways", "trough_magnitude", "trough_along")

ORIENTATION_FREE = (
    *(f"{c}{order}_{name}" for c in _CHANNELS for order in ("", "_jerk") for name in _MOMENTS),
    "log_step_s",
    *(f"{channel}_{name}" for channel in _CHANNELS for name in _RHYTHM),
    *(f"{shape}_{lag}" for shape in _SHAPES for lag in SHAPE_LAGS),
    *(f"part_{p}_{name}" for p in range(PARTS) for name in ("lift", "log_jerk", "log_tilt")),
)
POSE_AT_REST = ("rest_x", "rest_y", "rest_z")
"""Gravity while the phone lies still, fading to nothing as it moves."""
_ORIENTED = (
    *POSE_AT_REST,
    *(f"{name}_{axis}" for axis in "xyz" for name in ("mean", "log_std", "with_next", "with_up")),
    *(f"part_{part}_{axis}" for axis in "xyz" for part in range(PARTS)),
)
_WIDTH = len(ORIENTATION_FREE) + len(_ORIENTED)
_HARMONIC_WIDTH = len(HARMONIC_NAMES)


@kernel
def _compute(signal: Floats32, starts: Ints, length: int, width: int) -> Floats32:
    count = max(length // 2, PARTS)
    rows = np.empty((len(starts), width), np.float32)
    work = np.empty((11, count), np.float32)
    axes, channels, spare, jerk, jerk_power = work[:3], work[3:7], work[7:9], work[9], work[10]
    correlations = np.empty((len(_CHANNELS), LAGS), np.float32)
    gravity = np.empty(3, np.float32)
    for row in range(len(starts)):
        smooth(signal[starts[row] : starts[row] + length], axes)
        for k in range(3):
            gravity[k] = centre(axes[k])
        split(axes, gravity, channels)
        out = rows[row]
        for t in range(count):
            jerk[t] = jerk_power[t] = 0
        for index in range(len(_CHANNELS)):
            channel = channels[index]
            for t in range(1, count):
                jerk[t] = channel[t] - channel[t - 1]
                jerk_power[t] += jerk[t] ** 2
            out = moments(jerk, moments(channel, out))
            autocorrelate(channel, correlations[index])
        out = course(channels, jerk_power, step_shapes(channels, spare, rhythm(correlations, out)))
        orientation(axes, gravity, channels[1], out)
        if width > _WIDTH:
            harmonics(channels, correlations, rows[row, _WIDTH:])
    return rows


@kernel
def _motion(signal: Floats32, starts: Ints, length: int) -> Floats32:
    return _compute(signal, starts, length, np.int64(_WIDTH))


@kernel
def _stride(signal: Floats32, starts: Ints, length: int) -> Floats32:
    return _compute(signal, starts, length, np.int64(_WIDTH + _HARMONIC_WIDTH))


MOTION = FeatureSet("motion", ORIENTATION_FREE + _ORIENTED, _motion)
STRIDE = FeatureSet("stride", MOTION.names + HARMONIC_NAMES, _stride)
