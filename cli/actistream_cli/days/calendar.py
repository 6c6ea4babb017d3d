"""Places recordings on one clock, and reads times off the wall."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, tzinfo

from actistream.errors import InputError
from actistream.routines.neighbours import DAY_S
from actistream_replay.recording import Recording

# A clock outside these years counts from the start of a recording or of the phone.
_EARLIEST_S = datetime(1990, 1, 1, tzinfo=UTC).timestamp()
_LATEST_S = datetime(2100, 1, 1, tzinfo=UTC).timestamp()


class Calendar:
    """Recordings with no dates take the given `starts` in turn, or else a day each from 0:00."""

    def __init__(self, zone: tzinfo | None, starts: Sequence[str]) -> None:
        self._stated_zone = zone
        self._own_zones: list[tzinfo] = []
        self._starts = [self._parse(start) for start in starts]
        self._dated: bool | None = None
        self._titles: dict[date, str] = {}

    @property
    def dated(self) -> bool:
        return bool(self._dated)

    @property
    def zone(self) -> tzinfo:
        """The zone stated, else the first that a recording names, else UTC."""
        zones = [self._stated_zone, *self._own_zones] if self.dated else []
        return next(filter(None, zones), UTC)

    def shift_for(self, recording: Recording, latest_so_far: float) -> float:
        """What to add to the recording's times."""
        has_dates = _EARLIEST_S <= recording.origin < _LATEST_S
        dated = has_dates or bool(self._starts)
        if self._dated not in (None, dated):
            raise InputError(
                f"{recording.name} has {'' if dated else 'no '}dates, unlike the recordings before"
                " it: give --start once for each recording that has none"
            )
        self._dated = dated
        if has_dates:
            self._own_zones += filter(None, [recording.timebase.zone])
            return 0.0
        if dated:
            return self._starts.pop(0) - recording.origin
        start = max(-(-latest_so_far // DAY_S), len(self._titles)) * DAY_S
        self._titles[self.wall(start).date()] = recording.name
        return start - recording.origin

    def holds(self, time: float) -> bool:
        """Whether a time can be a real one, and not the work of a clock gone wrong."""
        return (_EARLIEST_S if self.dated else 0) <= time < _LATEST_S

    def doubts(self) -> list[str]:
        """Call once every recording is placed."""
        if self._starts:
            raise InputError("--start was given more often than there are recordings with no dates")
        if self._stated_zone is None and len(set(self._own_zones)) > 1:
            return [f"the recordings differ in time zone; using {self.zone}: give --time-zone"]
        return []

    def wall(self, time: float) -> datetime:
        return datetime.fromtimestamp(time, self.zone)

    def title(self, day: date) -> str:
        if self.dated:
            return f"{day:%a %Y-%m-%d}"
        first = max(start for start in self._titles if start <= day)
        return self._titles[first] + (f", day {(day - first).days + 1}" if day > first else "")

    def _parse(self, text: str) -> float:
        try:
            start = datetime.fromisoformat(text)
            time = start.replace(tzinfo=start.tzinfo or self._stated_zone or UTC).timestamp()
        except ValueError:
            time = 0.0
        if not _EARLIEST_S <= time < _LATEST_S:
            raise InputError(
                f"--start takes a date and time such as 2026-03-28T07:30, not {text!r}"
            )
        self._own_zones += filter(None, [start.tzinfo])
        return time
