"""The shape of a stride, whatever its tempo: the harmonics of the stride rate.

Even harmonics are the same in a left and a right step, so they show the body's movement. Odd ones
show the swing of the limb that carries the phone. Aliasing mostly falls between them.
"""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

from actistream.features.motion.channels import SMOOTH_HZ, dot, kernel, spread_of
from actistream.records import Floats32

_HARMONICS = 6
_STRIDE_LAGS = (15, 41)
_SHORTER_WINS = 0.004  # Per sample of lag, so that three steps are not taken for a stride.

HARMONIC_NAMES = (
    "log_stride_s",
    "stride_regularity",
    *(
        f"{channel}_harmonic_{order}_{part}"
        for channel in ("magnitude", "vertical", "forward", "sideways")
        for order in range(1, _HARMONICS + 1)
        for part in ("size", "cos", "sin")
    ),
)

Spectra = NDArray[np.complex128]


@kernel
def harmonics(channels: Floats32, correlations: Floats32, out: Floats32) -> None:
    """Fill `out` from the four centred channels and their autocorrelations."""
    stride, regularity = _stride(channels, correlations)
    out[0], out[1] = math.log(stride / SMOOTH_HZ), regularity
    spectra = _spectra(channels, stride)
    _align(spectra)
    scale, place = 1 / spread_of(channels[0]), 2
    for channel in range(4):
        for order in range(_HARMONICS):
            value = spectra[channel, order] * scale
            size = math.sqrt(value.real**2 + value.imag**2) + 0.03
            out[place] = math.log(size)
            out[place + 1] = value.real / math.sqrt(size)
            out[place + 2] = value.imag / math.sqrt(size)
            place += 3


@kernel
def _stride(channels: Floats32, correlations: Floats32) -> tuple[float, float]:
    """The lag at which all directions repeat, with a step at half of it, and how well they do."""
    repeats, total = np.zeros(correlations.shape[1]), 0.0
    for channel in range(1, 4):
        power = spread_of(channels[channel]) ** 2
        total += power
        for lag in range(len(repeats)):
            repeats[lag] += power * correlations[channel, lag]
    best, most = 0, -np.inf
    for lag in range(_STRIDE_LAGS[0], _STRIDE_LAGS[1] + 1):
        step = correlations[0, lag // 2] + correlations[0, (lag + 1) // 2]
        score = repeats[lag] / total + 0.25 * step - _SHORTER_WINS * lag
        if score > most or not best:
            best, most = lag, score
    bend = 2 * repeats[best] - repeats[best - 1] - repeats[best + 1]
    between = (repeats[best + 1] - repeats[best - 1]) / (2 * max(bend, 1e-9))
    return best + min(max(between, -0.5), 0.5), repeats[best] / total


@kernel
def _spectra(channels: Floats32, stride: float) -> Spectra:
    """Each channel's amplitude and phase at each harmonic, through a Welch window."""
    count, now = channels.shape[1], np.int64(0)
    waves = np.empty((4, count), np.float32)
    cos, sin, first_cos, first_sin = waves[0], waves[1], waves[2], waves[3]
    turn, wave = cmath.rect(1.0, -2 * math.pi / stride), 1 + 0j
    for t in range(count):
        first_cos[t], first_sin[t] = wave.real, wave.imag
        cos[t], sin[t] = 12 * (t + 0.5) * (count - t - 0.5) / count**3, 0
        wave *= turn
    spectra = np.empty((4, _HARMONICS), np.complex128)
    for order in range(_HARMONICS):
        for t in range(count):
            real = cos[t] * first_cos[t] - sin[t] * first_sin[t]
            sin[t] = cos[t] * first_sin[t] + sin[t] * first_cos[t]
            cos[t] = real
        for index in range(4):
            channel = channels[index]
            spectra[index, order] = complex(dot(channel, cos, now), dot(channel, sin, now))
    return spectra


@kernel
def _align(spectra: Spectra) -> None:
    """Undo, in place, all that depends on when the window starts and on which way is forward."""
    # Time starts at the peak of a step: of the two, the one that the stride favours.
    shift = cmath.rect(1.0, -cmath.phase(spectra[0, 1]) / 2)
    if (spectra[0, 0] * shift + spectra[0, 2] * shift * shift * shift).real < 0:
        shift = -shift
    moved, difference, shared = 1 + 0j, 0.0, 0.0
    for order in range(_HARMONICS):
        moved *= shift
        for channel in range(4):
            spectra[channel, order] *= moved
        if order % 2:
            along, across = spectra[2, order], spectra[3, order]
            difference += (along * along.conjugate() - across * across.conjugate()).real
            shared += 2 * (along * across.conjugate()).real
    # Forward is where the steps move the body most.
    angle = 0.5 * math.atan2(shared, difference)
    cos, sin = math.cos(angle), math.sin(angle)
    for order in range(_HARMONICS):
        along, across = spectra[2, order], spectra[3, order]
        spectra[2, order] = cos * along + sin * across
        spectra[3, order] = cos * across - sin * along
    for channel, deciding in ((2, 1), (3, 0)):
        if spectra[channel, deciding].imag < 0:
            for order in range(_HARMONICS):
                spectra[channel, order] *= -1
