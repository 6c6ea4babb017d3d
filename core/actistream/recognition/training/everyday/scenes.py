"""What laboratory recordings lack: vehicles, roads, other paces, and movement with no rhythm.

Each function takes a signal whose third axis points up, and returns one as long.
"""

import numpy as np

from actistream.framing import RATE_HZ
from actistream.recognition.training.augmentation import sample_at
from actistream.recognition.training.everyday.physics import (
    UP,
    between,
    drift,
    noise,
    on_limb,
    spring,
    turned,
)
from actistream.records import Floats

_COASTING = -1.0  # The pedals stop while a drift is below this: a tenth of the time.


def in_vehicle(resting: Floats, rng: np.random.Generator) -> Floats:
    """Someone at rest in a car, bus or train, which brakes, corners, bounces and hums."""
    length = len(resting)
    driving = np.column_stack([drift(length, rng.uniform(1.5, 5), rng) for _ in range(3)])
    bounce = noise(resting.shape, rng.uniform(1, 3), rng) * between(0.005, 0.06, rng)
    hum = noise(resting.shape, rng.uniform(4, 18), rng) * between(0.005, 0.09, rng)
    shaking = (bounce + hum) * _mostly_vertical(rng) * _roughness(length, rng)
    return resting + shaking + driving * [1, 1, 0.1] * between(0.01, 0.1, rng)


def on_road(pedalling: Floats, rng: np.random.Generator) -> Floats:
    """An exercise bike taken outdoors, or else a simulated rider's thigh or coat."""
    length = len(pedalling)
    effort = np.clip(2 * (drift(length, 4, rng) - _COASTING), 0, 1)
    turns = np.cumsum(effort * np.exp(0.08 * drift(length, 3, rng))) / RATE_HZ
    road = noise(pedalling.shape, between(3, 16, rng), rng) * between(0.04, 0.35, rng)
    road *= _mostly_vertical(rng) * _roughness(length, rng)
    road += noise(pedalling.shape, rng.uniform(0.2, 1), rng) * between(0.01, 0.06, rng)
    if rng.random() < 0.4:
        places = turns * RATE_HZ * rng.uniform(0.9, 1.4)
        return sample_at(pedalling, _reflected(places, length)) + road
    crank = 2 * np.pi * turns * rng.uniform(0.7, 1.6)
    rocking = np.column_stack([np.sin(n * crank + rng.uniform(0, 7)) for n in (2, 1, 2)])
    hip = UP + road + rocking * rng.uniform(0, 0.08, 3) * effort[:, None]
    if rng.random() < 0.45:
        return _in_a_coat(hip, crank, rng)
    overtone = rng.uniform(0, 0.15) * np.sin(2 * crank + rng.uniform(0, 2 * np.pi))
    angle = rng.uniform(0.6, 1.2) + between(0.1, 0.42, rng) * (np.sin(crank) + overtone)
    return on_limb(hip, angle, rng.uniform(0.03, 0.3))


def _in_a_coat(hip: Floats, crank: Floats, rng: np.random.Generator) -> Floats:
    """A pocket that hangs over a thigh, and is lifted and let fall at the top of each stroke."""
    gap = rng.uniform(-0.6, 0.7)
    lift = np.maximum(np.sin(crank) - gap, 0) / (1 - gap)
    angle = spring(lift, between(2.5, 8, rng), rng.uniform(0.2, 0.7)) * between(0.04, 0.3, rng)
    calmer = UP + (hip - UP) * rng.uniform(0.3, 1)
    return on_limb(calmer, rng.uniform(0, 1.3) + angle, rng.uniform(0.02, 0.15))


def on_uneven_ground(gait: Floats, rng: np.random.Generator) -> Floats:
    """A gait out of the corridor or off the treadmill: no two steps are quite alike."""
    length, unevenness = len(gait), rng.random()
    late = drift(length, 1.0, rng) * 0.05 * RATE_HZ * unevenness
    vigour = np.exp(drift(length, 0.6, rng) * 0.2 * unevenness)[:, None]
    jostling = noise(gait.shape, between(0.5, 4, rng), rng) * 0.05 * unevenness
    return UP + (sample_at(gait, np.arange(length) + late) - UP) * vigour + jostling


def strolling(walking: Floats, rng: np.random.Generator) -> Floats:
    """A slow walk. Its steps are short as well, so it is much gentler."""
    pace = rng.uniform(0.72, 0.92)
    return UP + (sample_at(walking, np.arange(len(walking)) * pace) - UP) * pace**3


def on_a_long_flight(stairs: Floats, rng: np.random.Generator) -> Floats:
    """Stairs at a pace that can be kept up. The steps are as high, so it is hardly gentler."""
    pace = rng.uniform(0.78, 0.95)
    return UP + (sample_at(stairs, np.arange(len(stairs)) * pace) - UP) * pace


def climbing(walking: Floats, rng: np.random.Generator) -> Floats:
    """A walk made into a climb: slower and less even, with as much lift and less thrust."""
    length = len(walking)
    pace = rng.uniform(0.76, 0.88) * np.exp(0.07 * drift(length, 1.0, rng))
    gains = np.array([rng.uniform(0.65, 1.1), rng.uniform(0.8, 1.2), rng.uniform(1.0, 1.3)])
    steps = (sample_at(walking, _reflected(np.cumsum(pace), length)) - UP) * gains
    return on_uneven_ground(UP + steps, rng)


def milling_about(walking: Floats, rng: np.random.Generator) -> Floats:
    """A walk broken up into odd steps, with bending and turning between them."""
    length = len(walking)
    places = np.cumsum(np.exp(rng.uniform(0.25, 0.5) * drift(length, 0.5, rng) - 0.25))
    bursts = np.clip(rng.uniform(0.2, 0.6) + 0.55 * drift(length, 0.9, rng), 0, 1.3)[:, None]
    steps = (sample_at(walking, _reflected(places, length)) - UP) * bursts
    lurching = noise(walking.shape, between(0.4, 2, rng), rng) * between(0.03, 0.3, rng)
    signal = UP + steps + lurching * _roughness(length, rng)
    for _ in range(2):
        bending = drift(length, between(0.5, 2, rng), rng) * between(0.08, 0.6, rng)
        signal = turned(signal, bending, rng)
    return signal


def _mostly_vertical(rng: np.random.Generator) -> Floats:
    return np.append(rng.uniform(0.3, 1.1, 2), 1)


def _roughness(length: int, rng: np.random.Generator) -> Floats:
    """A column of factors near 1: the surface changes slowly, and has bumps."""
    factors: Floats = np.exp(0.35 * drift(length, 5, rng) + 0.35 * drift(length, 0.4, rng))
    return factors[:, None]


def _reflected(places: Floats, length: int) -> Floats:
    """Places beyond the end of a signal run back through it."""
    inside: Floats = length - np.abs(places % (2 * length) - length)
    return inside
