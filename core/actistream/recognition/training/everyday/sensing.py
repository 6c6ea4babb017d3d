"""What happens to the phone itself: it is turned, lies idle, or samples slowly."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from actistream.framing import RATE_HZ
from actistream.recognition.training.augmentation import sample_at
from actistream.recognition.training.everyday.physics import turned
from actistream.records import Floats, Floats32

MIN_RATE_HZ = 10.0


def turn_from(signal: Floats32, rng: np.random.Generator) -> None:
    """Take a new pose, in place: the wearer sits down or gets up, or takes the phone out."""
    progress = np.minimum(np.arange(len(signal)) / (rng.uniform(1, 2.5) * RATE_HZ), 1)
    angle = rng.uniform(0.4, 1.8) * (1 - np.cos(np.pi * progress)) / 2
    signal[:] = turned(signal.astype(np.float64), angle, rng)


def movement_g(signal: Floats) -> Floats:
    """For each sample, the spread of the three seconds around it."""
    moving = signal - uniform_filter1d(signal, 3 * RATE_HZ, axis=0)
    spread: Floats = np.sqrt(np.abs(uniform_filter1d((moving**2).sum(axis=1), 3 * RATE_HZ)))
    return spread


def at_a_low_rate(signal: Floats, rng: np.random.Generator) -> Floats:
    """Some of the samples, unevenly and with no anti-alias filter, joined by straight lines."""
    # A heel's strike rings faster than a slow recording shows, and a slow sampler catches that.
    jolts = np.diff(signal, axis=0, prepend=signal[:1]) * rng.standard_normal(signal.shape)
    signal = signal + jolts * rng.uniform(0, 0.9)
    step = RATE_HZ / (MIN_RATE_HZ if rng.random() < 0.8 else rng.uniform(MIN_RATE_HZ, 16))
    places = np.arange(0, len(signal), step)
    places = np.floor(places + rng.random(len(places)) * rng.choice([0, 2]))
    between_places = np.interp(np.arange(len(signal)), places, np.arange(len(places)))
    return sample_at(sample_at(signal, places), between_places)
