"""Local hours, days and weeks, as spans of Unix time."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias
from zoneinfo import ZoneInfo

from actistream.errors import InputError
from actistream.summary.buckets import BUCKET_S, bucket_of

By: TypeAlias = Literal["hour", "day", "week"]
Moment: TypeAlias = float | date
"""Unix seconds, or a date or datetime. One that names no zone is local to each device."""

EARLIEST_S, LATEST_S = -6e10, 2e11
"""The times that have a date, with some years to spare."""

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_OFFSET = re.compile(r"(?:UTC|GMT)?([+-])(\d\d?):?(00|15|30|45)?")


class Period(NamedTuple):
    """A local hour, day or week, in Unix seconds. A day may last 23 or 25 hours."""

    start: int
    end: int


def time_zone(name: str) -> tzinfo:
    """The zone of a name such as `Europe/Oslo`, or of an offset in quarters of an hour."""
    try:
        if offset := _OFFSET.fullmatch(name):
            size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
            return timezone(-size if offset[1] == "-" else size)
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(f"{name!r} is not a time zone such as Europe/Oslo or +05:45") from None


@lru_cache(maxsize=4096)
def period_of(seconds: float, by: By, zone: tzinfo) -> Period:
    """The period that holds this Unix time. Weeks begin on Monday.

    >>> start, end = period_of(1_806_228_000, "day", time_zone("Europe/Oslo"))
    >>> local(start, time_zone("Europe/Oslo")).isoformat(), (end - start) / 3600
    ('2027-03-28T00:00:00+01:00', 23.0)
    """
    # Walking the buckets needs no rule for a midnight that is skipped or an hour that repeats.
    start = end = bucket_of(seconds)
    name = _period_name(start, by, zone)
    while _period_name(start - BUCKET_S, by, zone) == name:
        start -= BUCKET_S
    while _period_name(end, by, zone) == name:
        end += BUCKET_S
    return Period(start, end)


def local(seconds: float, zone: tzinfo) -> datetime:
    """The date and time in `zone` at this Unix time."""
    try:
        return (_EPOCH + timedelta(seconds=seconds)).astimezone(zone)
    except OverflowError:
        raise InputError(f"the time {seconds:g} s has no date in the calendar") from None


def unix_time(moment: Moment, zone: tzinfo) -> float:
    """A moment in Unix seconds. A date stands for the midnight that begins it in `zone`."""
    if not isinstance(moment, date):
        return moment
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment, time())
    return (moment.replace(tzinfo=moment.tzinfo or zone) - _EPOCH).total_seconds()


def _period_name(seconds: int, by: By, zone: tzinfo) -> object:
    moment = local(seconds, zone)
    if by == "hour":
        return moment.hour, moment.utcoffset()
    return moment.toordinal() - (moment.weekday() if by == "week" else 0)
