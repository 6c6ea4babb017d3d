"""Version 1: the first tables."""

from typing import Any

from alembic import op
from sqlalchemy import JSON, BigInteger, Boolean, Column, Double, Text

revision = "1"
down_revision = None

_MAY_BE_NULL = {
    "routines": ("name", "confidence"),
    "health": ("rate_hz", "clock_offset_s", "first_heard_at"),
}


def upgrade() -> None:
    device = {"device": Text}
    span = device | {"end": Double, "start": Double, "seq": BigInteger}
    _create("devices", device)
    _create(
        "episodes",
        span,
        decided_at=Double,
        activity=Text,
        confidence=Double,
        features=JSON,
        model=Text,
        residual=Double,
        cause=Text,
        steps=BigInteger,
        enmo_mg=Double,
        unworn_s=Double,
        labelled_by=Text,
        written_ms=BigInteger,
    )
    _create(
        "routines",
        span,
        decided_at=Double,
        name=Text,
        confidence=Double,
        mix=JSON,
        labelled_by=Text,
        written_ms=BigInteger,
    )
    _create(
        "notices",
        device | {"code": Text, "seq": BigInteger, "at": Double},
        text=Text,
        active=Boolean,
        written_ms=BigInteger,
    )
    _create(
        "health",
        device | {"bucket": BigInteger},
        seq=BigInteger,
        decided_at=Double,
        heard_at=Double,
        rate_hz=Double,
        coverage=Double,
        clock_offset_s=Double,
        notices=JSON,
        unworn_s=Double,
        first_heard_at=Double,
        covered_s_by_hour=JSON,
        written_ms=BigInteger,
    )
    for name in ("totals", "totals_3h"):
        _create(
            name,
            device | {"start": BigInteger, "activity": Text},
            seconds=Double,
            steps=BigInteger,
            bouts=BigInteger,
            peak_cadence=BigInteger,
            unworn_s=Double,
            enmo_mg_s=Double,
        )
    _create("forgotten", device, written_ms=BigInteger)
    _create("progress", {"topic": Text, "partition": BigInteger}, written_ms=BigInteger)


def _create(table: str, key: dict[str, Any], /, **values: Any) -> None:
    optional = _MAY_BE_NULL.get(table, ())
    op.create_table(
        table,
        *(Column(name, kind, primary_key=True, autoincrement=False) for name, kind in key.items()),
        *(Column(name, kind, nullable=name in optional) for name, kind in values.items()),
        sqlite_with_rowid=False,
    )
