"""The values of `--since` and `--until`."""

import math
from datetime import UTC, datetime

from actistream.errors import InputError

TIME = "seconds on the device's clock, or an ISO date and time (UTC unless it says)"


def time_range(since: str | None, until: str | None) -> tuple[float, float]:
    """In seconds, and infinite at an end that is not given."""
    first, last = _seconds("--since", since, -math.inf), _seconds("--until", until, math.inf)
    if first >= last:
        raise InputError("--since must be before --until")
    return first, last


def _seconds(flag: str, text: str | None, default: float) -> float:
    if text is None:
        return default
    try:
        if math.isfinite(seconds := float(text)):
            return seconds
    except ValueError:
        pass
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"{flag} takes {TIME}, not {text!r}") from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
