"""Which column holds the time, and how its cells become seconds."""

import re
from dataclasses import dataclass, field
from datetime import date
from itertools import islice

import numpy as np

from actistream.errors import InputError
from actistream.records import Floats
from actistream_replay.readers.axes import triples_in
from actistream_replay.readers.dates import COMPACT, ORDERS, Dates, is_time, zone_named
from actistream_replay.readers.names import TIME_UNITS, unit_named
from actistream_replay.readers.options import ReadOptions
from actistream_replay.readers.tables import FileTable, RowBlock
from actistream_replay.readers.time_units import is_unix, number_scale, typical_step, unix_unit
from actistream_replay.recording import Timebase

_NOT_TIME = r".*(delta|diff|interval|duration|zone|period|rate).*"
_TIME = (
    rf"(?!{_NOT_TIME})"
    r"(.*(time|date|stamp|epoc|elapsed|clock|utc|unix|zeit|temps|tiempo|tempo$|tijd|czas|время"
    r"|时间|時間|時刻|시간).*|ts?|s|secs?|seconds?|[mun]s|millis\w*|micros\w*|nanos\w*|tid|aika)"
)
_OF_OTHERS = r".*(gyr|magn?|gps|location|baro|pressure|light|heading).*"
_STARTED = re.compile(r"start\w*( at| time| date)?\W+(\d{4}-\d\d-\d\d)", re.IGNORECASE)


@dataclass
class Clock:
    """Times rows by a column of numbers, by columns of text, or with neither by their count."""

    description: str
    number: int | None = None
    texts: tuple[int, ...] = ()
    dates: Dates = field(default_factory=Dates)
    per_second: float = 1.0
    offset: float = 0.0
    warnings: list[str] = field(default_factory=list)
    carried_s: float | None = None
    """Where only a packet's first row has a time: the last time seen, for the rows after it."""

    @property
    def numbers(self) -> list[int]:
        return [] if self.number is None else [self.number]

    @property
    def timebase(self) -> Timebase:
        per_second = 1.0 if self.number is None else self.per_second
        return Timebase(per_second, self.offset, self.dates.zone)

    def seconds(self, block: RowBlock, first_row: int) -> Floats:
        """The times of a block whose first numbers and texts are this clock's columns."""
        if not first_row:
            self.dates.restart()
        if self.texts:
            time = self.dates.read(map(" ".join, zip(*block.texts[: len(self.texts)], strict=True)))
        else:
            rows = np.arange(first_row, first_row + len(block.numbers))
            time = (rows if self.number is None else block.numbers[:, 0]) / self.per_second
            time += self.offset
        if self.carried_s is not None:
            time = np.append(self.carried_s if first_row else np.nan, time)
            time = time[np.maximum.accumulate(np.isfinite(time) * np.arange(len(time)))]
            self.carried_s, time = float(time[-1]), time[1:]
        return time

    def head(self, table: FileTable) -> Floats:
        numbers = np.array([table.numbers(column) for column in self.numbers])
        texts = [table.cells(column) for column in self.texts]
        block = RowBlock(numbers.reshape(len(self.numbers), len(table.head)).T, texts)
        time = self.seconds(block, 0)
        return self.seconds(block, 0) if self.dates.reconsider() else time

    def doubts(self) -> list[str]:
        doubts = list(self.warnings)
        if self.dates.doubtful:
            doubts.append(
                f"{self.dates.doubtful} was read {self.dates.order}."
                " To choose, give --time-format day-first or month-first"
            )
        if self.dates.dated and self.dates.zone is None:
            doubts.append("the dates name no time zone and were read as UTC. See --time-zone")
        return doubts


def time_columns(table: FileTable, *, motion: bool) -> list[int]:
    """The columns that are named as a time or hold dates, or else the first whose numbers rise.

    Only in a table of motion can a column with some other name be taken for the time.
    """
    named, spans = table.named(_TIME), table.named(_NOT_TIME)
    named += [c for c, n in enumerate(table.names) if n.unit in ("s", "ms", "us", "ns")]
    constant = [c for c in spans if len(set(table.cells(c))) == 1]
    found = [
        column
        for column in range(len(table.header))
        if _holds_dates(table, column)
        or (column in table.numeric and column in named and column not in constant)
    ]
    axes = {column for triple in triples_in(table) for column in triple.columns}
    others = (c for c in table.numeric if (motion and c not in axes) or not table.header[c])
    return found or list(islice((c for c in others if _rises(table.numbers(c))), 1))


def choose_clock(table: FileTable, options: ReadOptions, axis: int | None) -> Clock | None:
    """The finest clock that runs forward, set by a column of dates if it has none of its own.

    `axis` is a column of acceleration, if the table is of motion. Its rows then come many times a
    second, which tells the unit.
    """
    if rate_hz := options.sample_rate_hz:
        dates = Dates(zone=zone_named(options.time_zone))
        return Clock(f"{rate_hz:g} Hz, as given", per_second=rate_hz, dates=dates)
    given = options.time_column
    found = time_columns(table, motion=axis is not None)
    columns = [table.column(given)] if given else _own(table, found, axis)
    clocks, errors = [], []
    for column in columns:
        try:
            clocks.append(_clock_of(table, column, options, axis is not None))
        except InputError as error:
            errors.append(error)
    if errors and not clocks:
        raise errors[0]
    heads = [(clock, clock.head(table)) for clock in clocks]
    if not heads:
        return None
    finest = max(_fineness(time) for _, time in heads)
    fine = [(clock, time) for clock, time in heads if _fineness(time) >= 0.9 * finest]
    clock, time = min(fine, key=lambda pair: (bool(pair[0].texts), not is_unix(pair[1])))
    if axis is not None and np.mean(np.isnan(time) & np.isfinite(table.numbers(axis))) > 0.4:
        clock.carried_s = np.nan
    if not is_unix(time):
        others = [_dated(table, c, options) for c in found if c not in clock.texts]
        _set_by(clock, time, [other for other in others if other], table)
    return clock


