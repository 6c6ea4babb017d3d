"""The routine stage: cuts a device's activities into routines, and names them from its diary."""

import math
from collections.abc import Sequence

from actistream.records import Activity, End, Record, Refusal, Routine, Stop, Tag
from actistream.routines.boundaries import SHORTEST_MIN, WINDOW_MIN, find_boundaries
from actistream.routines.diary import LONGEST_S, Diary
from actistream.routines.neighbours import Guess, Stretch
from actistream.routines.track import LONG_GAP_S, SLOT_S, SLOTS_PER_MINUTE, Track
from actistream.routines.two_tier import TwoTier
from actistream.stages.base import Stage
from actistream.state import State

_SEARCH_EVERY = 3 * SLOTS_PER_MINUTE
_LEAST_CONFIDENCE = 0.01
_HISTORY_S = 24 * 3600.0
_FORGET_EVERY_S = 3600.0


class RoutineStage(Stage):
    """Passes every record on, and adds a `Routine` whenever one is over.

    A routine ends at a boundary found by IGTS, at a long gap, when the clock goes back, when the
    recording finishes, or when the phone falls silent after it has lasted some minutes. It is
    named only from tags that were over before it began, so its own tag can score it fairly.
    """

    def __init__(self) -> None:
        self._track = Track()
        self._diary = Diary(self._track)
        self._start: float | None = None  # of the open routine
        self._newest = -math.inf  # the newest frame's start
        self._heard_until = -math.inf
        self._decided_at = 0.0
        self._search_at = 0
        self._forget_at = -math.inf

    def process(self, records: Sequence[Record]) -> list[Record]:
        out: list[Record] = []
        for record in records:
            if isinstance(record, Activity):
                self._hear(record, out)
            elif isinstance(record, End):
                self._decided_at = record.decided_at
                if record.reason == "clock_jump":
                    self._close(out)
            elif isinstance(record, Stop):
                if record.reason == "finished" or self._lasted_s() >= SHORTEST_MIN * 60:
                    self._close(out)
            elif isinstance(record, Tag) and record.level == "routine":
                objection = self._diary.add(record)
                if objection and record.teach:
                    out.append(Refusal(record, objection))
            out.append(record)
        return out

    def snapshot(self) -> State:
        return {
            "track": self._track.snapshot(),
            "diary": self._diary.snapshot(),
            "start": self._start,
            "newest": self._newest,
            "heard_until": self._heard_until,
            "decided_at": self._decided_at,
            "search_at": self._search_at,
            "forget_at": self._forget_at,
        }

    def restore(self, state: State) -> None:
        self._track.restore(state["track"])
        self._diary.restore(state["diary"])
        self._start, self._newest = state["start"], state["newest"]
        self._heard_until, self._decided_at = state["heard_until"], state["decided_at"]
        self._search_at, self._forget_at = state["search_at"], state["forget_at"]

    def _hear(self, activity: Activity, out: list[Record]) -> None:
        self._decided_at = activity.decided_at
        if not self._newest <= activity.start < self._heard_until + LONG_GAP_S:
            self._close(out)
        if self._start is None:
            self._start = self._open(activity.start)
        if self._track.add(activity, self._heard_until) and self._track.end >= self._search_at:
            self._cut(out, final=False)
            self._forget(activity.start)
        self._newest, self._heard_until = activity.start, activity.end

    def _lasted_s(self) -> float:
        return 0.0 if self._start is None else self._heard_until - self._start

    def _open(self, start: float) -> float:
        """Get ready for a routine that follows none directly."""
        if start < self._newest:
            self._diary.turn_back(self._heard_until)
            self._forget_at = -math.inf
        if start < self._newest or self._newest == -math.inf:
            self._track.restart(start)
        self._forget(start)
        self._search_at = self._track.slot(start) + _SEARCH_EVERY
        return start

    def _close(self, out: list[Record]) -> None:
        if self._start is not None:
            self._track.settle(self._heard_until)
            self._cut(out, final=True)
            self._emit(self._heard_until, out)
            self._start = None

    def _cut(self, out: list[Record], *, final: bool) -> None:
        assert self._start is not None
        track = self._track
        first = track.slot(self._start)
        too_old = max(0, (track.end - first) // SLOTS_PER_MINUTE - WINDOW_MIN)
        first += too_old * SLOTS_PER_MINUTE
        for minute in find_boundaries(track.minutes(first, track.end), final=final):
            self._emit(track.time(first + minute * SLOTS_PER_MINUTE), out)
        if not final and track.time(track.end) - self._start >= LONGEST_S - _SEARCH_EVERY * SLOT_S:
            self._emit(track.time(track.end), out)
        self._search_at = track.end + _SEARCH_EVERY

    def _emit(self, end: float, out: list[Record]) -> None:
        assert self._start is not None
        start, track = self._start, self._track
        first = track.slot(start)
        sequence = track.sequence(first, max(track.slot(end), first + 1))
        middle = (start + end) / 2
        guess = self._guess(Stretch(sequence, middle, self._diary.place(middle)), start)
        name, confidence = guess or (None, None)
        out.append(Routine(start, end, self._decided_at, name, confidence, track.mix(sequence)))
        self._start = end

    def _guess(self, stretch: Stretch, start: float) -> Guess | None:
        examples = self._diary.examples(before=start)
        if not examples:
            return None
        stretches = [Stretch(sequence, time, place) for _, sequence, time, place in examples]
        guess = TwoTier(stretches, [example.name for example in examples]).predict(stretch)
        return guess if guess and guess.confidence >= _LEAST_CONFIDENCE else None

    def _forget(self, now: float) -> None:
        if now >= self._forget_at:
            self._diary.archive(now - _HISTORY_S)
            self._track.forget_before(self._track.slot(now - _HISTORY_S))
            self._forget_at = now + _FORGET_EVERY_S
