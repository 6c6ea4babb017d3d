"""Reading the history."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import tzinfo
from typing import Any

from sqlalchemy import (
    Connection,
    Select,
    Table,
    bindparam,
    exists,
    func,
    select,
    tuple_,
)

from actistream.errors import InputError
from actistream.summary import BUCKET_S, By, Period, Summary, Totals, period_of, summarize
from actistream.summary.periods import EARLIEST_S, LATEST_S, Moment, unix_time
from actistream_services.history import tables
from actistream_services.history.database import Database
from actistream_services.history.totals import chunks, period_totals


class History:
    """Questions to a history. Rows have the columns of `tables` as attributes.

    A method raises `ActistreamError` if the database is down, locked, not set up or too new.
    """

    def __init__(self, database: Database) -> None:
        self.database = database

    def devices(self) -> list[str]:
        """The devices of which anything is stored, by name."""
        return sorted(row.device for row in self._all(select(tables.devices)))

    def span(self, device: str | None = None) -> Period | None:
        """From the first bucket with episodes to the last, of a device or of the fleet."""
        known, total = tables.devices.c, tables.totals.c
        first, last = (
            select(edge(total.start)).where(total.device == known.device).scalar_subquery()
            for edge in (func.min, func.max)
        )
        query = select(func.min(first), func.max(last)).select_from(tables.devices)
        [(start, end)] = self._all(query if device is None else query.where(known.device == device))
        return None if start is None else Period(start, end + BUCKET_S)

    def episodes(self, device: str, since: float, until: float) -> Sequence[Any]:
        """A device's episodes that overlap these Unix times, by their start."""
        return self.rows("episodes", device, since, until)

    def routines(self, device: str, since: float, until: float) -> Sequence[Any]:
        """A device's routines that overlap these Unix times, by their start."""
        return self.rows("routines", device, since, until)

    def rows(self, table: str, device: str, since: float, until: float) -> Sequence[Any]:
        """A device's rows of one of `tables.RESULTS` between these Unix times, in order of time."""
        return self._all(_overlapping(tables.metadata.tables[table], device, since, until))

    def latest_health(self) -> dict[str, Any]:
        """Each device's last report."""
        known, other = tables.devices.c, tables.health.alias()
        last = select(func.max(other.c.bucket)).where(other.c.device == known.device)
        health = tables.health.c
        query = select(tables.health).join_from(
            tables.devices,
            tables.health,
            (health.device == known.device) & (health.bucket == last.scalar_subquery()),
        )
        return {row.device: row for row in self._all(query)}

    def open_notices(self, device: str | None = None) -> Sequence[Any]:
        """The notices that have not cleared, of a device or of the fleet."""
        notice, other = tables.notices.c, tables.notices.alias().c
        later = tuple_(other.at, other.seq) > tuple_(notice.at, notice.seq)
        followed = exists().where(other.device == notice.device, other.code == notice.code, later)
        query = select(tables.notices).where(notice.active, ~followed)
        if device is not None:
            query = query.where(notice.device == device)
        return self._all(query.order_by(notice.device, notice.at))

    def forgotten(self) -> dict[str, int]:
        """The Kafka timestamp in ms before which each forgotten device's messages are void."""
        return dict(self._all(select(tables.forgotten)))

    def progress(self) -> dict[tuple[str, int], float]:
        """The Unix time of the last message that was stored, for each topic and partition."""
        rows = self._all(select(tables.progress))
        return {(row.topic, row.partition): row.written_ms / 1000 for row in rows}

    def summaries(
        self,
        by: By,
        zone_of: Callable[[str], tzinfo],
        devices: Sequence[str] | None = None,
        since: Moment = -math.inf,
        until: Moment = math.inf,
    ) -> list[Summary]:
        """A summary for each device and local period that has data, by device and then time.

        `zone_of` gives a device's time zone. `devices` are all by default, and an unknown one is
        an error. The periods are the whole ones that overlap `since` to `until`.
        """
        known = self.devices()
        if unknown := sorted({*(devices or ())} - {*known}):
            raise InputError(f"the history has no device {unknown[0]!r}")
        names = known if devices is None else sorted({*devices})
        zones = defaultdict(list)
        for name in names:
            zones[zone_of(name)].append(name)
        found = defaultdict(list)
        with self.database.reading() as connection:
            for zone, some in zones.items():
                span = unix_time(since, zone), unix_time(until, zone)
                for chunk in chunks(some):
                    for name, totals in _totals_by_period(connection, chunk, by, zone, *span):
                        found[name].append(totals)
        return [s for name in names for s in summarize(name, found[name], by, zone_of(name))]

    def _all(self, query: Select[Any]) -> Sequence[Any]:
        with self.database.reading() as connection:
            return connection.execute(query).all()


def _overlapping(table: Table, device: str, since: float, until: float) -> Select[Any]:
    start, end = (table.c[name] for name in tables.SPAN_OF[table.name])
    chosen = table.c.device == device, end > since, start < until
    if start is end:
        chosen = table.c.device == device, start >= since, start < until
    return select(table).where(*chosen).order_by(start, table.c.seq)


def _totals_by_period(
    connection: Connection, names: Sequence[str], by: By, zone: tzinfo, since: float, until: float
) -> Iterator[tuple[str, Totals]]:
    """The database adds up each period's buckets. Periods with no data are stepped over."""
    known, total = tables.devices.c, tables.totals.c
    later = total.start >= bindparam("since")
    own_next = select(func.min(total.start)).where(total.device == known.device, later)
    next_bucket = select(func.min(own_next.scalar_subquery())).where(known.device.in_(names))
    reached = period_of(min(max(since, EARLIEST_S), LATEST_S), by, zone).start
    while (bucket := connection.scalar(next_bucket, {"since": reached})) is not None:
        period = period_of(bucket, by, zone)
        if period.start >= until:
            return
        yield from period_totals(connection, names, period)
        reached = period.end
