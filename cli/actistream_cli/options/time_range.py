"""`--since` and `--until`."""

import math
from contextlib import suppress
from datetime import UTC, datetime, tzinfo

from actistream.errors import InputError
from actistream.summary.periods import Moment, unix_time

TIME = "seconds on the device's clock, or an ISO date and time (UTC unless it says)"


def time_range(since: str | None, until: str | None) -> tuple[float, float]:
    """The two flags' values in seconds, where each is a `TIME`."""
    first, last = local_range(since, until, UTC)
    return unix_time(first, UTC), unix_time(last, UTC)


def local_range(since: str | None, until: str | None, zone: tzinfo) -> tuple[Moment, Moment]:
    """The two flags' values, with dates left local. `zone` serves to check their order."""
    first, last = _moment("--since", since, -math.inf), _moment("--until", until, math.inf)
    if unix_time(first, zone) >= unix_time(last, zone):
        raise InputError("--since must be before --until")
    return first, last


def _moment(flag: str, text: str | None, default: float) -> Moment:
    if text is None:
        return default
    with suppress(ValueError):
        if math.isfinite(seconds := float(text)):
            return seconds
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        raise InputError(
            f"{flag} takes seconds, or an ISO date or time such as 2027-01-15, not {text!r}"
        ) from None
