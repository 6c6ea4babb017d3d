"""Messages as rows of the history's tables."""

import math
from typing import Any

from sqlalchemy import Table

from actistream.summary.buckets import bucket_of
from actistream.summary.periods import EARLIEST_S, LATEST_S
from actistream_schemas import EpisodeMessage, HealthMessage, NoticeMessage, RoutineMessage
from actistream_services.history import tables

Row = dict[str, Any]

TABLE_OF: dict[type, Table] = {
    EpisodeMessage: tables.episodes,
    RoutineMessage: tables.routines,
    NoticeMessage: tables.notices,
    HealthMessage: tables.health,
}

LONGEST_EPISODE_S = 366 * 86_400
_LONGEST_KEY = 256
_MOST_STEPS = 2**31


def row_of(message: Any, written_ms: int) -> Row | None:
    """The row of one of `TABLE_OF`, or None if no worker can have written it.

    Such a message would fail every transaction that held it, and so stop the history.
    """
    row: Row = vars(message) | {"written_ms": written_ms}
    del row["version"]
    if not all(map(_fits, row.values())):
        return None
    if len(row.get("activity") or row.get("code") or "") > _LONGEST_KEY:
        return None
    if not all(EARLIEST_S < row.get(name, 0) < LATEST_S for name in ("start", "end", "heard_at")):
        return None
    if type(message) is HealthMessage:
        row["bucket"] = bucket_of(message.heard_at)
    elif type(message) is EpisodeMessage:
        lasts = 0 <= message.end - message.start <= LONGEST_EPISODE_S
        return row if lasts and 0 <= message.steps < _MOST_STEPS else None
    return row


def _fits(value: object) -> bool:
    if isinstance(value, str):
        return "\x00" not in value
    if isinstance(value, float):
        return math.isfinite(value) and abs(value) < 1e100
    if isinstance(value, dict):
        return all(map(_fits, value.values()))
    return not isinstance(value, int) or abs(value) < 2**63
