"""Cuts one stream's activities into routines, as they come."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from actistream.records import Activity
from actistream.routines.boundaries import WINDOW_MIN, find_boundaries
from actistream.routines.diary import LONGEST_S
from actistream.routines.track import LONG_GAP_S, SLOT_S, SLOTS_PER_MINUTE, Track
from actistream.state import State

_SEARCH_EVERY = 3 * SLOTS_PER_MINUTE
_STORED = ("start", "newest", "heard_until", "search_at")


class Found(NamedTuple):
    """A routine that is over, with a symbol for each slot that had signal."""

    start: float
    end: float
    sequence: bytes


class RoutineFinder:
    """Writes activities to a `track`, and searches the open routine for boundaries now and then."""

    def __init__(self, track: Track) -> None:
        self.track = track
        self.start: float | None = None  # Of the open routine.
        self.newest = self.heard_until = -math.inf  # The newest frame's start and end.
        self.search_at = 0

    @property
    def lasted_s(self) -> float:
        return 0.0 if self.start is None else self.heard_until - self.start

    def is_carried_on(self, time: float) -> bool:
        """Whether a frame that starts then belongs to the open routine."""
        return self.start is not None and self.newest <= time < self.heard_until + LONG_GAP_S

    def open(self, start: float) -> None:
        """Begin a routine that follows none directly."""
        if start < self.newest or self.newest == -math.inf:
            self.track.restart(start)
        self.start, self.search_at = start, self.track.slot(start) + _SEARCH_EVERY

    def add(self, activity: Activity) -> bool:
        """Say whether a search is due."""
        filled = self.track.add(activity, self.heard_until)
        self.newest, self.heard_until = activity.start, activity.end
        return filled and self.track.end >= self.search_at

    def search(self, *, final: bool = False) -> Iterator[Found]:
        """The routines that are over. If `final`, the open one is too."""
        if self.start is None:
            return
        track = self.track
        if final:
            track.settle(self.heard_until)
        first = track.slot(self.start)
        too_old = max(0, (track.end - first) // SLOTS_PER_MINUTE - WINDOW_MIN)
        first += too_old * SLOTS_PER_MINUTE
        for minute in find_boundaries(track.minutes(first, track.end), final=final):
            yield self._cut(track.time(first + minute * SLOTS_PER_MINUTE))
        if final:
            yield self._cut(self.heard_until)
            self.start = None
        elif track.time(track.end) - self.start >= LONGEST_S - _SEARCH_EVERY * SLOT_S:
            yield self._cut(track.time(track.end))
        self.search_at = track.end + _SEARCH_EVERY

    def snapshot(self) -> State:
        return {"track": self.track.snapshot(), **{name: getattr(self, name) for name in _STORED}}

    def restore(self, state: State) -> None:
        self.track.restore(state["track"])
        for name in _STORED:
            setattr(self, name, state[name])

    def _cut(self, end: float) -> Found:
        assert self.start is not None
        start, self.start, first = self.start, end, self.track.slot(self.start)
        return Found(start, end, self.track.sequence(first, max(self.track.slot(end), first + 1)))
