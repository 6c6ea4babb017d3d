"""Advice for raw counts: the likely offset, and the likely number of them in 1 g."""

import math

import numpy as np

from actistream.records import Floats

_USUAL = sorted([1000, *(2**power for power in range(4, 21))])


def likely_options(windows: Floats) -> tuple[str, bool]:
    """The options that fit these windows of x, y and z, and whether an offset is plain to see.

    Converters count from mid-scale or from zero, and both that and 1 g tend to be powers of two.
    """
    means = windows.mean(axis=1)
    centre = np.median(means, axis=0)
    signed = _gravity(means, 0)
    if windows.min() >= 0 and centre.min() > 0.3 * centre.max():
        middle = 2.0 ** round(math.log2(np.median(centre)))
        per_g = _gravity(means, middle)
        if per_g < 0.6 * middle and (usual := _usual(per_g, 0.15)):
            return f"--offset {middle:g} --unit {usual}", True
        if not _usual(signed, 0.04) or centre.min() > 0.75 * centre.max():
            offset = _offset(means, centre, middle)
            return f"--offset {offset:.4g} --unit {_gravity(means, offset):.3g}", False
    return f"--unit {_usual(signed, 0.15) or round(signed, 1):g}", False


def _offset(means: Floats, centre: Floats, middle: float) -> float:
    """The offset that keeps gravity's size constant, if the sensor turned enough to show it."""
    sums, squares = means.sum(axis=1), (means**2).sum(axis=1)
    if sums.std() > 0.25 * _gravity(means, float(np.median(centre))):
        return float(np.polyfit(2 * sums, squares, 1)[0])
    # Else gravity is taken to lie mostly along one axis.
    near_middle = abs(np.median(centre) - middle) < 0.6 * _gravity(means, middle)
    spread = np.ptp(centre) > _gravity(means, middle)
    return middle if near_middle and spread else float(np.median(centre))


def _gravity(means: Floats, offset: float) -> float:
    return float(np.median(np.linalg.norm(means - offset, axis=1)))


def _usual(per_g: float, tolerance: float) -> int | None:
    nearest = min(_USUAL, key=lambda usual: abs(per_g / usual - 1) + 0.015 * (usual == 1000))
    return nearest if abs(per_g / nearest - 1) < tolerance else None
