"""Writing messages into the history. Neither their order nor repeats change the outcome.

A row's `written_ms` is its message's Kafka timestamp. A `forgotten` notice erases the device's
rows that were written before it, whether they are read before it or after.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from sqlalchemy import Connection, Executable, Table, delete, exists, or_, select
from sqlalchemy.dialects import postgresql, sqlite

from actistream.errors import ActistreamError
from actistream_schemas.outputs import forgotten_notice, is_forgotten_notice
from actistream_services.history import tables
from actistream_services.history.database import Database
from actistream_services.history.rows import TABLE_OF, Row, row_of
from actistream_services.history.totals import chunks, update_totals
from actistream_services.kafka.offsets import Place


def write(
    database: Database,
    messages: Iterable[tuple[Any, int]],
    progress: Mapping[Place, int] | None = None,
) -> int:
    """Store messages in one transaction, and return how many were unusable.

    Each comes with its Kafka timestamp in ms. `progress` is that of each partition's last one.
    """
    rows: dict[Table, list[Row]] = defaultdict(list)
    forgets: dict[str, int] = {}
    unusable = 0
    for message, written_ms in messages:
        if is_forgotten_notice(message):
            forgets[message.device] = max(written_ms, forgets.get(message.device, 0))
        elif row := row_of(message, written_ms):
            rows[TABLE_OF[type(message)]].append(row)
        else:
            unusable += 1
    with database.writing() as connection:
        for device, written_ms in forgets.items():
            _erase(connection, device, written_ms)
        _store(connection, rows)
        reached = [
            {"topic": topic, "partition": partition, "written_ms": written_ms}
            for (topic, partition), written_ms in (progress or {}).items()
        ]
        _upsert(connection, tables.progress, reached)
    if forgets:
        database.drop_journal()
    return unusable


def erase_now(database: Database, device: str, now: float) -> None:
    """Erase a device ahead of the notice that Kafka already holds. `now` is in Unix seconds."""
    try:
        write(database, [(forgotten_notice(device, now), math.ceil(now * 1000))])
    except ActistreamError as error:
        raise ActistreamError(
            f"{error}\nKafka has the request to forget {device!r}, so the history will erase it "
            "when it runs again."
        ) from None


def _store(connection: Connection, rows: Mapping[Table, list[Row]]) -> None:
    names = sorted({row["device"] for some in rows.values() for row in some})
    forgotten: dict[str, int] = {}
    for some in chunks(names):
        query = select(tables.forgotten).where(tables.forgotten.c.device.in_(some))
        forgotten.update(connection.execute(query).all())
    kept = {
        table: [row for row in some if row["written_ms"] >= forgotten.get(row["device"], -math.inf)]
        for table, some in rows.items()
    }
    heard = {row["device"] for some in kept.values() for row in some}
    _upsert(connection, tables.devices, [{"device": name} for name in sorted(heard)])
    for table, some_rows in kept.items():
        _upsert(connection, table, some_rows)
    changed = [(row["device"], row["start"], row["end"]) for row in kept.get(tables.episodes, ())]
    update_totals(connection, changed)


def _erase(connection: Connection, device: str, before_ms: int) -> None:
    _upsert(connection, tables.forgotten, [{"device": device, "written_ms": before_ms}])
    for table in tables.RESULTS:
        mine = table.c.device == device
        connection.execute(delete(table).where(mine, table.c.written_ms < before_ms))
    for table in (tables.totals, tables.totals_3h):
        connection.execute(delete(table).where(table.c.device == device))
    episode = tables.episodes.c
    left = select(episode.device, episode.start, episode.end).where(episode.device == device)
    update_totals(connection, connection.execute(left).all())
    in_use = or_(*(exists().where(table.c.device == device) for table in tables.RESULTS))
    connection.execute(delete(tables.devices).where(tables.devices.c.device == device, ~in_use))


def _upsert(connection: Connection, table: Table, rows: list[Row]) -> None:
    if rows:
        connection.execute(_upsert_statement(table, connection.dialect.name), rows)


@cache
def _upsert_statement(table: Table, dialect: str) -> Executable:
    """Of two rows with one key, the one that Kafka got later stays. Progress may also go back."""
    insert = (sqlite if dialect == "sqlite" else postgresql).insert(table)
    values = {c.name: insert.excluded[c.name] for c in table.columns if not c.primary_key}
    if not values:
        return insert.on_conflict_do_nothing()
    later = None if table is tables.progress else values["written_ms"] >= table.c.written_ms
    return insert.on_conflict_do_update(index_elements=table.primary_key, set_=values, where=later)
