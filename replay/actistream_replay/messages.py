"""The stages' inputs as messages, and result messages as the stages' records."""

from collections.abc import Iterable
from typing import Any

from pydantic import ValidationError

from actistream.errors import InputError
from actistream.records import Activity, Episode, Input, Received, Routine, Samples, Tag
from actistream.results import Results
from actistream_schemas import (
    ActivityMessage,
    EndMessage,
    EpisodeMessage,
    RoutineMessage,
    SamplesMessage,
    ScoresMessage,
    TagMessage,
)

_AXES = ("x", "y", "z", "gx", "gy", "gz")


def message_of(device: str, record: Input) -> SamplesMessage | TagMessage | EndMessage:
    try:
        if isinstance(record, Samples | Received):
            axes = dict(zip(_AXES, record.values.T.tolist(), strict=False))
            return SamplesMessage(device=device, time=record.time.tolist(), **axes)
        if isinstance(record, Tag):
            return TagMessage(device=device, **record._asdict())
        return EndMessage(device=device, reason=record.reason, after=record.after)
    except ValidationError as error:
        first = error.errors()[0]
        field = ".".join(map(str, first["loc"])) or "a tag"
        raise InputError(
            f"{device} cannot be sent: {field} {first['input']!r:.80}: {first['msg']}"
        ) from None


def results_from(messages: Iterable[object]) -> Results:
    """One device's results, from the messages that it has on the output topics."""
    results = Results()
    for message in messages:
        match message:
            case ActivityMessage():
                results.activities.append(Activity(*_fields(message, Activity._fields)))
            case EpisodeMessage():
                results.episodes.append(Episode(*_fields(message, Episode._fields)))
            case RoutineMessage():
                results.routines.append(Routine(*_fields(message, Routine._fields)))
            case ScoresMessage():
                results.scores = message.figures
    return results


def _fields(message: object, names: Iterable[str]) -> list[Any]:
    return [getattr(message, name) for name in names]
