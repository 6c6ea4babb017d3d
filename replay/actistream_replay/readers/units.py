"""The unit of acceleration, and whether gravity is in it.

Gravity is the one acceleration that lasts, so the size of a few seconds' mean tells both.
"""

import math
from typing import NamedTuple

import numpy as np

from actistream.errors import InputError
from actistream.records import Floats
from actistream_replay.readers.counts import likely_options
from actistream_replay.readers.names import ACCELERATION_UNITS, unit_named
from actistream_replay.readers.numbers import number_in
from actistream_replay.readers.options import ReadOptions

_WINDOWS = 1000
_EVIDENT = ("g", "m/s2")


class Clues(NamedTuple):
    """What tells the unit: the user's `options` are obeyed, and the header's `stated` is checked.

    `usual` is the format's, for when nothing else tells. `linear` is a name that denies gravity.
    """

    options: ReadOptions
    stated: str | None
    usual: str | None
    linear: bool


class Scale(NamedTuple):
    """How values become g: less their axis's offset, divided by `per_g`."""

    unit: str
    per_g: float
    offsets: Floats
    gravity: bool


class _Sizes(NamedTuple):
    """Lengths of the vector: of a window's mean, and the quartiles and peak of single samples."""

    lasting: float
    low: float
    high: float
    peak: float

    def fit(self, per_g: float) -> bool:
        """Whether this is gravity and some movement, or gravity on a device that keeps turning."""
        steady = 0.7 < self.lasting / per_g < 1.4 and self.lasting > self.high / 3
        return steady or 0.85 < self.low / per_g <= self.high / per_g < 1.15


def shows_gravity(values: Floats, unit: str | None = None) -> bool:
    """A quick look at some rows in a unit, or with none in g or m/s²."""
    units = [unit] if unit in ACCELERATION_UNITS else _EVIDENT
    sizes = _sizes(_windows(values, 100)) if len(values) else None
    return bool(sizes and any(sizes.fit(ACCELERATION_UNITS[unit]) for unit in units))


def find_scale(values: Floats, rate_hz: float, clues: Clues, warnings: list[str]) -> Scale:
    options, offsets = clues.options, _given_offsets(clues.options.offset)
    written = _windows(values, round(min(max(2 * rate_hz, 10), 1000)))
    sizes = _sizes(written - offsets)
    evident = next((unit for unit in _EVIDENT if sizes.fit(ACCELERATION_UNITS[unit])), None)
    if clues.linear and evident == "g" and "g" not in (clues.stated, clues.usual):
        evident = None  # A lift or a car can keep up 1 m/s² for a while.
    if options.unit:
        unit, per_g = _given_unit(options.unit)
    else:
        known = _checked(clues.stated, evident, sizes, warnings) or clues.usual
        if not known and (sizes.lasting > (12 if clues.linear else 2) or sizes.peak > 100):
            raise InputError(
                f"the values are of size {max(sizes.lasting, sizes.high):.5g}, which is neither g"
                f" nor m/s2. They may be raw counts. {_advice(written, offsets)}"
            )
        unit = known or _guessed(sizes, clues.linear, warnings)
        per_g = ACCELERATION_UNITS[unit]
    lasting_g = sizes.lasting / per_g
    if lasting_g > 1.6:
        problem = f"read as {unit}, the acceleration stays near {lasting_g:.3g} g"
        advice = _advice(written, offsets)
        if lasting_g > 4 and not options.unit:
            raise InputError(f"{problem}, so that cannot be its unit. {advice}")
        warnings.append(f"{problem}. Check --unit. {advice}")
    elif per_g > 100 and not options.offset and likely_options(written)[1]:
        warnings.append(f"the counts do not seem to centre on 0. {_advice(written, offsets)}")
    if options.gravity is not None:
        return Scale(unit, per_g, offsets, options.gravity)
    if clues.linear:
        long_enough = len(values) >= 4 * rate_hz
        bias_g = float(np.linalg.norm(written.mean(axis=(0, 1)) - offsets)) / per_g * long_enough
        return Scale(unit, per_g, offsets, _has_gravity_after_all(lasting_g, bias_g, warnings))
    return Scale(unit, per_g, offsets, sizes.fit(per_g) or lasting_g > 0.3)


def _has_gravity_after_all(lasting_g: float, bias_g: float, warnings: list[str]) -> bool:
    """A signal that is named linear is believed, unless what lasts in it is just 1 g."""
    if gravity := abs(lasting_g - 1) < 0.07:
        warnings.append(
            f"it is named linear acceleration, but stays near {lasting_g:.2f} g, which was taken"
            " as gravity. If that is a bias, give --no-gravity"
        )
    elif bias_g > 0.1:
        warnings.append(
            f"it is named linear acceleration, but has a bias of {bias_g:.2f} g."
            " Calibrate the sensor, or if that is gravity, give --gravity"
        )
    return gravity


def _advice(written: Floats, offsets: Floats) -> str:
    return f"Gravity suggests {likely_options(written - offsets)[0]}; check the sensor's manual"


def _given_offsets(given: str | None) -> Floats:
    offsets = np.array([number_in(part.strip()) for part in str(given or 0).split(",")])
    if len(offsets) not in (1, 3) or not np.isfinite(offsets).all():
        raise InputError(f"--offset {given} is not one number, or three such as 2040,2051,2046")
    return offsets


def _given_unit(given: str) -> tuple[str, float]:
    if (unit := unit_named(given)) in ACCELERATION_UNITS:
        return unit, ACCELERATION_UNITS[unit]
    if not 0 < (counts := number_in(given)) < math.inf:
        raise InputError(f"--unit {given} is not g, mg, m/s2, or the number of counts in 1 g")
    return f"counts, {counts:g} in 1 g", counts


def _checked(
    stated: str | None, evident: str | None, sizes: _Sizes, warnings: list[str]
) -> str | None:
    if stated not in ACCELERATION_UNITS:
        return evident
    # 1 m/s² may be a real push with no gravity, but then it is not so constant.
    constant = 0.9 < sizes.low <= sizes.high < 1.1 or 0.9 < sizes.lasting < 1.1 < sizes.high < 2
    if evident and evident != stated and (stated != "m/s2" or constant):
        warnings.append(
            f"the file says {stated}, but gravity shows that the values are in {evident},"
            " so that was used. To overrule, give --unit"
        )
        return evident
    return stated


def _guessed(sizes: _Sizes, linear: bool, warnings: list[str]) -> str:
    unit = "m/s2" if linear or sizes.peak > 4 else "g"
    warnings.append(
        f"no unit is stated, and gravity does not show it; {unit} was assumed. See --unit"
    )
    return unit


def _windows(values: Floats, window: int) -> Floats:
    """Windows of rows from all through the values, without any filler such as 0,0,0."""
    live = (values[:, 0] != values[:, 1]) | (values[:, 1] != values[:, 2])
    kept = np.flatnonzero(live) if 0 < live.mean() < 0.99 else None
    size = len(values if kept is None else kept)
    window = min(window, size)
    starts = np.linspace(0, size - window, min(_WINDOWS, 1 + 4 * (size - window) // window))
    rows = starts.astype(int)[:, None] + np.arange(window)
    return np.clip(values[rows if kept is None else kept[rows], :3], -1e12, 1e12)


def _sizes(windows: Floats) -> _Sizes:
    lasting = np.median(np.linalg.norm(windows.mean(axis=1), axis=1))
    quantiles = np.percentile(np.linalg.norm(windows, axis=2), [25, 75, 99])
    return _Sizes(float(lasting), *quantiles.tolist())
