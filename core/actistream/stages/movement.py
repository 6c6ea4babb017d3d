"""The stage that adds steps, intensity and unworn time to episodes."""

from collections.abc import Sequence
from typing import Self

from actistream.movement import Meter, StepRules
from actistream.records import End, Episode, Health, Record, Signal, Switch
from actistream.stages.base import BatchedStage
from actistream.state import State
from actistream.table import Table

_DAY_S = 86_400.0
_USUAL_RULES = StepRules()


class MovementStage(BatchedStage):
    """Uses up the signal, with a meter for each of a device's streams.

    `table` has rows of `movement.METER`. Devices that are processed together must have the same
    table and `rules`.
    """

    batched = (Signal,)
    handled = (Episode, End, Switch, Health)

    def __init__(self, table: Table, rules: StepRules = _USUAL_RULES) -> None:
        self._table, self._rules = table, rules
        self._stream, self._meter = 0, Meter(table)
        self._meters = {self._stream: self._meter}

    @classmethod
    def compute(cls, stages: Sequence[Self], records: Sequence[Signal]) -> Sequence[None]:
        Meter.push_all([stage._meter for stage in stages], records, stages[0]._rules)
        return [None] * len(stages)

    def finish(self, record: Signal, computed: None) -> Sequence[Record]:
        return ()

    def handle(self, record: Episode | End | Switch | Health) -> Sequence[Record]:
        if isinstance(record, Episode):
            return (self._meter.fill(record),)
        if isinstance(record, Health):
            day = record.decided_at - _DAY_S, record.decided_at
            unworn_s = sum(meter.unworn_s(*day) for _, meter in sorted(self._meters.items()))
            return (record._replace(unworn_s=min(unworn_s, _DAY_S)),)
        if isinstance(record, End):
            self._meter.end_stretch()
        else:
            self._switch(record.stream)
        return (record,)

    def snapshot(self) -> State:
        meters = [[stream, meter.snapshot()] for stream, meter in sorted(self._meters.items())]
        return {"stream": self._stream, "meters": meters}

    def restore(self, state: State) -> None:
        self._meters = {}
        for stream, stored in state["meters"]:
            self._switch(stream)
            self._meter.restore(stored)
        self._switch(state["stream"])

    def _switch(self, stream: int) -> None:
        if stream not in self._meters:
            self._meters[stream] = Meter(self._table)
        self._stream, self._meter = stream, self._meters[stream]
