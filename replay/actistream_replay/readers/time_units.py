"""The unit of a column of times that are plain numbers."""

import math
from datetime import datetime, timedelta, tzinfo
from typing import NamedTuple

import numpy as np

from actistream.errors import InputError
from actistream.records import Floats
from actistream_replay.readers.dates import DAY_S
from actistream_replay.readers.names import TIME_UNITS, Name, unit_named

_UNITS = ("s", "ms", "us", "ns")
UNIX_S = (6e8, 4.2e9)  # 1989 to 2103
_RATES_HZ = (1.5, 900)  # Narrower than 1 to 1,000, so that only one unit fits.
_SPREADSHEET_DAY_OF_1970 = 25_569


class TimeScale(NamedTuple):
    unit: str
    per_second: float
    offset: float
    warnings: list[str]


def number_scale(
    values: Floats, title: str, given: str | None, name: Name, zone: tzinfo | None, *, motion: bool
) -> TimeScale:
    """Go by the user, the header, the size of Unix time, or the step between rows of motion."""
    if given:
        return _scale(given)
    step = typical_step(values)
    stated = next((u for u in (name.unit, unit_named(name.key)) if u in TIME_UNITS), None)
    for unit in filter(None, (stated, unix_unit(values))):
        beyond_any_date = _middle(values) / TIME_UNITS[unit] > UNIX_S[1]
        plausible = not motion or not step or 0.2 <= TIME_UNITS[unit] / step <= 20_000
        if plausible and not beyond_any_date:
            return _scale(unit)
    if 0 < step < 2e-5 and (days := spreadsheet_days(values, zone)):
        return days
    if not motion or step < 1 / _RATES_HZ[0]:
        return _scale("s")
    for unit in _UNITS:
        if _RATES_HZ[0] <= (rate_hz := TIME_UNITS[unit] / step) <= _RATES_HZ[1]:
            note = f"{title} was read as {unit}, which gives {rate_hz:.3g} Hz. See --time-format"
            return _scale(unit, note)
    raise InputError(
        f"{title} goes up by {step:g} a row, which does not tell its unit. Give --time-format"
        " (s, ms, us or ns), or --sample-rate-hz if it only counts the rows"
    )


def spreadsheet_days(values: Floats, zone: tzinfo | None) -> TimeScale | None:
    """The scale of dates as a spreadsheet stores them, if these could be such."""
    if not 35_000 < (day := _middle(values)) < 75_000:
        return None
    local = datetime(1899, 12, 30, tzinfo=zone) + timedelta(day)
    ahead_s = (local.utcoffset() or timedelta()).total_seconds()
    return TimeScale("spreadsheet days", 1 / DAY_S, -_SPREADSHEET_DAY_OF_1970 * DAY_S - ahead_s, [])


def typical_step(values: Floats) -> float:
    """The step from row to row, taken over many rows, if times come in clumps."""
    values = np.sort(values[np.isfinite(values)])
    if len(values) < 2:
        return 0.0
    steps = np.diff(values)
    usual = float(np.median(steps))
    if usual not in (0, 1) and np.mean(np.abs(steps / usual - 1) < 0.3) > 0.8:
        return usual  # A steady rate, perhaps with gaps between short bursts.
    apart = min(max(len(values) // 4, 1), 200)
    step = np.median(values[apart:] - values[:-apart]) / apart
    return float(step or (values[-1] - values[0]) / len(values))


def unix_unit(values: Floats) -> str | None:
    """The unit in which these would be dates of our time."""
    return next((unit for unit in _UNITS if is_unix(values / TIME_UNITS[unit])), None)


def is_unix(seconds: Floats) -> bool:
    return UNIX_S[0] < _middle(seconds) < UNIX_S[1]


def _middle(values: Floats) -> float:
    values = values[np.isfinite(values)]
    return float(np.median(values)) if len(values) else math.nan


def _scale(unit: str, *warnings: str) -> TimeScale:
    return TimeScale(unit, TIME_UNITS[unit], 0.0, list(warnings))
