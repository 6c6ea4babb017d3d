"""The compiled way from samples to frames, for any number of streams in one go."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np

from actistream.framing import coverage, resampler, sequencer, windows
from actistream.framing.sequencer import DUPLICATES, END, FIRST, STOP, TAKEN, VALUES
from actistream.framing.spec import RATE_HZ, Framing
from actistream.records import Floats, Framed, Frames, Received, Record, Samples, Signal
from actistream.state import State
from actistream.table import Row, Table, gather, join


class Interrupted(NamedTuple):
    """The records so far, why the sequencer stopped, the samples it took, and the duplicates."""

    records: list[Record]
    stop: int
    taken: int
    duplicates: int


Outcome: TypeAlias = list[Record] | Interrupted
"""A list has the signal and frames of a batch in which nothing was amiss."""

_new: Any = tuple.__new__  # A third of the cost of calling a named tuple's class.
_TOLERATED_RATE = 0.7  # Phones fall short of the rate that they are asked for.
_STRETCH = ("taken", "tail", "points", "sparseness", "sparse_until", "next")
_STORED = ("released", "newest", "arrived", "filled", "origin", *_STRETCH)


class StreamTable:
    """The hot state of all the streams that are cut in the same ways, and of their devices.

    The last of the two `framings` is a model's, which is good from `min_rate_hz` up.
    """

    def __init__(self, framings: tuple[Framing | None, Framing], min_rate_hz: float = 0.0) -> None:
        self.framings = [framing for framing in framings if framing]
        self.channels = 6 if any(f.features.gyroscope for f in self.framings) else 3
        fields = [
            *sequencer.FIELDS,
            *resampler.FIELDS,
            *windows.fields(self.framings, self.channels),
        ]
        self.streams = Table(np.dtype(fields, align=True))
        self.devices = Table(
            np.dtype([*sequencer.DEVICE_FIELDS, *coverage.DEVICE_FIELDS], align=True)
        )
        self._sparse_s = 1 / (_TOLERATED_RATE * min_rate_hz) if min_rate_hz else math.inf

    def advance(
        self,
        buffers: Sequence["StreamBuffer"],
        batches: Sequence[Samples | Received],
        closed_at: float = math.nan,
    ) -> list[Outcome]:
        """Give each stream as many of its samples as it can take without a decision."""
        rows, indices = gather([buffer.row for buffer in buffers])
        time, edges = join([batch.time for batch in batches])
        values = np.empty((len(time), self.channels))
        try:
            np.concatenate([batch.values for batch in batches], out=values)
        except ValueError:  # Some have a gyroscope that is not read, or lack one that is.
            np.concatenate([self.fitted(batch.values) for batch in batches], out=values)
        line, reports = sequencer.sequence(
            rows,
            indices,
            self.devices.rows,
            *join([buffer.pending for buffer in buffers]),
            time.astype(np.float64, copy=False),
            values,
            edges,
            np.array([type(batch) is Received for batch in batches]),
        )
        points, notes, edges = resampler.resample(
            rows, indices, line, reports, self._sparse_s, closed_at
        )
        signal, ends = windows.extend(rows, indices, points, edges)
        cut: list[Sequence[Frames | None]] = [[None] * len(buffers)]
        for number, framing in enumerate(self.framings):
            judged = number == len(self.framings) - 1
            shape = number, framing.length, framing.hop
            placed = windows.place(rows, indices, *shape, signal, ends, notes, edges, judged)
            cut.append(_frames(framing, signal, *placed))
        firsts = rows["points"][indices] - (edges[1:] - edges[:-1])
        starts = (rows["origin"][indices] + firsts / RATE_HZ).tolist()
        xyz, bounds = np.ascontiguousarray(points[:, :3]), edges.tolist()
        for buffer, (first, end) in zip(buffers, reports[:, [FIRST, END]].tolist(), strict=True):
            buffer.pending = line[first:end].copy()
        outcomes: list[Outcome] = []
        for start, (first, last), framed in zip(
            starts, pairwise(bounds), zip(*cut[-2:], strict=True), strict=True
        ):
            records: list[Record] = [_new(Signal, (start, xyz[first:last]))] if first < last else []
            if framed != (None, None):
                records.append(_new(Framed, framed))
            outcomes.append(records)
        for n in np.flatnonzero(reports[:, STOP] | reports[:, DUPLICATES]).tolist():
            report = reports[n, [STOP, TAKEN, DUPLICATES]].tolist()
            outcomes[n] = Interrupted(cast(list[Record], outcomes[n]), *report)
        return outcomes

    def fitted(self, values: Any, before: int = 0) -> Any:
        """Rows with as many channels as the features read, after `before` other columns."""
        missing = before + self.channels - values.shape[1]
        if missing > 0:
            return np.pad(values, ((0, 0), (0, missing)), constant_values=np.nan)
        return values[:, :missing] if missing else values


def _frames(
    framing: Framing, signal: Any, starts: Any, times: Floats, doubtful: Any, edges: Any
) -> Sequence[Frames | None]:
    """Each stream's frames, if it has any."""
    if not len(starts):
        return [None] * (len(edges) - 1)
    values = framing.features.compute(signal, starts, framing.length)
    marks = doubtful if doubtful.any() else None
    return Frames(times[0], times[1], times[2], values, marks).split(edges.tolist())


class StreamBuffer:
    """What one stream holds between calls: its `row`, and the `pending` samples it still needs."""

    def __init__(self, table: StreamTable, device: Row) -> None:
        self._table = table
        self.row = table.streams.new_row()
        self.row["device"] = device.index
        self.row["limit"] = -math.inf
        self.pending: Floats = np.empty((0, VALUES + table.channels))

    def begin_stretch(self) -> None:
        for field in _STRETCH:
            self.row[field] = 0

    def snapshot(self) -> State:
        row = self.row.table.rows[self.row.index]
        state = {field: row[field].tolist() for field in _STORED}
        return state | {"pending": self.pending, "recent": row["recent"].copy()}

    def restore(self, state: State) -> None:
        """Under other framings the next windows start as early as the stored points allow."""
        table, row = self._table, self.row
        for field in _STORED:
            row[field] = state[field]
        self.pending = np.ascontiguousarray(table.fitted(state["pending"], VALUES))
        recent = table.fitted(state["recent"])[-len(row["recent"]) :]
        row["recent"][len(row["recent"]) - len(recent) :] = recent
        kept = [min(framing.length - 1, len(recent)) for framing in table.framings]
        row["next"] = np.maximum(row["next"], state["points"] - np.array(kept))
