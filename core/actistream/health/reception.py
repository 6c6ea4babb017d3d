"""A phone's clock offset, sample rate and coverage, from its messages and when Kafka got them.

A backlog or a resend is always older than live data, so the live offset is the highest one, and
it is believed once it holds steady: a replay or an upload gains on the true clock.
"""

import math
from typing import Any

import numpy as np
from numba import njit

from actistream.health.screening import FAR_AHEAD_S, MAX_STEP_S, MAX_TIME_S, SCREENING_FIELDS
from actistream.health.status import DAY_S
from actistream.records import Floats, Health, Ints
from actistream.table import Row, Rows

REPORT_EVERY_S = 60.0
LIVE_AHEAD_S = 900.0
"""By how much the clock of a phone that is known to be live may be ahead."""

_WINDOW_S, _STEADY_S = 5.0, 2.0  # The peak offsets of two windows in a row must agree.
_LIVE_S = 5.0  # How far under the offset a live message may be.
_LIVE_KEPT_S = 120.0  # So long after the last one, older data is not taken for live.
_RATE_OVER_S = 20.0
_HOLE_S = 0.35
_DAY_MINUTES = DAY_S // 60
_MINUTES = _DAY_MINUTES + 1  # The last is the coming one, for a clock that is a little ahead.
_AGES = np.arange(_DAY_MINUTES)

HEALTH_ROW = np.dtype(
    [
        *SCREENING_FIELDS,
        ("heard", "?"),
        ("first_heard_at", "f8"),
        ("heard_at", "f8"),
        ("reported_at", "f8"),
        ("newest", "f8"),
        ("window_at", "f8"),
        ("peak", "f8"),
        ("last_peak", "f8"),
        ("steady", "?"),
        ("offset", "f8"),
        ("live_at", "f8"),
        ("shift", "f8"),  # The offset in whole seconds, moved only when the clock steps.
        ("last_step", "f8"),
        ("steps", "f8"),
        ("steps_s", "f8"),
        ("minute", "i8"),
        ("seconds", "i8", _MINUTES),  # A ring of minutes of the true clock, with a bit a second.
    ],
    align=True,
)
"""All that `screen` and `receive` keep of a device."""


def report(row: Row, notices: tuple[str, ...]) -> Health:
    """The phone's health as of its newest message. The next is due a minute after that."""
    row["reported_at"] = heard_at = float(row["heard_at"])
    minutes = np.bitwise_count(row["seconds"].take(row["minute"] % _MINUTES - _AGES))
    by_hour = tuple(minutes.reshape(24, 60).sum(axis=1).tolist())
    return Health(
        decided_at=float(row["newest"]),
        heard_at=heard_at,
        rate_hz=round(float(row["steps"] / row["steps_s"]), 2) if row["steps"] else None,
        coverage=sum(by_hour) / DAY_S,
        clock_offset_s=round(float(row["offset"]), 3) if row["steady"] else None,
        notices=notices,
        first_heard_at=float(row["first_heard_at"]),
        covered_s_by_hour=by_hour,
    )


@njit(cache=True)
def receive(
    rows: Rows, indices: Ints, time: Floats, values: Floats, edges: Ints, clocks: Floats
) -> list[int]:
    """Take a message of each device, and return the places of those whose report is due.

    The first column of `clocks` is each message's Unix time, or NaN if it has none. The second
    is filled with the seconds by which its samples may be ahead of that.
    """
    due = [0 for _ in range(0)]
    for device in range(len(indices)):
        row, at = rows[indices[device]], clocks[device, 0]
        first, end = edges[device], edges[device + 1]
        if not math.isnan(at):
            if not row.heard or abs(at - row.reported_at) >= REPORT_EVERY_S:
                due.append(device)
            _hear(row, at)
            last = end - 1
            while last >= first and not abs(time[last]) <= MAX_TIME_S:
                last -= 1
            if last >= first and _is_live(row, time[last] - at, at):
                _count_steps(row, time, first, end)
                row.newest = time[last]
            covered = math.nan
            for i in range(first, end):
                second = np.floor(time[i] - row.shift)
                if second != covered and math.isfinite(values[i, 0] + values[i, 1] + values[i, 2]):
                    covered = second
                    _cover(row, second)
        ahead = row.steady and row.offset > LIVE_AHEAD_S
        clocks[device, 1] = LIVE_AHEAD_S if ahead else FAR_AHEAD_S
    return due


@njit(cache=True, _nrt=False)
def _hear(row: Any, at: float) -> None:
    """Move on to the true time `at`. Producers stamp messages, so it may also go back."""
    minute = int(at // 60)
    if not row.heard or minute < row.minute - _DAY_MINUTES:
        row.heard, row.first_heard_at, row.window_at, row.peak = True, at, at, -np.inf
        row.minute = minute - _MINUTES
    for passed in range(max(row.minute, minute - _MINUTES), minute):
        row.seconds[(passed + 2) % _MINUTES] = 0
    row.minute, row.heard_at = max(row.minute, minute), at


@njit(cache=True, _nrt=False)
def _is_live(row: Any, offset: float, at: float) -> bool:
    """Take a message's offset, and say whether the message is of the phone's newest data."""
    was_live = row.steady and at - row.live_at < _LIVE_KEPT_S
    if abs(at - row.window_at) >= _WINDOW_S:
        older = was_live and row.peak < row.offset - _LIVE_S
        if abs(row.peak - row.last_peak) <= _STEADY_S and not older:
            row.steady, row.offset, row.live_at = True, row.peak, at
            if abs(row.offset - row.shift) > _LIVE_S:
                row.shift = np.rint(row.offset)
        row.window_at, row.last_peak, row.peak = at, row.peak, -np.inf
    row.peak = max(row.peak, offset)
    if row.steady and abs(offset - row.offset) <= _LIVE_S:
        row.live_at = at
    return bool(offset >= (row.offset if was_live else row.peak) - _LIVE_S)


@njit(cache=True, _nrt=False)
def _count_steps(row: Any, time: Floats, first: int, end: int) -> None:
    """Add up the sampling intervals, but no hole that a lost or late batch has left."""
    before = row.newest
    for i in range(first, end):
        step, before = time[i] - before, time[i]
        if 0 < step <= MAX_STEP_S:
            if step < _HOLE_S or not 0 < row.last_step < step / 4:
                kept = 1 - step * (1 / _RATE_OVER_S)
                row.steps, row.steps_s = kept * row.steps + 1, kept * row.steps_s + step
            row.last_step = step


@njit(cache=True, _nrt=False)
def _cover(row: Any, true_time: float) -> None:
    if (row.minute + 1 - _DAY_MINUTES) * 60 <= true_time < (row.minute + 2) * 60:
        second = math.floor(true_time)
        row.seconds[second // 60 % _MINUTES] |= 1 << second % 60
