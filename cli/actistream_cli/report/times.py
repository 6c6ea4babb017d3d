"""A recording's times as text, and the round ones that an axis shows."""

import math
from datetime import UTC, datetime

from actistream_replay.recording import Recording

_DAY_S = 86_400
_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200)
_MOST_TICKS = 10
_DATED_S = (1e9, 1e10)


def duration(seconds: float) -> str:
    """In the two largest units, as on the live page.

    >>> duration(59.4), duration(120), duration(3723)
    ('59 s', '2 min', '1 h 2 min')
    """
    minutes, whole = divmod(round(seconds), 60)
    parts = [(minutes // 60, "h"), (minutes % 60, "min"), (whole * (minutes < 60), "s")]
    return " ".join(f"{amount:,} {unit}" for amount, unit in parts if amount) or "0 s"


class TimeAxis:
    """The time of day if `recording` has dates, and otherwise the time since its first sample."""

    def __init__(self, recording: Recording, end: float) -> None:
        self._origin = recording.origin
        self._dated = _DATED_S[0] < self._origin and end < _DATED_S[1]
        self._zone = recording.timebase.zone or UTC
        self._hours = end - self._origin >= 3600
        self._days = self._dated and self._local(end).date() != self._local(self._origin).date()

    @property
    def title(self) -> str:
        if self._dated:
            first = self._local(self._origin)
            zone = getattr(self._zone, "key", None) or first.tzname() or f"UTC{first:%z}"
            return f"Time in {zone}, from {first:%A} {first.day} {first:%B %Y}"
        return f"Time from the first sample, in {'h:min:s' if self._hours else 'min:s'}"

    def text(self, time: float) -> str:
        if self._dated:
            return self._local(time).strftime("%d %b %H:%M:%S" if self._days else "%H:%M:%S")
        minutes, seconds = divmod(round(abs(time - self._origin)), 60)
        larger = f"{minutes // 60}:{minutes % 60:02}" if self._hours else minutes
        return f"{'−' * (time < self._origin - 0.5)}{larger}:{seconds:02}"

    def ticks(self, start: float, end: float) -> list[tuple[float, str]]:
        """The round times between two, each with its text. A midnight is named by its day."""
        least = (end - start) / _MOST_TICKS
        step = next((s for s in _STEPS_S if s >= least), math.ceil(least / _DAY_S) * _DAY_S)
        if not self._dated:
            first = self._origin + math.ceil((start - self._origin) / step) * step
            times = [first + n * step for n in range(math.ceil((end - first) / step))]
            return [(time, self.text(time)) for time in times]
        # Counted on the wall clock, so that they stay round when the clocks change.
        first, last = (self._local(time).replace(tzinfo=UTC).timestamp() for time in (start, end))
        walls = range(math.ceil(first / step) * step, math.ceil(last), step)
        form = "%H:%M" if step >= 60 else "%H:%M:%S"
        moments = (datetime.fromtimestamp(wall, UTC).replace(tzinfo=self._zone) for wall in walls)
        return [
            (moment.timestamp(), moment.strftime(form if wall % _DAY_S else "%d %b"))
            for wall, moment in zip(walls, moments, strict=True)
        ]

    def _local(self, time: float) -> datetime:
        return datetime.fromtimestamp(time, self._zone)