def _own(table: FileTable, columns: list[int], axis: int | None) -> list[int]:
    """Leave out other sensors' clocks. Of several with one name, take the one before the axes."""
    names = table.names
    columns = [c for c in columns if not names[c].matches(_OF_OTHERS)] or columns
    nearest = sorted(columns, key=lambda c: (c > (axis or 0), abs(c - (axis or 0))))
    keys = {names[c].key.rstrip("0123456789") or str(c): c for c in reversed(nearest)}
    return sorted(keys.values())


def _clock_of(table: FileTable, column: int, options: ReadOptions, motion: bool) -> Clock:
    spelling, title = options.time_format, table.title(column)
    unit = unit_named(spelling or "")
    if spelling and unit not in TIME_UNITS and spelling not in ORDERS and "%" not in spelling:
        raise InputError(
            f"--time-format {spelling} is not one of {', '.join([*TIME_UNITS, *ORDERS])},"
            " nor a strptime pattern"
        )
    started = _STARTED.search(table.preamble)
    day = _iso_day(started[2]) if started else None
    dates = Dates(None if unit else spelling, zone_named(options.time_zone), day)
    compact = not unit and all(
        COMPACT.fullmatch(cell) for cell in table.cells(column)[:100] if cell
    )
    if column in table.numeric and "%" not in (spelling or "") and not compact:
        dates.dated = False
        name = table.names[column]
        scale = number_scale(table.numbers(column), title, unit, name, dates.zone, motion=motion)
        if not options.time_column and name.key and not (name.unit or name.matches(_TIME)):
            scale.warnings.append(f"{title} was taken as the time. To choose, give --time-column")
        return Clock(
            f"{title}, in {scale.unit}",
            column,
            (),
            dates,
            scale.per_second,
            scale.offset,
            scale.warnings,
        )
    texts = (*_date_column_for(table, column), column)
    clock = Clock(f"{table.title(*texts)}, as text", None, texts, dates)
    if not np.isfinite(clock.head(table)).any():
        example = next(filter(None, table.cells(column)), "")
        raise InputError(
            f"{example!r} in {title} is not a time that can be read."
            " Give --time-format with a strptime pattern, or --time-column"
        )
    return clock


def _date_column_for(table: FileTable, column: int) -> list[int]:
    """The column of bare dates that goes with one of bare times."""
    cell = next(filter(None, table.cells(column)), "")
    if not re.match(r"\d\d?:\d\d", cell):
        return []
    nearest = sorted(range(len(table.header)), key=lambda other: abs(other - column))
    dated = (other for other in nearest if _holds_dates(table, other))
    return [other for other in dated if ":" not in "".join(table.cells(other)[:5])][:1]


def _dated(table: FileTable, column: int, options: ReadOptions) -> Clock | None:
    spelling = options.time_format if options.time_format in ORDERS else None
    plain = ReadOptions(time_format=spelling, time_zone=options.time_zone)
    try:
        return _clock_of(table, column, plain, False)
    except InputError:
        return None


def _set_by(clock: Clock, time: Floats, others: list[Clock], table: FileTable) -> None:
    """Put a stopwatch on the calendar, by the first other column that has real dates."""
    for other in others:
        dated = other.head(table)
        both = np.flatnonzero(np.isfinite(dated + time))
        if clock.number is not None and len(both) and is_unix(dated):
            leads = dated[both] - time[both]
            agreed = leads[np.abs(leads - np.median(leads)) < 60]
            if len(agreed) > len(leads) / 2 and (_fineness(dated) > 1 or other.texts):
                clock.offset, clock.dates = float(agreed[0]), other.dates
                clock.description += f", set by {table.title(*other.numbers, *other.texts)}"
                return


def _fineness(time: Floats) -> int:
    """How many different times there are, unless they wander or go round like a counter."""
    time = time[np.isfinite(time)]
    steps = np.diff(time)
    wanders = min(np.sum(steps > 0), np.sum(steps < 0)) > len(steps) / 4
    goes_round = len(steps) and np.sum(steps < -np.ptp(time) / 2) > 1
    return 0 if wanders or goes_round else len(np.unique(time))


def _holds_dates(table: FileTable, column: int) -> bool:
    if column in table.numeric:
        return False
    cells = [cell for cell in table.cells(column)[:200] if cell][:7]
    return 2 * sum(map(is_time, cells)) > len(cells)


def _rises(values: Floats) -> bool:
    """Whether numbers rise as a clock does, and not as a row number."""
    values = values[np.isfinite(values)]
    steps = np.diff(values)
    if unix_unit(values) and (len(values) < 10 or steps.any()):
        return True
    rising = len(steps) > 0 and np.sum(steps > 0) > 20 * np.sum(steps < 0)
    return bool(rising and np.mean(steps > 0) > 0.2 and typical_step(values) != 1)


def _iso_day(text: str) -> date | None:
    try:
        return date.fromisoformat(text)
    except ValueError:
        return None
