"""Simple mechanics for augmentation. Signals are in g, with a column for each axis."""

import numpy as np
from scipy.signal import lfilter

from actistream.framing import RATE_HZ
from actistream.records import Floats

UP = np.array([0.0, 0.0, 1.0])
_GRAVITY = 9.81


def between(least: float, most: float, rng: np.random.Generator) -> float:
    """A random size, with every order of magnitude as likely."""
    return float(least * (most / least) ** rng.random())


def spring(signal: Floats, pitch_hz: float, damping: float) -> Floats:
    """How a mass on a damped spring moves when the spring's other end moves as `signal`."""
    angle = 2 * np.pi * pitch_hz / RATE_HZ
    decay = np.exp(-damping * angle)
    poles = [1, -2 * decay * np.cos(angle * np.sqrt(1 - damping**2)), decay**2]
    moved: Floats = lfilter([sum(poles)], poles, signal, axis=0)
    return moved


def noise(shape: tuple[int, ...], pitch_hz: float, rng: np.random.Generator) -> Floats:
    """Noise of unit spread that is strongest near `pitch_hz`, and has little above it."""
    moved = spring(rng.standard_normal(shape), pitch_hz, rng.uniform(0.15, 0.7))
    unit: Floats = moved / max(np.sqrt(np.mean(moved**2)), 1e-9)
    return unit


def drift(length: int, every_s: float, rng: np.random.Generator) -> Floats:
    """A smooth course through a new standard normal value about `every_s` seconds."""
    places = np.cumsum(rng.uniform(0.5, 1.5, round(2 * length / RATE_HZ / every_s) + 4)) - 1.5
    knots = np.interp(np.arange(length) / (every_s * RATE_HZ), places, np.arange(len(places)))
    levels, before = rng.standard_normal(len(places) + 1), knots.astype(int)
    share = (1 - np.cos(np.pi * (knots - before))) / 2
    course: Floats = levels[before] + share * np.diff(levels)[before]
    return course


def on_limb(body: Floats, angle: Floats, radius_m: float) -> Floats:
    """What a phone feels `radius_m` along a limb that swings forward by `angle` radians.

    `body` is what is felt at the joint: forward, sideways and up, with gravity.
    """
    speed = np.gradient(angle) * RATE_HZ
    forward, sideways, up = body.T
    cos, sin, lever = np.cos(angle), np.sin(angle), radius_m / _GRAVITY
    across = cos * forward + sin * up + lever * np.gradient(speed) * RATE_HZ
    return np.column_stack([across, sideways, cos * up - sin * forward + lever * speed**2])


def turned(signal: Floats, angle: Floats, rng: np.random.Generator) -> Floats:
    """The signal of a phone that is turned by `angle` radians about some fixed axis."""
    axis = rng.standard_normal(3)
    x, y, z = axis = axis / np.linalg.norm(axis)
    along, cross = signal @ np.outer(axis, axis), signal @ [[0, z, -y], [-z, 0, x], [y, -x, 0]]
    return along + np.cos(angle)[:, None] * (signal - along) + np.sin(angle)[:, None] * cross
