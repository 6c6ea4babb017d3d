"""The whole way from raw samples to frames, for one device."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from actistream.framing.resampler import Points, Resampler
from actistream.framing.sequencer import SEEN, Run, Sequencer
from actistream.framing.spec import RATE_HZ, Framing
from actistream.framing.windows import Windows
from actistream.records import Count, End, EndReason, Floats, Frames, Samples, Signal
from actistream.state import State

Piece: TypeAlias = list[Frames | None] | Signal | End | Count
"""A list has the newly completed frames of each framing."""


class FrameExtractor:
    """Orders, resamples and windows samples. Every sample is used, or counted with a reason."""

    def __init__(self, framings: Sequence[Framing]) -> None:
        self._framings = framings
        self._channels = 6 if any(f.features.gyroscope for f in framings) else 3
        self.sequencer = Sequencer(self._channels)
        self._begin_stretch()

    @property
    def open(self) -> bool:
        """Whether `close` has anything to close."""
        return self._resampler.rows_taken > 0 or self.sequencer.waiting

    def push(self, *batches: Samples) -> list[Piece]:
        """Batches are ordered one by one and then cut together, so a backlog costs less."""
        if len(batches) == 1:
            return self._cut(*self.sequencer.push(batches[0]))
        unbroken: list[tuple[EndReason | None, list[Floats]]] = [(None, [])]
        counts: list[Count] = []
        for runs, dropped in map(self.sequencer.push, batches):
            counts += dropped
            for after, rows in runs:
                if after:
                    unbroken.append((after, []))
                unbroken[-1][1].append(rows)
        joined = [Run(after, np.concatenate(parts)) for after, parts in unbroken if parts]
        return self._cut(joined, counts)

    def close(self, reason: EndReason) -> list[Piece]:
        pieces = self._cut(*self.sequencer.flush())
        return pieces + self._end_stretch(reason, self.sequencer.newest)

    def snapshot(self) -> State:
        return {
            "sequencer": self.sequencer.snapshot(),
            "resampler": self._resampler.snapshot(),
            "windows": self._windows.snapshot(),
        }

    def restore(self, state: State) -> None:
        self.sequencer.restore(state["sequencer"])
        self._resampler.restore(state["resampler"])
        self._windows.restore(state["windows"])

    def _cut(self, runs: list[Run], counts: list[Count]) -> list[Piece]:
        pieces: list[Piece] = [*counts]
        for after, rows in runs:
            if after == "clock_jump":
                pieces.append(Count("clock_jumps", "back", 1))
            if after:
                pieces += self._end_stretch(after, float(rows[0, SEEN]))
            if len(rows):
                pieces += self._frames(self._resampler.push(rows))
        return pieces

    def _frames(self, points: Points) -> list[Piece]:
        origin, minute = self._resampler.origin, 60 * RATE_HZ
        first = self._resampler._next - len(points.seen)
        pieces: list[Piece] = []
        for at in range(0, len(points.seen), minute):
            part = Points(points.values[at : at + minute], points.seen[at : at + minute])
            pieces.append(Signal(origin + (first + at) / RATE_HZ, part.values[:, :3].copy()))
            pieces.append(self._windows.push(part, origin))
        return pieces

    def _end_stretch(self, reason: EndReason, newest: float) -> list[Piece]:
        resampler = self._resampler
        if not resampler.rows_taken:
            return []
        end = End(resampler.last_time, max(newest, resampler.last_time), reason)
        pieces = self._frames(resampler.flush(end.decided_at))
        if not self._windows.any_cut:
            pieces.append(Count("samples_dropped", "too_short", resampler.rows_taken))
        self._begin_stretch()
        return [*pieces, end]

    def _begin_stretch(self) -> None:
        self._resampler = Resampler(self._channels)
        self._windows = Windows(self._framings, self._channels)
