"""Puts the times of a tag file on its recording's clock.

A tag file may use that clock, seconds from the first sample, dates or times of day. The readings
are tried in a fixed order, and the first under which tags meet the recording stands.
"""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, tzinfo
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from actistream.records import Floats
from actistream_replay.readers.dates import DAY_S, ORDERS, Dates, is_time, zone_named
from actistream_replay.readers.names import TIME_UNITS
from actistream_replay.readers.numbers import number_in
from actistream_replay.readers.options import ReadOptions
from actistream_replay.readers.tables import FileTable
from actistream_replay.readers.tables.table import Row
from actistream_replay.readers.time_units import is_unix, spreadsheet_days, unix_unit
from actistream_replay.recording import Timebase


class RecordingSpan(NamedTuple):
    """A recording's clock: its first sample's time, and the earliest and latest."""

    origin: float
    earliest: float
    latest: float
    timebase: Timebase

    @classmethod
    def of(cls, time: Floats, timebase: Timebase) -> "RecordingSpan":
        return cls(float(time[0]), float(time.min()), float(time.max()), timebase)

    def touches(self, starts: Floats, ends: Floats) -> NDArray[np.bool_]:
        # An instant lasts until the next tag, so one may come a little before the recording.
        reach = np.where(np.isnan(ends), starts + 60, ends)
        return (starts <= self.latest) & (reach >= self.earliest)


class _Reading(NamedTuple):
    """`times` has a row of starts and a row of ends. `note` is for a reading that may surprise."""

    times: Floats
    per_second: float = 1.0
    note: str | None = None


def tag_times(
    table: FileTable,
    rows: Sequence[Row],
    columns: Sequence[int | None],
    span: RecordingSpan,
    options: ReadOptions,
    notes: list[str],
) -> Floats:
    """Starts and ends, from the columns of start, end and duration. NaN is no time."""
    cells = [["" if column is None else row[column] for row in rows] for column in columns]
    marks = [table.decimals[column or 0] for column in columns]
    numbers = np.array([[number_in(c, m) for c in cs] for cs, m in zip(cells, marks, strict=True)])
    units = [None if column is None else table.names[column].unit for column in columns]
    zone = zone_named(options.time_zone) or span.timebase.zone
    if np.isfinite(numbers[0]).sum() * 2 >= len(rows):
        readings = list(_of_numbers(numbers[:2], units[0], span, zone))
    else:
        dated = _with_days(cells[:2], table, rows)
        readings = list(_of_dates(dated or cells[:2], span, options.time_format, zone))
        for times, _, _ in readings if dated else ():
            times[1] += DAY_S * (times[1] < times[0])
    if columns[1] is None:
        for times, per_second, _ in readings:
            times[1] = times[0] + numbers[2] / TIME_UNITS.get(units[2] or "", per_second)
    merits = [(np.isfinite(r.times).sum(), span.touches(*r.times).any()) for r in readings]
    best = readings[merits.index(max(merits))]
    if best.note:
        notes.append(best.note)
    return best.times


def _with_days(cells: list[list[str]], table: FileTable, rows: Sequence[Row]) -> list[list[str]]:
    """Times of day joined to their rows' dates, if a diary keeps those in a column apart."""
    day = next(iter(table.named("date|day")), None)
    if day is None or not is_time(rows[0][day]) or not re.match(r"\d\d?:", cells[0][0]):
        return []
    return [
        [cell and f"{row[day]} {cell}" for row, cell in zip(rows, column, strict=True)]
        for column in cells
    ]


def _of_numbers(
    numbers: Floats, stated: str | None, span: RecordingSpan, zone: tzinfo | None
) -> Iterator[_Reading]:
    per_second, offset, _ = span.timebase
    if (unit := unix_unit(numbers[0])) and is_unix(np.array([span.origin])):
        yield _Reading(numbers / TIME_UNITS[unit], TIME_UNITS[unit])
    if (days := spreadsheet_days(numbers[0], zone)) and is_unix(np.array([span.origin])):
        times = np.round(numbers * DAY_S + days.offset, 3)
        if span.touches(*times).any():
            yield _Reading(times, days.per_second)
    scales = [TIME_UNITS[stated]] if stated in TIME_UNITS else [1.0, per_second]
    for zero in (offset, span.origin):
        # Beside a file in milliseconds, tags from 0 to 60 and from 0 to 60000 both start inside it.
        overshoot = np.nanmax(numbers, initial=0) + zero - span.latest
        too_long = overshoot > 30 * (span.latest - span.earliest)
        for scale in reversed(scales) if too_long else scales:
            yield _Reading(numbers / scale + zero, scale)


def _of_dates(
    cells: Sequence[list[str]], span: RecordingSpan, given: str | None, zone: tzinfo | None
) -> Iterator[_Reading]:
    pattern = [given] if given and "%" in given else []

    def read(dates: Dates) -> Floats:
        return np.array([dates.read(column) for column in cells])

    for spelling in [*sorted(ORDERS, key=lambda order: order != given), *pattern]:
        times = read(dates := Dates(spelling, zone, rolling=False))
        if dates.dated:
            yield _Reading(times)
    elapsed = read(dates := Dates(rolling=False))
    if dates.dated:
        return
    day = datetime.fromtimestamp(span.origin, zone or UTC).date()
    of_day = read(Dates(None, zone, day, rolling=False))
    of_day += DAY_S * (of_day < span.earliest - DAY_S / 2)
    of_day[1] += DAY_S * (of_day[1] < of_day[0] - DAY_S / 2)
    readings = [_Reading(of_day), _Reading(elapsed + span.origin)]
    if all(re.fullmatch(r"(\d+:\d+)?", cell) for column in cells for cell in column):
        minutes = _Reading(elapsed / 60 + span.origin, note="times were read as minutes:seconds")
        readings.insert(0 if span.latest < 3600 else 1, minutes)
    yield from readings
