"""The default segmenter: turns the boundaries that its buffer settles into segments."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any, Self

import numpy as np

from actistream.features.gait import FEATURES, GAIT, WIDTH
from actistream.framing import Framing
from actistream.records import End, Frames, Ints, Segment
from actistream.segmentation.base import Segmenter, check_frames
from actistream.segmentation.swab.buffer import BUFFER, CLOSED, HOP_S, WINDOW_S, slide
from actistream.state import State
from actistream.table import Row, Table, gather

_NO_FRAMES = Frames(np.empty(0), np.empty(0), np.empty(0), np.empty((0, WIDTH), np.float32))


class Swab(Segmenter):
    """Sliding window and bottom-up segmentation, with nothing to tune and no need of labels.

    After Keogh, Chu, Hart and Pazzani, "An online algorithm for segmenting time series". With each
    frame the last 12 s are merged bottom-up, and the leftmost piece is emitted once what follows
    has proved different. A segment's model is "rest" or "motion", and its features are those that
    were stable within it and salient at its end.

    `table` holds the buffers of a segmenter and its clones.

    >>> from actistream.framing import stretches_of
    >>> from actistream.records import Samples
    >>> time = np.arange(2000) / 50
    >>> steps = 1 + 0.3 * np.sin(12 * time) * (time > 20)
    >>> samples = Samples(time, np.column_stack([0 * time, 0 * time, steps]))
    >>> swab = Swab()
    >>> [(frames, end)] = stretches_of(samples, swab.framing)
    >>> [(round(s.end), s.model) for s in swab.push(frames) + swab.flush(end)]
    [(20, 'rest'), (40, 'motion')]
    """

    framing = Framing(WINDOW_S, HOP_S, GAIT)

    def __init__(self, table: Table | None = None) -> None:
        self._buffer = (table or Table(BUFFER)).new_row()

    def clone(self) -> Self:
        return type(self)(self._buffer.table)

    def push(self, frames: Frames) -> list[Segment]:
        check_frames(frames, self.framing)
        return list(_settled([self._buffer], frames, np.array([0, len(frames.start)]))[0])

    @classmethod
    def push_all(
        cls, segmenters: Sequence[Self], frames: Sequence[Frames]
    ) -> Sequence[Sequence[Segment] | Exception]:
        joined, edges = Frames.join(frames)
        if joined.values.shape[1] != WIDTH or not np.isfinite(joined.values).all():
            return super().push_all(segmenters, frames)
        return _settled([segmenter._buffer for segmenter in segmenters], joined, edges)

    def flush(self, end: End) -> list[Segment]:
        if not self._buffer["held"]:
            return []
        closed = _slide([self._buffer], _NO_FRAMES, np.zeros(2, np.int64), end.time)
        *earlier, last = (_segment(end.decided_at, end.time, *row[2:]) for row in closed)
        return [*earlier, last._replace(cause=end.reason)]

    def snapshot(self) -> State:
        buffer, held = self._buffer, self._buffer["held"]
        return {
            "start": float(buffer["start"]) if held else None,
            "rows": buffer["frames"][:held, :WIDTH].copy(),
            "past": buffer["past"].copy(),
        }

    def restore(self, state: State) -> None:
        buffer, held = self._buffer, len(state["rows"])
        buffer["start"], buffer["held"], buffer["past"] = state["start"] or 0, held, state["past"]
        buffer["frames"][:held, :WIDTH] = state["rows"]


def _settled(buffers: list[Row], frames: Frames, edges: Ints) -> list[tuple[Segment, ...]]:
    found: list[tuple[Segment, ...]] = [()] * len(buffers)
    decided_at, seen_until = frames.decided_at.item, frames.end.item
    for device, frame, *described in _slide(buffers, frames, edges, math.nan):
        found[device] += (_segment(decided_at(frame), seen_until(frame), *described),)
    return found


def _slide(buffers: list[Row], frames: Frames, edges: Ints, end: float) -> list[Any]:
    starts, values = np.ascontiguousarray(frames.start), np.ascontiguousarray(frames.values)
    closed = np.empty(len(starts) + 2, CLOSED)
    return list(
        closed[: slide(*gather(buffers), starts, values, edges, float(end), closed)].tolist()
    )


def _segment(
    decided_at: float,
    seen_until: float,
    start: float,
    end: float,
    features: int,
    resting: bool,
    residual: float,
) -> Segment:
    model = "rest" if resting else "motion"
    return Segment(start, end, decided_at, seen_until, _names(features), model, residual)


@cache
def _names(features: int) -> tuple[str, ...]:
    return tuple(feature.name for n, feature in enumerate(FEATURES) if features >> n & 1)
