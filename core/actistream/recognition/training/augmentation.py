"""Plausible variants of a recording: another gait, another pocket, another phone."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import lfilter
from scipy.spatial.transform import Rotation

from actistream.framing import RATE_HZ
from actistream.recognition.training.sessions import Bout
from actistream.records import Floats, Floats32

SPARE = 1.4
"""A bout this many times as long as its variant is enough at any tempo."""

# How far variants stray, each as a standard deviation.
_WANDER = 0.5  # Of tempo and vigour within a sequence, as a share of that between sequences.
_STRETCH = 0.1
_TILT_DEGREES = 5.0
_SWING = 0.12  # A loose phone turns with each step,
_RATTLE = 0.2  # and rings after each jolt.


class Variety(NamedTuple):
    """How far variants stray.

    Args:
        tempo: The standard deviation of the logarithm of a factor on the speed.
        vigour: The same, of a factor on the size of the movement.
        inertia: The size also grows with the speed to this power.
    """

    tempo: float
    vigour: float
    inertia: float


def vary(bout: Bout, length: int, variety: Variety, rng: np.random.Generator) -> Bout:
    """A variant of the bout's start, `length` samples long."""
    pace = np.clip(_factor(variety.tempo, length, rng), 1 / SPARE, SPARE)
    positions = pace.cumsum().clip(max=len(bout.labels) - 1)
    signal = sample_at(bout.signal, positions)
    pose = uniform_filter1d(signal, round(1.2 * RATE_HZ), axis=0, mode="nearest")
    stretch = np.eye(3) + rng.normal(0, _STRETCH, (3, 3))
    vigour = _factor(variety.vigour, length, rng) * pace**variety.inertia
    movement = (signal - pose) @ stretch * vigour[:, None]
    signal = pose + movement + _ringing(movement, rng.uniform(3, 12), rng) * _RATTLE
    signal += np.cross(_ringing(movement, rng.uniform(0.6, 1.8), rng) * _SWING, signal)
    tilt = Rotation.from_rotvec(rng.normal(0, _TILT_DEGREES, 3), degrees=True)
    signal = _other_sensor(signal @ tilt.as_matrix(), rng)
    return Bout(
        np.ascontiguousarray(signal, np.float32), bout.labels[positions.round().astype(int)]
    )


def _factor(spread: float, length: int, rng: np.random.Generator) -> Floats:
    """A factor for each sample, which wanders over seconds about a level of its own."""
    knots = np.arange(0, length + 1, 3 * RATE_HZ)
    levels = np.exp(spread * rng.normal(rng.normal(), _WANDER, len(knots)))
    return np.interp(np.arange(length), knots, levels)


def sample_at(signal: Floats | Floats32, positions: Floats) -> Floats:
    known = np.arange(len(signal))
    return np.column_stack([np.interp(positions, known, axis) for axis in signal.T])


def _ringing(movement: Floats, pitch_hz: float, rng: np.random.Generator) -> Floats:
    """A damped spring's answer to the movement, mixed among the axes at random."""
    angle = 2 * np.pi * pitch_hz / RATE_HZ
    decay = np.exp(-angle / 4)
    gain = (1 - decay**2) / 2
    poles = [1, -2 * decay * np.cos(angle), decay**2]
    return lfilter([gain, 0, -gain], poles, movement, axis=0) @ rng.normal(0, 1, (3, 3))


def _other_sensor(signal: Floats, rng: np.random.Generator) -> Floats:
    """Another gain, offset and noise, and now and then a rate of only 20 Hz."""
    noise = rng.normal(0, rng.uniform(0, 0.012), signal.shape)
    signal = signal * rng.normal(1, 0.015, 3) + rng.normal(0, 0.015, 3) + noise
    if rng.random() < 0.2:
        step = RATE_HZ / 20
        slow = sample_at(signal, np.arange(0, len(signal), step, np.float64))
        return sample_at(slow, np.arange(len(signal)) / step)
    return signal
