"""The history's tables, as docs/history.md describes them. A change needs a migration."""

from typing import Any

from sqlalchemy import JSON, BigInteger, Boolean, Column, Double, Index, MetaData, Table, Text

VERSION = 1
VERSION_TABLE = "history_version"

metadata = MetaData()


def _key(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, primary_key=True, autoincrement=False)


def _value(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, nullable=False)


def _table(name: str, *parts: Column[Any] | Index) -> Table:
    """SQLite keeps the rows in the order of their key, so a device's lie together."""
    return Table(name, metadata, *parts, sqlite_with_rowid=False)


devices = _table("devices", _key("device", Text))

# `seq` starts again after a forget, so it does not tell two results apart by itself.
episodes = _table(
    "episodes",
    _key("device", Text),
    _key("end", Double),
    _key("start", Double),
    _key("seq", BigInteger),
    _value("decided_at", Double),
    _value("activity", Text),
    _value("confidence", Double),
    _value("features", JSON),
    _value("model", Text),
    _value("residual", Double),
    _value("cause", Text),
    _value("steps", BigInteger),
    _value("enmo_mg", Double),
    _value("unworn_s", Double),
    _value("labelled_by", Text),
    _value("written_ms", BigInteger),
)

routines = _table(
    "routines",
    _key("device", Text),
    _key("end", Double),
    _key("start", Double),
    _key("seq", BigInteger),
    _value("decided_at", Double),
    Column("name", Text),
    Column("confidence", Double),
    _value("mix", JSON),
    _value("labelled_by", Text),
    _value("written_ms", BigInteger),
)

notices = _table(
    "notices",
    _key("device", Text),
    _key("code", Text),
    _key("seq", BigInteger),
    _key("at", Double),
    _value("text", Text),
    _value("active", Boolean),
    _value("written_ms", BigInteger),
)

health = _table(
    "health",
    _key("device", Text),
    _key("bucket", BigInteger),
    _value("seq", BigInteger),
    _value("decided_at", Double),
    _value("heard_at", Double),
    Column("rate_hz", Double),
    _value("coverage", Double),
    Column("clock_offset_s", Double),
    _value("notices", JSON),
    _value("unworn_s", Double),
    Column("first_heard_at", Double),
    _value("covered_s_by_hour", JSON),
    _value("written_ms", BigInteger),
)


def _totals_table(name: str) -> Table:
    return _table(
        name,
        _key("device", Text),
        _key("start", BigInteger),
        _key("activity", Text),
        _value("seconds", Double),
        _value("steps", BigInteger),
        _value("bouts", BigInteger),
        _value("peak_cadence", BigInteger),
        _value("unworn_s", Double),
        _value("enmo_mg_s", Double),
    )


totals = _totals_table("totals")
totals_3h = _totals_table("totals_3h")

forgotten = _table("forgotten", _key("device", Text), _value("written_ms", BigInteger))

progress = _table(
    "progress",
    _key("topic", Text),
    _key("partition", BigInteger),
    _value("written_ms", BigInteger),
)

RESULTS = (episodes, routines, notices, health)
"""The tables that hold messages, each named after its topic."""
SPAN_OF = {
    "episodes": ("start", "end"),
    "routines": ("start", "end"),
    "notices": ("at", "at"),
    "health": ("heard_at", "heard_at"),
}
"""The columns that say when a row begins and ends."""
