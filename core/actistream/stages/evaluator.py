"""The last stage: joins results with tags, and reports a tagged device's running scores."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import TypeVar

from actistream.evaluation import Tallies
from actistream.evaluation.join import PATIENCE_S, TagJoin
from actistream.records import (
    Activity,
    End,
    Episode,
    Level,
    Notice,
    Record,
    Refusal,
    Routine,
    Scores,
    Stop,
    Switch,
    Tag,
)
from actistream.stages.base import Stage
from actistream.state import State
from actistream.timeline import Timeline

Key = TypeVar("Key")

REPORT_EVERY_S = 20.0
_SETTLE_EVERY_S = 120.0
_UNDECIDED_S = 8.0  # A change this recent is not yet missed: its cut may be on the way.

_TOO_LATE = Notice("late_tag", "a tag came over ten minutes late, so part of it was not scored")


@dataclass(slots=True)
class _Scoring:
    """How far one stream's scoring has come. `idle` counts others' settlings since it ended."""

    join: TagJoin
    now: float = -math.inf
    report_at: float = -math.inf
    settle_at: float = -math.inf
    streaming: bool = False
    idle: int | None = None

    def totals(self) -> Tallies:
        return self.join.totals(self.now, self.now - _UNDECIDED_S if self.streaming else math.inf)

    def advance(self, time: float) -> None:
        if time < self.now - 1:
            self.join.start_over(self.now)
            self.report_at = self.settle_at = -math.inf
        self.now = time


class Evaluator(Stage):
    """Scores results against tags. It uses up tags and markers, and passes on every result."""

    def __init__(self) -> None:
        self._tags: dict[Level, Timeline] = {"activity": Timeline(), "routine": Timeline()}
        self._streams: dict[int, _Scoring] = {}
        self._switch(0)
        self._reported = Tallies()
        self._tagged = self._warned = False

    def process(self, records: Sequence[Record]) -> list[Record]:
        out: list[Record] = []
        for record in records:
            if type(record) is Activity:
                out.append(record)
                self._activity(record, out)
            elif type(record) is Tag:
                out += self._tag(record)
            elif type(record) is End:
                self._current.join.runs.end_stretch(record.time)
                self._current.now, self._current.idle = record.time, 0
                self._settle_if_due()
            elif type(record) is Switch:
                self._switch(record.stream)
            elif type(record) is Stop:
                for stream in self._streams.values():
                    stream.streaming = False
                out += self._report(final=record.reason == "finished")
            else:
                out.append(record)
                self._result(record)
        return out

    def snapshot(self) -> State:
        return {
            "tags": {level: timeline.snapshot() for level, timeline in self._tags.items()},
            "streams": [
                [number, s.join.snapshot(), s.now, s.report_at, s.settle_at, s.streaming, s.idle]
                for number, s in self._streams.items()
            ],
            "stream": self._stream,
            "reported": self._reported.snapshot(),
            "flags": [self._tagged, self._warned],
        }

    def restore(self, state: State) -> None:
        if join := state.get("ledger"):  # The first release had one stream.
            only = [0, join, *state["times"], state["flags"][0]]
            state = state | {"tags": join["tags"], "streams": [only], "stream": 0}
        for level, timeline in self._tags.items():
            timeline.restore(state["tags"][level])
        self._streams = {}
        for number, join, *progress in state["streams"]:
            self._streams[number] = _Scoring(TagJoin(self._tags), *progress)
            self._streams[number].join.restore(join)
        self._switch(state["stream"])
        self._reported.restore(state["reported"])
        self._tagged, self._warned = state["flags"][-2:]

    def _switch(self, number: int) -> None:
        if number not in self._streams:
            for other in self._streams.values():
                other.join.keep_to_own_time()
            self._streams[number] = _Scoring(TagJoin(self._tags))
        self._stream, self._current = number, self._streams[number]

    def _activity(self, activity: Activity, out: list[Record]) -> None:
        stream = self._current
        first = stream.now == -math.inf
        stream.advance(activity.end)
        stream.join.runs.add(activity)
        if first and len(self._streams) > 1:
            stream.join.keep_to_own_time()
        stream.streaming, stream.idle = True, None
        if stream.now >= stream.report_at:
            stream.report_at = stream.now + REPORT_EVERY_S
            self._settle_if_due()
            out += self._report(final=False)

    def _result(self, record: Record) -> None:
        if type(record) is Episode:
            if record.cause != "change":
                self._current.advance(record.end)
            self._current.join.add_episode(record)
        elif type(record) is Routine:
            self._current.join.add_routine(record)

    def _tag(self, tag: Tag) -> list[Record]:
        timeline, streams = self._tags[tag.level], self._streams.values()
        if timeline.full and not tag.deleted:
            reason = f"{Timeline.CAPACITY} of this device's tags are waiting to be scored"
            return [Refusal(tag, reason)]
        late = tag.start < min(stream.join.settled_until for stream in streams)
        late = late and timeline.at(tag.start) is None and not tag.deleted
        timeline.add(tag)
        self._tagged = True
        streaming = any(stream.streaming for stream in streams)
        out: list[Record] = [] if streaming else self._report(final=False)
        if late and tag.level == "activity" and not self._warned:
            self._warned = True
            out.append(_TOO_LATE)
        return out

    def _settle_if_due(self) -> None:
        current = self._current
        if current.now < current.settle_at:
            return
        current.settle_at = current.now + _SETTLE_EVERY_S
        for number, other in list(self._streams.items()):
            if other is not current and other.idle is not None:
                other.idle, other.streaming = other.idle + 1, False
                if other.idle * _SETTLE_EVERY_S > PATIENCE_S:
                    current.join.take_in(self._streams.pop(number).totals())
        earliest = all(current.now <= stream.now for stream in self._streams.values())
        current.join.settle_old(current.now, earliest=earliest)

    def _report(self, *, final: bool) -> list[Record]:
        if not (final or self._tagged):
            return []
        now = max(stream.now for stream in self._streams.values())
        before = self._reported
        totals = reduce(add, (stream.totals() for stream in self._streams.values()))
        if not final and (totals == before or now == -math.inf):
            return []
        self._reported = totals
        return [
            Scores(
                decided_at=now if now > -math.inf else 0.0,
                tallies=totals.tallies,
                confusion=totals.confusion,
                tally_changes=_changes(before.tallies, totals.tallies),
                confusion_changes=_changes(before.confusion, totals.confusion),
                final=final,
            )
        ]


def _changes(before: Mapping[Key, float], after: Mapping[Key, float]) -> dict[Key, float]:
    changes = {key: after.get(key, 0.0) - before.get(key, 0.0) for key in {**before, **after}}
    return {key: change for key, change in changes.items() if change}
