"""Keeping the totals true to the episodes, and adding them up in SQL.

`totals` has a row for each quarter of an hour, and `totals_3h` the same for each three hours. A
local day is seven or eight of those and the quarters at its ends, a fourth as many rows to read.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

from sqlalchemy import (
    BigInteger,
    Connection,
    Insert,
    Select,
    Table,
    bindparam,
    cast,
    func,
    literal_column,
    select,
    union_all,
)

from actistream.summary import Period, Totals
from actistream.summary.buckets import BUCKET_S, REACH_S, bucket_of, bucket_totals
from actistream_services.history import tables

BLOCK_S = 3 * 3600

_T = TypeVar("_T")
_NAMES_AT_ONCE = 2000
_NAMES: Any = bindparam("names", expanding=True)


class _Episode(NamedTuple):
    """Its fields are several times quicker to read than those of a database's row."""

    start: float
    end: float
    activity: str
    steps: int
    enmo_mg: float
    unworn_s: float


def update_totals(connection: Connection, changed: Iterable[tuple[str, float, float]]) -> None:
    """Work out again, from the stored episodes, all that each (device, start, end) touches."""
    for (since, until), names in _bucket_runs(changed).items():
        for some in chunks(names):
            span = {"names": some, "since": since, "until": until}
            near = span | {"since": since - REACH_S, "until": until + REACH_S}
            episodes = defaultdict(list)
            for device, *fields in connection.execute(_EPISODES, near).all():
                episodes[device].append(_Episode._make(fields))
            rows = [
                {"device": device, **bucket._asdict()}
                for device, own in episodes.items()
                for bucket in bucket_totals(own, since, until)
            ]
            connection.execute(_DELETE_BUCKETS, span)
            if rows:
                connection.execute(tables.totals.insert(), rows)
            update_blocks(connection, some, since, until)


def update_blocks(connection: Connection, names: Sequence[str], since: int, until: int) -> None:
    """Work out again the rows of `totals_3h` that overlap these Unix times."""
    span = {"names": names, "since": _floor(since), "until": -_floor(-until)}
    connection.execute(_DELETE_BLOCKS, span)
    connection.execute(_INSERT_BLOCKS, span)


def period_totals(
    connection: Connection, names: Sequence[str], period: Period
) -> Iterator[tuple[str, Totals]]:
    """Each device's totals of each activity over the period."""
    first = min(-_floor(-period.start), period.end)
    edges = {"start": period.start, "first": first, "last": max(_floor(period.end), first)}
    given = {"names": names, "end": period.end, **edges}
    rows: Sequence[Any] = connection.execute(_PERIOD, given).all()
    return ((name, Totals(period.start, *figures)) for name, *figures in rows)


def chunks(items: Sequence[_T]) -> Iterator[Sequence[_T]]:
    """As many at a time as one statement takes."""
    return (items[at : at + _NAMES_AT_ONCE] for at in range(0, len(items), _NAMES_AT_ONCE))


def _floor(seconds: int) -> int:
    return seconds // BLOCK_S * BLOCK_S


def _bucket_runs(spans: Iterable[tuple[str, float, float]]) -> dict[tuple[int, int], list[str]]:
    """Unbroken runs of buckets, with the devices that have each. Live devices share theirs."""
    runs: dict[str, list[list[int]]] = defaultdict(list)
    for device, start, end in sorted(spans):
        since, until = bucket_of(start - REACH_S), bucket_of(end + REACH_S) + BUCKET_S
        if (own := runs[device]) and since <= own[-1][1]:
            own[-1][1] = max(own[-1][1], until)
        else:
            own.append([since, until])
    devices = defaultdict(list)
    for device, own in runs.items():
        for since, until in own:
            devices[since, until].append(device)
    return devices


def _between(table: Table, since: str = "since", until: str = "until") -> list[Any]:
    row = table.c
    return [row.device.in_(_NAMES), row.start >= bindparam(since), row.start < bindparam(until)]


def _added_up(row: Any, *keys: Any) -> Select[Any]:
    return select(
        *keys,
        func.sum(row.seconds),
        cast(func.sum(row.steps), BigInteger),
        cast(func.sum(row.bouts), BigInteger),
        func.max(row.peak_cadence),
        func.sum(row.unworn_s),
        func.sum(row.enmo_mg_s),
    ).group_by(*keys)


def _insert_blocks() -> Insert:
    row, length = tables.totals.c, literal_column(str(BLOCK_S), BigInteger)
    # In SQL, the remainder of a time before 1970 is negative.
    block = row.start - (row.start % length + length) % length
    sums = _added_up(row, row.device, block, row.activity).where(*_between(tables.totals))
    return tables.totals_3h.insert().from_select(tables.totals.c.keys(), sums)


def _period() -> Select[Any]:
    row = (
        union_all(
            select(tables.totals).where(*_between(tables.totals, "start", "first")),
            select(tables.totals_3h).where(*_between(tables.totals_3h, "first", "last")),
            select(tables.totals).where(*_between(tables.totals, "last", "end")),
        )
        .subquery()
        .c
    )
    return _added_up(row, row.device, row.activity)


_EPISODES = select(*tables.episodes.c["device", *_Episode._fields]).where(
    tables.episodes.c.device.in_(_NAMES),
    tables.episodes.c.end >= bindparam("since"),
    tables.episodes.c.start <= bindparam("until"),
)
_DELETE_BUCKETS = tables.totals.delete().where(*_between(tables.totals))
_DELETE_BLOCKS = tables.totals_3h.delete().where(*_between(tables.totals_3h))
_INSERT_BLOCKS = _insert_blocks()
_PERIOD = _period()
