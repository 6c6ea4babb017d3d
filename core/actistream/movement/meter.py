"""Measures one stream's episodes."""

from collections.abc import Sequence

import numpy as np

from actistream.movement.history import METER, close_episode, measure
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
        starts = np.array([signal.start for signal in signals])
        values, edges = join([signal.values for signal in signals])
        measure(*gather([meter._row for meter in meters]), starts, values, edges, rules)

    def fill(self, episode: Episode) -> Episode:
        """The episode with the figures of the signal since the one before."""
        row, end = self._row, episode.end
        possible, clear, enmo_mg, unworn_s = close_episode(row.table.rows, row.index, end)
        return episode._replace(
            steps=self._gate.steps(episode, possible, clear),
            enmo_mg=round(enmo_mg, 1),
            unworn_s=min(round(unworn_s, 1), end - episode.start),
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
