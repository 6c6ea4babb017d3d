"""One growing time range of a device, and the decisions that the compiled code leaves to it."""

import math
from collections import Counter

import numpy as np

from actistream.framing.coverage import REMEMBERED_S, Coverage
from actistream.framing.sequencer import FULL, GAP
from actistream.framing.streams import Outcome, StreamBuffer, StreamTable
from actistream.framing.waiting import Growth
from actistream.records import End, EndReason, Record, Samples
from actistream.state import State
from actistream.table import Row

_NO_SAMPLES = Samples(np.empty(0), np.empty((0, 3)))


class OpenRange(StreamBuffer):
    """A stream: samples from `start` to `released` have been used, and some later ones are held.

    `start`, `released` and `newest` are copies from its row, as of the last `refresh`.
    """

    def __init__(
        self, number: int, table: StreamTable, device: Row, coverage: Coverage, drops: Counter[str]
    ) -> None:
        super().__init__(table, device)
        self.number, self._coverage, self._drops = number, coverage, drops
        self.start = self.released = self.newest = -math.inf
        self.growth = Growth()
        self.began_step = 0
        self.minute_ends = -math.inf

    def begin(self, time: float) -> None:
        self.row["released"] = math.nextafter(time, -math.inf)
        self.row["newest"] = self.row["origin"] = time
        self.row["arrived"] = self.row["filled"] = time
        self.minute_ends = -math.inf
        self.refresh()

    def refresh(self) -> bool:
        """Say whether it has grown."""
        before, row = (self.released, self.newest), self.row
        self.released, self.newest = float(row["released"]), float(row["newest"])
        self.start = max(float(row["origin"]), self.released - REMEMBERED_S)
        return before != (self.released, self.newest)

    def take(self, samples: Samples, outcome: Outcome | None = None) -> tuple[list[Record], int]:
        """Take samples up to the first that is not its own, and say how many that was.

        `outcome` is from a call of `advance` that has already been made with them.
        """
        out: list[Record] = []
        taken = 0
        while True:
            outcome = self._advance(samples) if outcome is None else outcome
            if isinstance(outcome, list):
                return out + outcome, taken + len(samples.time)
            records, stop, count, duplicates = outcome
            out += records
            taken += count
            self._drops["duplicate"] += duplicates
            if stop == GAP:
                out += self._end_stretch("gap")
            elif stop != FULL:
                return out, taken
            outcome, samples = None, Samples(samples.time[count:], samples.values[count:])

    def end(self, reason: EndReason, seen: float = -math.inf) -> list[Record]:
        """Stop waiting, and end the stretch. `seen` is the time of a later sample that was read."""
        self.row["newest"] = max(self.row["newest"], seen)
        self.row["arrived"], self.row["limit"] = math.inf, -math.inf
        return [*self.take(_NO_SAMPLES)[0], *self._end_stretch(reason)]

    def snapshot(self) -> State:
        marks = [self.number, self.began_step, self.minute_ends, self.released, self.newest]
        return super().snapshot() | {"marks": marks, "growth": list(vars(self.growth).values())}

    def restore(self, state: State) -> None:
        super().restore(state)
        self.refresh()
        self.number, self.began_step, self.minute_ends, self.released, self.newest = state["marks"]
        self.growth = Growth(*state["growth"])

    def _advance(self, samples: Samples, closed_at: float = math.nan) -> Outcome:
        return self._table.advance([self], [samples], closed_at)[0]

    def _end_stretch(self, reason: EndReason) -> list[Record]:
        row = self.row
        if not row["taken"]:
            return []
        end = End(float(row["released"]), float(row["newest"]), reason)
        held, self.pending = self.pending[row["tail"] :], self.pending[: row["tail"]]
        records = self._advance(_NO_SAMPLES, end.decided_at)
        assert isinstance(records, list)
        if row["next"].any():
            self._coverage.add(float(row["origin"]), end.time)
        else:
            self._drops["too_short"] += int(row["taken"])
        self.begin_stretch()
        self.pending = held
        return [*records, end]
