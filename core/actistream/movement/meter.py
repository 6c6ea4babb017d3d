"""Measures one stream's episodes."""

import math
from collections.abc import Sequence

import numpy as np

from actistream.movement import history
from actistream.movement.cadence import TICK_HZ
from actistream.movement.history import METER, count_until, measure
from actistream.movement.steps import StepGate, StepRules
from actistream.movement.wear import unworn_between
from actistream.records import Episode, Signal
from actistream.state import State
from actistream.table import Table, gather, join

_FIELDS = METER.names or ()


class Meter:
    """The steps, intensity and unworn time of one stream, kept in a row of `table`.

    An episode's figures depend on no signal after its end, so it does not matter how much of that
    has come.
    """

    def __init__(self, table: Table) -> None:
        self._row = table.new_row()
        self._gate = StepGate()

    @staticmethod
    def push_all(meters: Sequence["Meter"], signals: Sequence[Signal], rules: StepRules) -> None:
        """Give each of some meters of one table its next signal."""
        starts, values = zip(*signals, strict=True)
        measure(*gather([meter._row for meter in meters]), np.array(starts), *join(values), rules)

    def fill(self, episode: Episode) -> Episode:
        """The episode with the figures of the signal since the one before."""
        row = self._row
        ticks = math.floor((episode.end - row["origin"]) * TICK_HZ + 1e-3)
        ticks = max(min(ticks, int(row["points"]) // history.TICK_POINTS), 0)
        count_until(row.table.rows, row.index, ticks, ticks // TICK_HZ)
        ticks, enmo, possible, clear, _, unworn_s = row["sums"].tolist()
        row["sums"] = 0
        return episode._replace(
            steps=self._gate.steps(episode, possible, clear),
            enmo_mg=round(history.ENMO_UNIT_MG * enmo / max(ticks, 1), 1),
            unworn_s=min(round(unworn_s, 1), episode.end - episode.start),
        )

    def end_stretch(self) -> None:
        self._row["points"] = 0

    def unworn_s(self, since: float, until: float) -> float:
        """Unworn seconds in an interval of the last day, whether or not their episode has ended."""
        row = self._row
        return unworn_between(row["unworn_runs"], since, until) if row["unworn_count"] else 0.0

    def snapshot(self) -> State:
        fields = {field: self._row[field].copy() for field in _FIELDS}
        return fields | {"rode_until": self._gate.rode_until}

    def restore(self, state: State) -> None:
        self._gate.rode_until = state["rode_until"]
        for field in _FIELDS:
            self._row[field] = state[field]
