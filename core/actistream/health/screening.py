"""Looks for the `conditions` one sample at a time, so that batching changes nothing."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numba import njit

from actistream.health.bursts import RANGE_FIELDS, RANGES, close_range, extend_range
from actistream.health.conditions import (
    ALL_ZERO,
    CLOCK_AHEAD,
    LOW_RATE,
    MISSING_VALUES,
    NO_GRAVITY,
    RAW_COUNTS,
    SHORT_BURSTS,
    TIME_STEP_TOO_LARGE,
    TIME_TOO_LARGE,
    VALUES_IN_MS2,
    Change,
)
from actistream.health.evidence import CONDITIONS, EVIDENCE_FIELDS, count_vote, holds_mostly
from actistream.records import Floats, Ints
from actistream.table import Rows

MAX_TIME_S = 1e11
MAX_STEP_S = 1.5
"""A longer step from one sample to the next is no sampling interval."""
FAR_AHEAD_S = 366 * 86_400.0
"""Less may be a replay that outruns the clock, unless the phone is known to be live."""
RATE_TOLERANCE = 0.9
"""Phones fall a little short of the rate that they were asked for."""

_USUAL_STEP_S, _MOST_VOTE_S = 0.02, 0.5
_RECENT_STEPS, _SHUFFLED = 8, 0.32
_MS2_ABOVE, _COUNTS_ABOVE = 4.0, 28.0
_WEIGHTLESS_G, _GRAVITY_WINDOW_S = 0.3, 2.0

SCREENING_FIELDS: list[Any] = [
    *EVIDENCE_FIELDS,
    *RANGE_FIELDS,
    ("missing", "i8"),
    ("timed", "?"),
    ("first_time", "f8"),
    ("last_time", "f8"),
    ("backward", "f8"),  # The share of recent steps that went back in time.
    ("votes", "f8", CONDITIONS),  # Those of the sample at hand, where 0 abstains,
    ("measures", "f8", CONDITIONS),  # and its figure for each condition.
    *((f"gravity_{axis}", "f8") for axis in "xyz"),  # The mean of the last `gravity_s`.
    ("gravity_s", "f8"),
    ("calm", "?"),  # Whether no condition is active or has any evidence.
]


def by_device(found: Sequence[tuple[Any, ...]]) -> dict[int, list[Change]]:
    """What `screen` returns, under each device's place among its arguments."""
    changes: dict[int, list[Change]] = {}
    for device, *change in found:
        changes.setdefault(device, []).append(Change(*change))
    return changes


@njit(cache=True)
def screen(
    rows: Rows,
    indices: Ints,
    time: Floats,
    values: Floats,
    edges: Ints,
    clocks: Floats,
    min_rate_hz: float,
    window_s: float,
    closing: bool,
) -> list[tuple[int, int, int, bool, float, float, float, int]]:
    """Take a batch of each device, and return every `Change`, preceded by its device's place.

    `clocks` has a row for each device: the true Unix time, and the seconds by which its samples
    may be ahead of that. With `closing`, no more samples are awaited, so a condition is raised if
    it has held for most of the signal, however short.
    """
    found = [(0, 0, 0, False, 0.0, 0.0, 0.0, 0) for _ in range(0)]
    longest_step = 1 / (RATE_TOLERANCE * min_rate_hz)
    for device in range(len(indices)):
        row, first, end = rows[indices[device]], edges[device], edges[device + 1]
        now, most_ahead_s = clocks[device, 0], clocks[device, 1]
        for i in range(first, end + 2 * closing):
            before, weight = row.last_time, 0.0
            if i < end:
                weight = _judge_step(row, time[i], longest_step)
                _judge_time(row, time[i], now, most_ahead_s, weight, window_s)
                _judge_values(row, time[i], values[i, 0], values[i, 1], values[i, 2], weight)
            elif i == end:
                _judge_open_ranges(row, window_s)
            if row.calm and _has_no_complaint(row):
                continue
            row.calm = True
            for c in range(CONDITIONS):
                vote, row.votes[c] = row.votes[c], 0.0
                seconds = vote * row.measures[c] if c == SHORT_BURSTS and vote > 0 else weight
                if i > end and holds_mostly(row, c):
                    vote = np.inf
                matters = vote > 0 or (vote < 0 and (row.active[c] or row.evidence[c] > 0))
                if matters and count_vote(row, c, vote, seconds, row.measures[c], before):
                    active, figure, onset = row.active[c] > 0, row.figure[c], row.onset[c]
                    found.append(
                        (device, i - first, c, active, figure, onset, row.since[c], row.missing)
                    )
                row.calm &= not (row.active[c] or row.evidence[c])
    return found


