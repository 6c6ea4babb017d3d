"""One stream's last minutes, second by second, until it is known which episode they belong to."""

from typing import Any

import numpy as np
from numba import njit
from numba.extending import register_jitable

from actistream.framing import RATE_HZ
from actistream.movement.cadence import CANDIDATES_HZ, MAGNITUDE, TICK_HZ, WINDOW_TICKS, rhythm
from actistream.movement.steps import NO_RHYTHM, STEADY, StepRules, grade
from actistream.movement.wear import MOVED, UNWORN, WEAR_FIELDS, note_wear
from actistream.records import Floats, Floats32, Ints
from actistream.segmentation.base import MAX_CUT_LAG_S
from actistream.table import Rows

ENMO_UNIT_MG = 0.25
TICK_POINTS = RATE_HZ // TICK_HZ
TICKS, ENMO, POSSIBLE_STEPS, CLEAR_STEPS, STATIONARY_S, UNWORN_S = range(6)

_OPEN_S = int(MAX_CUT_LAG_S) + 60 + 10  # A minute of signal may run ahead of the latest cut.
_KEPT_S = _OPEN_S + 2
_LAST_SECOND = WINDOW_TICKS - TICK_HZ
_FIRST_WHOLE_WINDOW = _LAST_SECOND // TICK_HZ

METER = np.dtype(
    [
        ("origin", "f8"),  # The time of the stretch's first point.
        ("points", "i8"),
        ("counted", "i8"),  # The ticks that have been added to this or an earlier episode.
        ("sums", "f8", 6),  # Of the open episode.
        ("tick", "f4", (TICK_POINTS, 3)),  # The points of the unfinished tick.
        *WEAR_FIELDS,
        ("window", "f4", (4, WINDOW_TICKS)),
        ("scores", "f4", len(CANDIDATES_HZ)),
        # Rings. Cadence and grade are those of the window that ends with the second.
        ("cadence_hz", "f4", _KEPT_S),
        ("grade", "u1", _KEPT_S),
        ("shaken", "u1", _KEPT_S),
        ("wear", "u1", _KEPT_S),
        ("enmo", "u2", _KEPT_S * TICK_HZ),
    ],
    align=True,
)


@register_jitable
def _add_second(meter: Any, second: int, share: float, newest: int) -> None:
    """Add a share of one second to the sums, looking at no second after `newest`."""
    sums, at = meter.sums, min(second, newest) % _KEPT_S
    around = min(max(second + 2, _FIRST_WHOLE_WINDOW), newest)
    if meter.shaken[at] and meter.grade[around % _KEPT_S] != NO_RHYTHM:
        steps, clear = share * meter.cadence_hz[around % _KEPT_S], True
        for other in range(max(around - 1, 0), min(around + 1, newest) + 1):
            clear &= meter.grade[other % _KEPT_S] == STEADY
        sums[POSSIBLE_STEPS] += steps
        sums[CLEAR_STEPS] += steps * clear
    sums[STATIONARY_S] = 0.0 if meter.wear[at] == MOVED else sums[STATIONARY_S] + share
    if meter.wear[at] == UNWORN:
        sums[UNWORN_S], sums[STATIONARY_S] = sums[UNWORN_S] + sums[STATIONARY_S], 0.0


@register_jitable
def _count_until(meter: Any, until: int, seconds: int) -> None:
    """Add the ticks before `until` to the open episode, by what the first `seconds` show."""
    while meter.counted < until:
        second = meter.counted // TICK_HZ
        ticks = min(until, (second + 1) * TICK_HZ) - meter.counted
        first = meter.counted % len(meter.enmo)
        for tick in range(first, first + ticks):
            meter.sums[ENMO] += meter.enmo[tick]
        if seconds:
            _add_second(meter, second, ticks / TICK_HZ, seconds - 1)
        meter.sums[TICKS] += ticks
        meter.counted += ticks


@register_jitable
def _begin(meter: Any, start: float, x: float, y: float, z: float) -> None:
    """Start a stretch as if the phone had been lying in its first position."""
    meter.origin, meter.counted, meter.cadence_hz[-1] = start, 0, 0
    for column in range(6):
        meter.sums[column] = meter.moments[-1, column] = 0
    for candidate in range(len(meter.scores)):
        meter.scores[candidate] = 0
    for channel, value in enumerate((x, y, z, np.sqrt(x * x + y * y + z * z))):
        for tick in range(_LAST_SECOND):
            meter.window[channel, tick] = value


