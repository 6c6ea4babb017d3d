"""The routine stage: cuts a device's activities into routines, and names them from its diary."""

import math
from collections.abc import Sequence

from actistream.records import Activity, End, Record, Refusal, Routine, Stop, Switch, Tag
from actistream.routines.boundaries import SHORTEST_MIN
from actistream.routines.diary import Diary
from actistream.routines.finder import RoutineFinder
from actistream.routines.track import LONG_GAP_S, Track
from actistream.routines.two_tier import DEFAULT_STRATEGY
from actistream.stages.base import Stage
from actistream.state import State

_HISTORY_S = 24 * 3600.0
_FORGET_EVERY_S = 3600.0


class RoutineStage(Stage):
    """Passes every record on, and adds a `Routine` whenever one is over.

    A routine ends at a boundary found by IGTS, at a long gap, when the clock goes back, when the
    recording finishes, or when the phone falls silent after it has lasted some minutes. It is
    named by SAMMPLE's `strategy`, only from tags that were over before it began, so its own tag can
    score it fairly.

    The diary reads the track of the lead: the stream that is furthest in time. A backlog has a
    finder of its own, whose routines then fill the lead's blanks.
    """

    def __init__(self, strategy: str = DEFAULT_STRATEGY) -> None:
        self._strategy = strategy
        self._lead = RoutineFinder(Track())
        self._diary = Diary(self._lead.track)
        self._finders = {0: self._lead}  # By stream.
        self._ended: dict[int, float] = {}  # Where the lead was when a stream's signal ended.
        self._stream = 0
        self._may_turn_back = False
        self._decided_at = 0.0
        self._forget_at = -math.inf

    def process(self, records: Sequence[Record]) -> list[Record]:
        out: list[Record] = []
        for record in records:
            if type(record) is Activity:
                self._hear(record, out)
            elif type(record) is Switch:
                self._stream = record.stream
            elif type(record) is End:
                self._end(record, out)
            elif type(record) is Stop:
                self._stop(record, out)
            elif type(record) is Tag and record.level == "routine":
                objection = self._diary.add(record)
                if objection and record.teach:
                    out.append(Refusal(record, objection))
            out.append(record)
        return out

    def snapshot(self) -> State:
        finders = self._finders.items()
        return {
            **self._lead.snapshot(),
            "diary": self._diary.snapshot(),
            "decided_at": self._decided_at,
            "forget_at": self._forget_at,
            "finders": [(n, None if f is self._lead else f.snapshot()) for n, f in finders],
            "ended": list(self._ended.items()),
            "stream": self._stream,
            "may_turn_back": self._may_turn_back,
        }

    def restore(self, state: State) -> None:
        self._finders = {
            number: self._backlog(stored) if stored else self._lead
            for number, stored in state.get("finders", [(0, None)])
        }
        self._lead.restore(state)
        self._diary.restore(state["diary"])
        self._decided_at, self._forget_at = state["decided_at"], state["forget_at"]
        self._ended, self._stream = dict(state.get("ended", ())), state.get("stream", 0)
        self._may_turn_back = state.get("may_turn_back", False)

    def _hear(self, activity: Activity, out: list[Record]) -> None:
        self._decided_at = activity.decided_at
        finder = self._finders.get(self._stream)
        if not (finder and finder.is_carried_on(activity.start)) or self._may_turn_back:
            finder = self._finder_from(activity.start, out)
        if self._ended:
            self._ended.pop(self._stream, None)
        if finder.add(activity):
            self._search(finder, out, final=False)
            if finder is self._lead:
                self._forget(activity.start)
                since = activity.start - LONG_GAP_S
                for stream in [stream for stream, at in self._ended.items() if at < since]:
                    self._release(stream, out)

    def _finder_from(self, start: float, out: list[Record]) -> RoutineFinder:
        """The current stream's finder, with a routine open that a frame at `start` carries on."""
        lead, leads = self._lead, start >= self._lead.newest or self._may_turn_back
        self._may_turn_back = False
        self._release(self._stream, out)
        holder = next((stream for stream, f in self._finders.items() if f is lead), None)
        if leads and holder in self._ended:
            self._release(holder, out)
        elif leads and holder is not None:  # It was a backlog, and takes its routine along.
            self._finders[holder], lead.start = self._backlog(lead.snapshot()), None
        finder = self._finders[self._stream] = lead if leads else self._backlog()
        if not finder.is_carried_on(start):
            self._search(finder, out, final=True)
            if leads and start < lead.newest:
                self._diary.turn_back(lead.heard_until)
                self._forget_at = -math.inf
            finder.open(start)
            if leads:
                self._forget(start)
        return finder

    def _backlog(self, state: State | None = None) -> RoutineFinder:
        finder = RoutineFinder(Track(beside=self._lead.track))
        if state:
            finder.restore(state)
        return finder

    def _release(self, stream: int, out: list[Record]) -> None:
        """Part a stream from its finder. Only the lead's routine can be carried on by another."""
        self._ended.pop(stream, None)
        if (finder := self._finders.pop(stream, self._lead)) is not self._lead:
            self._search(finder, out, final=True)

    def _end(self, end: End, out: list[Record]) -> None:
        self._decided_at = end.decided_at
        if finder := self._finders.get(self._stream):
            self._ended[self._stream] = self._lead.newest
            if end.reason == "clock_jump":
                self._search(finder, out, final=True)
                self._may_turn_back |= finder is self._lead

    def _stop(self, stop: Stop, out: list[Record]) -> None:
        for stream in list(self._finders):
            self._release(stream, out)
        if stop.reason == "finished" or self._lead.lasted_s >= SHORTEST_MIN * 60:
            self._search(self._lead, out, final=True)
        self._may_turn_back |= stop.reason == "finished"

    def _search(self, finder: RoutineFinder, out: list[Record], *, final: bool) -> None:
        for start, end, sequence in finder.search(final=final):
            guess = self._diary.guess(sequence, start, end, self._strategy)
            name, confidence = guess or (None, None)
            decided_at = max(self._decided_at, end)
            out.append(
                Routine(start, end, decided_at, name, confidence, finder.track.mix(sequence))
            )
            if finder is not self._lead:
                self._lead.track.fill_in(finder.track, start, end)
                finder.track.forget_before(finder.track.slot(end))

    def _forget(self, now: float) -> None:
        if now >= self._forget_at:
            self._diary.archive(now - _HISTORY_S)
            self._lead.track.forget_before(self._lead.track.slot(now - _HISTORY_S))
            self._forget_at = now + _FORGET_EVERY_S
