"""The step rate of a few seconds of signal, wherever the phone is carried.

The body bounces once a step, and that shows in the magnitude. A thigh or an arm also swings once a
stride, which is two steps, and may do so more strongly. So each candidate rate is scored by all
the harmonics of its stride: only the true rate explains both the bounce and the swing.
"""

import numpy as np
from numba.extending import register_jitable

from actistream.records import Floats, Floats32

TICK_HZ = 10
WINDOW_TICKS = 4 * TICK_HZ
MAGNITUDE = 3
"""A window has a row for each of x, y, z and the magnitude."""

_BIN_HZ = 0.125
_BINS = 40
_FREQUENCIES_HZ = _BIN_HZ * np.arange(1, _BINS + 1)
_FIRST = 7
CANDIDATES_HZ = _FREQUENCIES_HZ[_FIRST : _FIRST + 24]
"""From 1 to nearly 4 steps a second."""

_HANN = np.hanning(WINDOW_TICKS + 2)[1:-1]
_TAPER = (_HANN / _HANN.sum()).astype(np.float32)
_PHASES = 2 * np.pi * np.outer(np.arange(WINDOW_TICKS), _FREQUENCIES_HZ) / TICK_HZ
_WAVES = (2 * _TAPER[:, None] * np.hstack([np.cos(_PHASES), np.sin(_PHASES)])).astype(np.float32)


def _comb(weights: dict[float, float]) -> Floats:
    """What each frequency adds to each candidate, given a weight for some multiples of it."""
    return np.sum(
        [
            weight * np.maximum(1 - abs(_FREQUENCIES_HZ[:, None] - n * CANDIDATES_HZ) / _BIN_HZ, 0)
            for n, weight in weights.items()
        ],
        axis=0,
    )


_OF_MAGNITUDE = _comb({1: 1.0, 2: 0.2}).astype(np.float32)
_OF_AXES = _comb({0.5: 0.3, 1: 0.15, 1.5: 0.15}).astype(np.float32)
_LOG_CANDIDATES = np.log(CANDIDATES_HZ)
_GENTLE_HZ, _HZ_PER_G, _BRISK_HZ, _PRIOR_WIDTH = 1.5, 1.8, 2.1, 0.6
_MEMORY = 0.6  # What is left of a score a second later.
_QUIET_G = 0.015


@register_jitable(fastmath={"contract"})
def _transform(window: Floats32, channel: int, spectra: Floats32) -> float:
    """Fill a channel's row of `spectra` with its cosine and sine parts. Returns its variance."""
    mean = variance = np.float32(0)
    for tick in range(WINDOW_TICKS):
        mean += _TAPER[tick] * window[channel, tick]
    for tick in range(0, WINDOW_TICKS, 2):  # In pairs, which halves the traffic to memory.
        one, two = window[channel, tick] - mean, window[channel, tick + 1] - mean
        variance += _TAPER[tick] * one * one + _TAPER[tick + 1] * two * two
        for part in range(spectra.shape[1]):
            spectra[channel, part] += one * _WAVES[tick, part] + two * _WAVES[tick + 1, part]
    return float(variance)


@register_jitable(fastmath={"contract"})
def _score(spectra: Floats32, scores: Floats32) -> None:
    for at in range(_BINS):
        power = np.float32(0)
        for axis in range(3):
            power += spectra[axis, at] ** 2 + spectra[axis, _BINS + at] ** 2
        swing = np.sqrt(power)
        bounce = np.sqrt(spectra[MAGNITUDE, at] ** 2 + spectra[MAGNITUDE, _BINS + at] ** 2)
        for n in range(len(scores)):
            scores[n] += bounce * _OF_MAGNITUDE[at, n] + swing * _OF_AXES[at, n]


@register_jitable
def _track(scores: Floats32, remembered: Floats32, spread_g: float) -> int:
    """The peak of `scores` that is nearest to the best candidate of the last few seconds.

    Between a rate and its double, a broad prior has a say: gentle movement is probably slow.
    """
    best, last = 1, len(scores) - 2
    likeliest = np.log(min(_GENTLE_HZ + _HZ_PER_G * spread_g, _BRISK_HZ))
    for n in range(len(scores)):
        prior = np.exp(-0.5 * ((_LOG_CANDIDATES[n] - likeliest) / _PRIOR_WIDTH) ** 2)
        remembered[n] = _MEMORY * remembered[n] + prior * scores[n]
    for n in range(1, last + 1):
        if remembered[n] > remembered[best]:
            best = n
    for _ in range(2):
        higher = best + 1 if scores[best + 1] > scores[best - 1] else best - 1
        if scores[higher] > scores[best] and 1 <= higher <= last:
            best = higher
    return best


@register_jitable(error_model="numpy")
def rhythm(window: Floats32, remembered: Floats32) -> tuple[float, float, float]:
    """The step rate in Hz, the amplitude of the bounce at that rate in g, and its purity.

    Purity is the bounce's share of the variance: the geometric mean of its shares in the magnitude
    and in the axes. `remembered` carries the candidates' scores from one second to the next.
    """
    spectra = np.zeros((4, 2 * _BINS), np.float32)
    of_magnitude, of_axes = _transform(window, MAGNITUDE, spectra), 0.0
    if of_magnitude < _QUIET_G**2:
        remembered[:] = 0
        return 0.0, 0.0, 0.0
    for axis in range(3):
        of_axes += _transform(window, axis, spectra)
    scores = np.zeros(len(remembered), np.float32)
    _score(spectra, scores)
    best = _track(scores, remembered, np.sqrt(of_magnitude))
    lower, peak, higher = scores[best - 1], scores[best], scores[best + 1]
    offset = (higher - lower) / max(4 * peak - 2 * (lower + higher), 1e-9)  # A parabola's vertex.
    power = spectra[MAGNITUDE, _FIRST + best] ** 2 + spectra[MAGNITUDE, _BINS + _FIRST + best] ** 2
    return (
        CANDIDATES_HZ[best] + _BIN_HZ * min(max(offset, -0.5), 0.5),
        np.sqrt(float(power)),
        power / 2 / np.sqrt(of_magnitude * max(of_axes, of_magnitude)),
    )
