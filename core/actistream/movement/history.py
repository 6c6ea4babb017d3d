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
        ("tick_enmo_g", "f8"),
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


@njit(cache=True)
def count_until(meters: Rows, index: int, until: int, seconds: int) -> None:
    """Add the ticks before `until` to the open episode, by what the first `seconds` show."""
    meter = meters[index]
    while meter.counted < until:
        second = meter.counted // TICK_HZ
        ticks = min(until, (second + 1) * TICK_HZ) - meter.counted
        for tick in range(meter.counted, meter.counted + ticks):
            meter.sums[ENMO] += meter.enmo[tick % len(meter.enmo)]
        if seconds:
            _add_second(meter, second, ticks / TICK_HZ, seconds - 1)
        meter.sums[TICKS] += ticks
        meter.counted += ticks


@register_jitable
def _begin(meter: Any, start: float, first: Floats32) -> None:
    """Start a stretch as if the phone had been lying in its first position."""
    meter.origin, meter.counted, meter.tick_enmo_g = start, 0, 0.0
    meter.sums[:], meter.scores[:], meter.moments[-1, :], meter.cadence_hz[-1] = 0, 0, 0, 0
    magnitude = np.sqrt(first[0] ** 2 + first[1] ** 2 + first[2] ** 2)
    for channel in range(4):
        value = magnitude if channel == MAGNITUDE else first[channel]
        for tick in range(WINDOW_TICKS):
            meter.window[channel, tick] = value if tick < _LAST_SECOND else 0


@register_jitable
def _add_point(meter: Any, x: float, y: float, z: float) -> None:
    tick, magnitude = meter.points // TICK_POINTS, np.sqrt(x * x + y * y + z * z)
    for channel, value in enumerate((x, y, z, magnitude)):
        meter.window[channel, _LAST_SECOND + tick % TICK_HZ] += value * (1 / TICK_POINTS)
    for column, value in enumerate((x, y, z, x * x, y * y, z * z)):
        meter.moments[-1, column] += value
    meter.tick_enmo_g += max(magnitude - 1, 0.0)
    meter.points += 1
    if meter.points % TICK_POINTS == 0:
        units = meter.tick_enmo_g * (1000 / TICK_POINTS / ENMO_UNIT_MG)
        meter.enmo[tick % len(meter.enmo)], meter.tick_enmo_g = min(units + 0.5, 65535.0), 0.0


@register_jitable
def _end_second(meter: Any, second: int, rules: StepRules) -> None:
    window, at = meter.window, second % _KEPT_S
    cadence_hz, bounce_g, purity = rhythm(window, meter.scores)
    change_hz = abs(cadence_hz - meter.cadence_hz[at - 1])
    meter.cadence_hz[at], meter.grade[at] = cadence_hz, grade(bounce_g, purity, change_hz, rules)
    meter.shaken[at] = window[MAGNITUDE, _LAST_SECOND:].std() > rules.spread_g
    meter.wear[at] = note_wear(meter, meter.origin + second)
    for channel in range(4):
        for tick in range(WINDOW_TICKS):
            window[channel, tick] = window[channel, tick + TICK_HZ] if tick < _LAST_SECOND else 0


@njit(cache=True)
def measure(
    meters: Rows, indices: Ints, starts: Floats, signal: Floats32, edges: Ints, rules: StepRules
) -> None:
    """Give each meter its part of `signal`, whose first point is at its time in `starts`."""
    for device, index in enumerate(indices):
        meter = meters[index]
        for point in range(edges[device], edges[device + 1]):
            if meter.points == 0:
                _begin(meter, starts[device], signal[point])
            x, y, z = signal[point, 0], signal[point, 1], signal[point, 2]
            _add_point(meter, np.float64(x), np.float64(y), np.float64(z))
            if meter.points % RATE_HZ == 0:
                seconds = meter.points // RATE_HZ
                _end_second(meter, seconds - 1, rules)
                count_until(meters, index, (seconds - _OPEN_S) * TICK_HZ, seconds)
