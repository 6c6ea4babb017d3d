"""The readings in a push of the Sensor Logger app, as arrays and tags."""

import re
from collections.abc import Iterable
from typing import Annotated, Any

import msgspec
import numpy as np

from actistream.errors import InputError
from actistream.records import Floats
from actistream_schemas import TagMessage

# A reading of another sensor stands in for this long, as batches may part a pair of them.
REACH_S = 0.5


class Values(msgspec.Struct, frozen=True, gc=False):
    """A motion sensor's axes, or an annotation's text. Other sensors' values are passed over."""

    x: Any = None
    y: Any = None
    z: Any = None
    text: Any = None


class Reading(msgspec.Struct, gc=False):
    """`time` is in nanoseconds of Unix time."""

    name: str
    time: float | str | None = None
    values: Values | list[Any] | float | str | bool | None = Values()


class Push(msgspec.Struct):
    """One batch, with the readings of all enabled sensors mixed."""

    payload: list[Reading]
    session: Annotated[str, msgspec.Meta(max_length=256)] | int | None = msgspec.field(
        default=None, name="sessionId"
    )


def rows_of(readings: list[Reading]) -> Floats:
    """Seconds, x, y and z. What is missing becomes NaN, which a worker counts and drops."""
    values: list[Any] = [reading.values for reading in readings]
    try:
        cells = [reading.time for reading in readings]
        cells += [v.x for v in values] + [v.y for v in values] + [v.z for v in values]
        rows = np.fromiter(cells, np.float64, len(cells)).reshape(4, len(readings)).T
    except (AttributeError, OverflowError, TypeError, ValueError):
        name = readings[0].name
        raise InputError(f"{name}: time and values.x, y and z must be numbers") from None
    rows[~(np.abs(rows) < 1e100)] = np.nan
    rows[:, 0] /= 1e9
    return rows


def interpolated(times: Floats, rows: Floats, others: Iterable[Floats] = ()) -> Floats:
    """Another sensor's x, y and z at these times, or NaN where it has no reading near.

    `rows` are its readings in this push, and `others` some that came in other pushes.
    """
    if len(rows) == len(times) and (rows[:, 0] == times).all():
        return rows[:, 1:]
    rows = np.vstack([rows, *others])
    rows = rows[~np.isnan(rows).any(axis=1)]
    if not len(rows):
        return np.full((len(times), 3), np.nan)
    known, *axes = rows[np.argsort(rows[:, 0], kind="stable")].T
    values = np.column_stack([np.interp(times, known, axis) for axis in axes])
    near = np.searchsorted(known, times + REACH_S) > np.searchsorted(known, times - REACH_S)
    values[~near] = np.nan
    return values


def tag_of(annotation: Reading, device: str, teach: bool) -> TagMessage | None:
    """The app lets a user mark an instant with no text, which names no activity."""
    text = annotation.values.text if isinstance(annotation.values, Values) else None
    name = re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", str(text or "")).strip()[:128]
    if not name:
        return None
    try:
        start = float("" if annotation.time is None else annotation.time) / 1e9
        return TagMessage(device=device, start=start, activity=name, teach=teach, place=None)
    except ValueError:
        raise InputError("annotation: time must be nanoseconds of Unix time") from None
