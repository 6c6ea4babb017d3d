"""Simulated phones with known boundaries, for trying things out with no data.

A gait is a few harmonics of the step rate along the body's axes, seen by a phone that swings in a
pocket. Its shape was chosen so that `everyday` and `anywhere` name each gait. That exercises the
pipeline, but it is not how people move: no accuracy figure can come from it.
"""

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np

from actistream.errors import InputError
from actistream.records import Floats, Samples, Tag
from actistream_replay.recording import Recording

RATE_HZ = 50
_BOUT_S = (12, 45)
_FIRST_BOUT_S = 8  # So that a first episode is soon there to see.
_SENSOR_NOISE_G = 0.004


class Gait(NamedTuple):
    """A simulated gait. Amplitudes (g) and phases (radians) are for multiples of the step rate."""

    steps_hz: float
    vertical: tuple[float, ...]
    forward: tuple[float, ...]
    sway: float
    lean_rad: float
    swing_rad: float
    vertical_phases: tuple[float, ...] = (0.0, 0.8, 4.2, 4.1)
    forward_phases: tuple[float, ...] = (3.9, 2.4, 0.0, 6.2)


GAITS = {
    "still": Gait(0.25, (0.002,), (0.002,), 0.002, 0.0, 0.0),
    "walking": Gait(1.85, (0.26, 0.07, 0.17, 0.04), (0.14, 0.14, 0.07, 0.05), 0.12, 0.0, 0.06),
    "jogging": Gait(2.55, (1.15, 0.26, 0.1, 0.05), (0.07, 0.18, 0.05, 0.12), 0.34, 0.15, 0.34),
    "stairs": Gait(
        1.5,
        (0.24, 0.15, 0.12, 0.07),
        (0.09, 0.01, 0.08, 0.04),
        0.09,
        0.25,
        0.02,
        vertical_phases=(0.0, 1.4, 2.0, 2.8),
        forward_phases=(5.0, 0.4, 1.0, 1.6),
    ),
}


def simulate(
    seed: int = 0,
    duration_s: float = 600.0,
    script: Sequence[tuple[str, float]] | None = None,
    start: float = 0.0,
) -> Recording:
    """A tagged recording called `simulated-SEED`, whose clock begins at `start`.

    `script` gives activities with their seconds, and repeats. Otherwise the seed chooses them.
    """
    if unknown := {name for name, _ in script or ()} - set(GAITS):
        raise InputError(f"cannot simulate {', '.join(sorted(unknown))}: only {', '.join(GAITS)}")
    if not 1 <= duration_s <= 7 * 86_400:
        raise InputError(f"a simulation lasts from a second to a week, not {duration_s} s")
    random = np.random.default_rng(seed)
    pocket, pace = _orientation(random), random.uniform(0.93, 1.07)
    total = round(duration_s * RATE_HZ)
    body, tags, row = np.empty((total, 3)), [], 0
    for activity, seconds in cycle(script) if script else _bouts(random):
        end = min(row + max(round(seconds * RATE_HZ), 1), total)
        body[row:end] = _move(GAITS[activity], end - row, pace, random)
        tags.append(Tag(start + row / RATE_HZ, start + end / RATE_HZ, activity))
        if (row := end) == total:
            break
    values = np.einsum("ij,jk", body, pocket) + random.normal(0, _SENSOR_NOISE_G, body.shape)
    samples = Samples((start + np.arange(total) / RATE_HZ).round(3), values.round(4))
    name = f"simulated-{seed}"
    return Recording(name, "simulated", samples, name, tuple(tags))


def _bouts(random: np.random.Generator) -> Iterator[tuple[str, float]]:
    activity = str(random.choice(list(GAITS)))
    yield activity, _FIRST_BOUT_S
    while True:
        activity = str(random.choice([name for name in GAITS if name != activity]))
        yield activity, int(random.integers(*_BOUT_S))


def _orientation(random: np.random.Generator) -> Floats:
    axes = np.linalg.qr(random.normal(size=(3, 3))).Q
    return axes * np.sign(np.linalg.det(axes))


def _move(gait: Gait, count: int, pace: float, random: np.random.Generator) -> Floats:
    """Forward, sideways and upward acceleration, in the frame of the swinging phone."""
    phase = 2 * np.pi * np.cumsum(gait.steps_hz * pace * _wander(count, 0.03, random)) / RATE_HZ
    vigour = _wander(count, 0.08, random)
    up = 1 + vigour * _harmonics(phase, gait.vertical, gait.vertical_phases)
    forward = vigour * _harmonics(phase, gait.forward, gait.forward_phases)
    sideways = gait.sway * vigour * (np.sin(phase / 2) + 0.6 * np.sin(1.5 * phase + 1))
    tilt = gait.lean_rad + gait.swing_rad * np.sin(phase / 2)
    cos, sin = np.cos(tilt), np.sin(tilt)
    return np.column_stack([cos * forward + sin * up, sideways, cos * up - sin * forward])


def _harmonics(phase: Floats, amplitudes: Sequence[float], offsets: Sequence[float]) -> Floats:
    waves = (a * np.cos((n + 1) * phase + offsets[n]) for n, a in enumerate(amplitudes))
    return sum(waves, np.zeros(len(phase)))


def _wander(count: int, spread: float, random: np.random.Generator) -> Floats:
    """A factor near 1 that changes from second to second."""
    knots = random.normal(1, spread, count // RATE_HZ + 2)
    return np.interp(np.arange(count) / RATE_HZ, np.arange(len(knots)), knots)