@register_jitable
def _end_tick(meter: Any, tick: int) -> None:
    at, magnitudes, enmo_g = _LAST_SECOND + tick % TICK_HZ, 0.0, 0.0
    for axis in range(3):
        total = squares = 0.0
        for point in range(TICK_POINTS):
            value = np.float64(meter.tick[point, axis])
            total, squares = total + value, squares + value * value
        meter.window[axis, at] = total * (1 / TICK_POINTS)
        meter.moments[-1, axis] += total
        meter.moments[-1, 3 + axis] += squares
    for point in range(TICK_POINTS):
        x, y, z = meter.tick[point, 0], meter.tick[point, 1], meter.tick[point, 2]
        magnitude = np.sqrt(x * x + y * y + z * z)
        magnitudes, enmo_g = magnitudes + magnitude, enmo_g + max(magnitude - 1.0, 0.0)
    meter.window[MAGNITUDE, at] = magnitudes * (1 / TICK_POINTS)
    units = enmo_g * (1000 / TICK_POINTS / ENMO_UNIT_MG)
    meter.enmo[tick % len(meter.enmo)] = min(units + 0.5, 65535.0)


@register_jitable
def _end_second(meter: Any, second: int, rules: StepRules) -> None:
    window, at = meter.window, second % _KEPT_S
    cadence_hz, bounce_g, purity = rhythm(window, meter.scores)
    change_hz = abs(cadence_hz - meter.cadence_hz[at - 1])
    meter.cadence_hz[at], meter.grade[at] = cadence_hz, grade(bounce_g, purity, change_hz, rules)
    mean = square = 0.0
    for tick in range(_LAST_SECOND, WINDOW_TICKS):
        value = np.float64(window[MAGNITUDE, tick])
        mean, square = mean + value * (1 / TICK_HZ), square + value * value * (1 / TICK_HZ)
    meter.shaken[at] = square - mean * mean > rules.spread_g**2
    meter.wear[at] = note_wear(meter, meter.origin + second)
    for channel in range(4):
        for tick in range(_LAST_SECOND):
            window[channel, tick] = window[channel, tick + TICK_HZ]


@njit(cache=True)
def measure(
    meters: Rows, indices: Ints, starts: Floats, signal: Floats32, edges: Ints, rules: StepRules
) -> None:
    """Give each meter its part of `signal`, whose first point is at its time in `starts`."""
    for device, index in enumerate(indices):
        meter = meters[index]
        for point in range(edges[device], edges[device + 1]):
            x, y, z = signal[point, 0], signal[point, 1], signal[point, 2]
            if meter.points == 0:
                _begin(meter, starts[device], x, y, z)
            at = meter.points % TICK_POINTS
            meter.tick[at, 0], meter.tick[at, 1], meter.tick[at, 2] = x, y, z
            meter.points += 1
            if at == TICK_POINTS - 1:
                _end_tick(meter, meter.points // TICK_POINTS - 1)
                if meter.points % RATE_HZ == 0:
                    seconds = meter.points // RATE_HZ
                    _end_second(meter, seconds - 1, rules)
                    _count_until(meter, (seconds - _OPEN_S) * TICK_HZ, seconds)


@njit(cache=True)
def close_episode(meters: Rows, index: int, end: float) -> tuple[float, float, float, float]:
    """Its possible steps, its clear steps, its mean ENMO in mg and its unworn seconds."""
    meter = meters[index]
    ticks = int(max(min((end - meter.origin) * TICK_HZ + 1e-3, meter.points // TICK_POINTS), 0))
    _count_until(meter, ticks, ticks // TICK_HZ)
    sums = meter.sums
    enmo_mg = ENMO_UNIT_MG * sums[ENMO] / max(sums[TICKS], 1)
    figures = sums[POSSIBLE_STEPS], sums[CLEAR_STEPS], enmo_mg, sums[UNWORN_S]
    for column in range(len(sums)):
        sums[column] = 0
    return figures