@njit(cache=True, _nrt=False)
def _has_no_complaint(row: Any) -> bool:
    """Whether no vote is for a condition. Those against may stay: to a calm row they are void."""
    raised = False
    for c in range(CONDITIONS):
        raised |= row.votes[c] > 0
    return not raised


@njit(cache=True, _nrt=False)
def _judge_step(row: Any, t: float, longest_step: float) -> float:
    """Vote on the step from the last sample's time, and give the seconds that this one is for."""
    step = 0.0
    if abs(t) <= MAX_TIME_S:
        if not row.timed:
            row.timed, row.first_time, row.last_time = True, t, t
        step, row.last_time = t - row.last_time, t
    weight = _USUAL_STEP_S
    if 0 < step <= MAX_STEP_S:
        weight = min(step, _MOST_VOTE_S)
        # Summed, the excess says whether the mean rate is too low, however uneven the steps.
        row.votes[LOW_RATE] = max(weight - longest_step, -weight if row.active[LOW_RATE] else -1.0)
        row.votes[TIME_STEP_TOO_LARGE], row.measures[LOW_RATE] = -weight, 1 / step
    elif step:
        row.gravity_s = 0.0  # This may be a backlog, with the phone another way up.
        if step > 0:
            row.votes[TIME_STEP_TOO_LARGE], row.measures[TIME_STEP_TOO_LARGE] = weight, step
    if step < 0 or row.backward > 0.01:  # It stops short of subnormal numbers, which are slow.
        row.backward += ((step < 0) - row.backward) / _RECENT_STEPS
    if step < 0 or row.backward > _SHUFFLED:
        # Samples that are out of order make the steps ahead look longer than they are.
        for c in (LOW_RATE, TIME_STEP_TOO_LARGE):
            row.votes[c] = 0.0 if row.active[c] else -_MOST_VOTE_S
    row.seen_s += weight
    return weight


@njit(cache=True, _nrt=False)
def _judge_time(
    row: Any, t: float, now: float, most_ahead_s: float, weight: float, window_s: float
) -> None:
    if abs(t) <= MAX_TIME_S:
        row.votes[TIME_TOO_LARGE] = -weight
        row.votes[CLOCK_AHEAD] = weight if t - now > most_ahead_s else -weight
        row.measures[CLOCK_AHEAD] = t - now if t > now else 0.0
        burst_s = extend_range(row, t)
        if 0 < burst_s < window_s:
            row.votes[SHORT_BURSTS], row.measures[SHORT_BURSTS] = 1.0, burst_s
        elif row.range_end[row.range] - row.range_start[row.range] >= window_s:
            row.votes[SHORT_BURSTS] = -weight
    elif math.isfinite(t):
        row.votes[TIME_TOO_LARGE], row.measures[TIME_TOO_LARGE] = weight, t


@njit(cache=True, _nrt=False)
def _judge_values(row: Any, t: float, x: float, y: float, z: float, weight: float) -> None:
    missing = (t - t != 0) + 2 * (x - x != 0) + 4 * (y - y != 0) + 8 * (z - z != 0)
    row.missing = missing or row.missing
    row.votes[MISSING_VALUES] = weight if missing else -weight
    size = math.sqrt(x * x + y * y + z * z)
    if not math.isfinite(size):
        return
    row.measures[VALUES_IN_MS2] = row.measures[RAW_COUNTS] = size
    row.votes[VALUES_IN_MS2] = weight if _MS2_ABOVE < size <= _COUNTS_ABOVE else -weight
    row.votes[RAW_COUNTS] = weight if size > _COUNTS_ABOVE else -weight
    # Linear acceleration that is rounded reads zero at rest.
    row.votes[ALL_ZERO] = weight if not (size or row.active[NO_GRAVITY]) else -weight
    if size:
        row.gravity_s = min(row.gravity_s + weight, _GRAVITY_WINDOW_S)
        share = weight / row.gravity_s
        row.gravity_x = x = (1 - share) * row.gravity_x + share * x
        row.gravity_y = y = (1 - share) * row.gravity_y + share * y
        row.gravity_z = z = (1 - share) * row.gravity_z + share * z
        weightless = math.sqrt(x * x + y * y + z * z) < _WEIGHTLESS_G * max(1.0, size / 2)
        row.votes[NO_GRAVITY] = weight if weightless else -weight


@njit(cache=True, _nrt=False)
def _judge_open_ranges(row: Any, window_s: float) -> None:
    bursts, total_s = 0.0, 0.0
    for r in range(RANGES):
        if row.range_end[r] - row.range_start[r] < window_s:
            burst_s = close_range(row, r)
            bursts, total_s = bursts + (burst_s > 0), total_s + burst_s
    row.votes[SHORT_BURSTS], row.measures[SHORT_BURSTS] = bursts, total_s / max(bursts, 1.0)
