"""The last stage: joins results with tags, and reports a tagged device's running scores."""

import math
from collections.abc import Mapping, Sequence
from typing import TypeVar

from actistream.evaluation import Tallies
from actistream.evaluation.join import TagJoin
from actistream.records import (
    Activity,
    End,
    Episode,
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


class Evaluator(Stage):
    """Uses up tags and markers, and passes on every result."""

    def __init__(self) -> None:
        self._join = TagJoin()
        self._reported = Tallies()
        self._now = self._report_at = self._settle_at = -math.inf
        self._streaming = self._tagged = self._warned = False

    def process(self, records: Sequence[Record]) -> list[Record]:
        out: list[Record] = []
        for record in records:
            if type(record) is Activity:
                out.append(record)
                self._activity(record, out)
            elif type(record) is Tag:
                out += self._tag(record)
            elif type(record) is End:
                self._join.runs.end_stretch(record.time)
                self._now = record.time
                self._settle_if_due()
            elif type(record) is Stop:
                self._streaming = False
                out += self._report(final=record.reason == "finished")
            elif type(record) is not Switch:
                out.append(record)
                self._result(record)
        return out

    def snapshot(self) -> State:
        return {
            "ledger": self._join.snapshot(),
            "reported": self._reported.snapshot(),
            "times": [self._now, self._report_at, self._settle_at],
            "flags": [self._streaming, self._tagged, self._warned],
        }

    def restore(self, state: State) -> None:
        self._join.restore(state["ledger"])
        self._reported.restore(state["reported"])
        self._now, self._report_at, self._settle_at = state["times"]
        self._streaming, self._tagged, self._warned = state["flags"]

    def _activity(self, activity: Activity, out: list[Record]) -> None:
        self._advance(activity.end)
        self._join.runs.add(activity)
        self._streaming = True
        if self._now >= self._report_at:
            self._report_at = self._now + REPORT_EVERY_S
            self._settle_if_due()
            out += self._report(final=False)

    def _result(self, record: Record) -> None:
        if type(record) is Episode:
            if record.cause != "change":
                self._advance(record.end)
            self._join.add_episode(record)
        elif type(record) is Routine:
            self._join.add_routine(record)

    def _advance(self, time: float) -> None:
        if time < self._now - 1:
            self._join.start_over(self._now)
            self._report_at = self._settle_at = -math.inf
        self._now = time

    def _tag(self, tag: Tag) -> list[Record]:
        timeline = self._join.tags[tag.level]
        if timeline.full:
            reason = f"{Timeline.CAPACITY} of this device's tags are waiting to be scored"
            return [Refusal(tag, reason)]
        late = tag.start < self._join.settled_until and timeline.at(tag.start) is None
        timeline.add(tag)
        self._tagged = True
        out: list[Record] = [] if self._streaming else self._report(final=False)
        if late and tag.level == "activity" and not self._warned:
            self._warned = True
            out.append(_TOO_LATE)
        return out

    def _settle_if_due(self) -> None:
        if self._now >= self._settle_at:
            self._settle_at = self._now + _SETTLE_EVERY_S
            self._join.settle_old(self._now)

    def _report(self, *, final: bool) -> list[Record]:
        started = math.isfinite(self._now)
        if not final and not (self._tagged and started):
            return []
        until = self._now - _UNDECIDED_S if self._streaming else math.inf
        before, sheet = self._reported, self._join.sheet(self._now, until)
        if sheet == before and not final:
            return []
        self._reported = sheet
        return [
            Scores(
                decided_at=self._now if started else 0.0,
                tallies=sheet.tallies,
                confusion=sheet.confusion,
                tally_changes=_changes(before.tallies, sheet.tallies),
                confusion_changes=_changes(before.confusion, sheet.confusion),
                final=final,
            )
        ]


def _changes(before: Mapping[Key, float], after: Mapping[Key, float]) -> dict[Key, float]:
    changes = {key: after.get(key, 0.0) - before.get(key, 0.0) for key in {**before, **after}}
    return {key: change for key, change in changes.items() if change}
