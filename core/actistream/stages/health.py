"""The first stage: it names a phone's mistakes and reports its health, and changes no sample."""

import math
from collections.abc import Sequence
from itertools import compress
from typing import Self

import numpy as np

from actistream.health.conditions import CODES, Change, Needs
from actistream.health.reception import HEALTH_ROW, receive, report
from actistream.health.screening import by_device, screen
from actistream.records import Health, Ints, Notice, Received, Record, Samples, Stop
from actistream.stages.base import BatchedStage
from actistream.state import State
from actistream.table import Table, gather, join

_NO_SAMPLES = Samples(np.empty(0), np.empty((0, 3)))


class HealthChecks:
    """What the health stages of a fleet share. `needs` are those of its model."""

    def __init__(self, needs: Needs) -> None:
        self.needs = Needs(*map(float, needs))
        self.table = Table(HEALTH_ROW)

    def stage(self) -> "HealthStage":
        return HealthStage(self)


class HealthStage(BatchedStage):
    """Adds a `Notice` when a condition begins or clears and, given the true clock, `Health`.

    A report follows a phone's first message, a notice, a `Stop`, and a minute with none.
    """

    batched = (Samples, Received)
    handled = (Stop,)

    def __init__(self, checks: HealthChecks) -> None:
        self._needs = checks.needs
        self._row = checks.table.new_row()

    @classmethod
    def compute(
        cls, stages: Sequence[Self], records: Sequence[Samples | Received], *, closing: bool = False
    ) -> list[list[Change] | None]:
        """For each device its changes, or None if it has none and no report is due."""
        time, edges = join([record.time for record in records])
        try:
            values = np.concatenate([record.values for record in records])
        except ValueError:  # Only some have a gyroscope.
            values = np.concatenate([record.values[:, :3] for record in records])
        batches = np.asarray(time, np.float64), np.ascontiguousarray(values, np.float64), edges
        clocks = np.empty((len(records), 2))
        clocks[:, 0] = [record.at if type(record) is Received else math.nan for record in records]
        computed: list[list[Change] | None] = [None] * len(stages)
        rows = gather([stage._row for stage in stages])
        for device in receive(*rows, *batches, clocks):
            computed[device] = []
        found = screen(*rows, *batches, clocks, *stages[0]._needs, closing)
        for device, changes in by_device(found).items():
            computed[device] = changes
        return computed

    def finish(self, record: Samples | Received, computed: list[Change] | None) -> Sequence[Record]:
        if computed is None:
            return (record,)
        if type(record) is Received:
            return [record, *map(self._notice, computed), *self._report()]
        # A notice goes right after its sample, so that its place among later stages' notices does
        # not depend on the size of a chunk.
        out: list[Record] = []
        done = 0
        for change in computed:
            part, done = slice(done, change.sample + 1), change.sample + 1
            out += Samples(record.time[part], record.values[part]), self._notice(change)
        return [*out, Samples(record.time[done:], record.values[done:])]

    def handle(self, record: Stop) -> Sequence[Record]:
        [changes] = self.compute([self], [_NO_SAMPLES], closing=True)
        return [*map(self._notice, changes or ()), record, *self._report()]

    def snapshot(self) -> State:
        """The row's words and how often each repeats: most of a day's minutes are full or empty.

        That is the row as it lies in memory, so a new field needs a new `format`.
        """
        words = self._words()
        starts = np.concatenate(([True], words[1:] != words[:-1], [True])).nonzero()[0]
        return {"format": 1, "words": words[starts[:-1]], "repeats": starts[1:] - starts[:-1]}

    def restore(self, state: State) -> None:
        self._words()[:] = np.repeat(state["words"], state["repeats"])

    def _words(self) -> Ints:
        return self._row.table.rows[self._row.index : self._row.index + 1].view(np.int64)

    def _notice(self, change: Change) -> Notice:
        """A recording's times count from its first sample, and a phone's are those of its clock."""
        origin = 0.0 if self._row["heard"] else self._row["first_time"]
        return change.notice(self._needs, origin)

    def _report(self) -> list[Health]:
        if not self._row["heard"]:
            return []
        return [report(self._row, tuple(compress(CODES, self._row["active"])))]
