"""The rows of what the workers write."""

from base64 import urlsafe_b64encode
from collections import defaultdict
from collections.abc import Callable, Iterator
from types import SimpleNamespace
from typing import Any

import pyarrow as pa

from actistream.errors import ActistreamError
from actistream_cli.export.source import Selection, Source
from actistream_cli.output.table_files import BOOLEAN, INTEGER, NUMBER, TEXT, Columns, Row
from actistream_schemas import RejectMessage
from actistream_schemas.outputs import is_forgotten_notice
from actistream_services.history.queries import History
from actistream_services.history.tables import SPAN_OF
from actistream_services.kafka.admin import check_reachable, describe_topics

_ID = {"device": TEXT, "seq": INTEGER}
_SPAN = _ID | {"start": NUMBER, "end": NUMBER, "decided_at": NUMBER}
_LABEL = {"activity": TEXT, "confidence": NUMBER}
_DESCRIPTION = {"features": pa.list_(TEXT), "model": TEXT, "residual": NUMBER, "cause": TEXT}
_MOVEMENT = {"steps": INTEGER, "enmo_mg": NUMBER, "unworn_s": NUMBER}
_HEALTH = dict.fromkeys(["decided_at", "heard_at", "rate_hz", "coverage", "clock_offset_s"], NUMBER)
_PLACE = {"topic": TEXT, "partition": INTEGER, "offset": INTEGER}
_BYTES = {"value_base64": TEXT, "truncated": BOOLEAN}

COLUMNS: dict[str, Columns] = {
    "episodes": _SPAN | _LABEL | _DESCRIPTION | _MOVEMENT | {"labelled_by": TEXT},
    "activities": _SPAN | _LABEL,
    "routines": _SPAN | {"name": TEXT, "confidence": NUMBER, "mix": pa.map_(TEXT, NUMBER)},
    "notices": _ID | {"at": NUMBER, "code": TEXT, "text": TEXT, "active": BOOLEAN},
    "health": _ID | _HEALTH | {"notices": pa.list_(TEXT), "unworn_s": NUMBER},
    "rejects": {"device": TEXT, "at": NUMBER, "reason": TEXT, "detail": TEXT} | _PLACE | _BYTES,
}
_SPAN_OF = SPAN_OF | {"activities": ("start", "end"), "rejects": ("at", "at")}


def result_rows(
    source: Source, kind: str, chosen: Selection, warn: Callable[[str], None]
) -> Iterator[Row]:
    """The rows of one of `COLUMNS`, from the history if it keeps that kind, and from Kafka."""
    if source.history and kind in SPAN_OF:
        results = _from_both(source, source.history, kind, chosen, warn)
    else:
        results = _from_kafka(source, kind, chosen, _forgotten(source))
    return ([getattr(result, name) for name in COLUMNS[kind]] for result in results)


def _from_both(
    source: Source, history: History, kind: str, chosen: Selection, warn: Callable[[str], None]
) -> Iterator[Any]:
    """Kafka is read only from where the history has got to."""
    progress, forgotten = history.progress(), {}
    recent = defaultdict(list)
    try:
        check_reachable(source.kafka)
    except ActistreamError as error:
        warn(f"only the history is exported, and it may lack the newest {kind}. {error}")
    else:
        forgotten = _forgotten(source)
        for message in _from_kafka(source, kind, chosen, forgotten, progress):
            recent[message.device].append(message)
    for name in sorted(filter(chosen.has_device, {*history.devices(), *recent})):
        rows = history.rows(kind, name, chosen.since, chosen.until)
        results = [row for row in rows if row.written_ms >= forgotten.get(name, row.written_ms)]
        by_time = {(getattr(r, SPAN_OF[kind][0]), r.seq): r for r in [*results, *recent[name]]}
        yield from (by_time[key] for key in sorted(by_time))


def _from_kafka(
    source: Source, kind: str, chosen: Selection, forgotten: dict[str, int], since: Any = None
) -> Iterator[Any]:
    start, end = _SPAN_OF[kind]
    for stamped in source.read(kind, since):
        result, written_ms = stamped.message, stamped.written_ms
        if isinstance(result, RejectMessage):
            result = _flat_reject(result, written_ms)
        if (
            chosen.has_device(result.device)
            and chosen.overlaps(getattr(result, start), getattr(result, end))
            and written_ms >= forgotten.get(result.device, written_ms)
            and not is_forgotten_notice(result)
        ):
            yield result


def _forgotten(source: Source) -> dict[str, int]:
    """The Kafka timestamp in ms before which each forgotten device's results are void."""
    void = source.history.forgotten() if source.history else {}
    # The first release made no topic for notices.
    if source.kafka.topics.notices in {topic.name for topic in describe_topics(source.kafka)}:
        for stamped in source.read("notices"):
            if is_forgotten_notice(notice := stamped.message):
                void[notice.device] = max(stamped.written_ms, void.get(notice.device, 0))
    return void


def _flat_reject(reject: RejectMessage, written_ms: int) -> SimpleNamespace:
    return SimpleNamespace(
        device=None if reject.key is None else reject.key.decode(errors="backslashreplace"),
        at=written_ms / 1000,
        value_base64=urlsafe_b64encode(reject.value).decode(),
        **vars(reject),
    )
