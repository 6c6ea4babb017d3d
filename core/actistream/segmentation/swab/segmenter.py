"""The default segmenter: turns the boundaries that its buffer settles into segments."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from actistream.features.gait import FEATURES, GAIT, WIDTH
from actistream.framing import Framing
from actistream.records import Cause, End, Floats32, Frames, Segment
from actistream.segmentation.base import Segmenter, check_frames
from actistream.segmentation.swab.boundary import NO_BOUNDARY, place, settle
from actistream.segmentation.swab.buffer import BUFFER, slide
from actistream.segmentation.swab.past import COUNT, MEAN, remember, residuals
from actistream.segmentation.swab.salience import at_rest, mean_of, salience
from actistream.state import State
from actistream.table import Table, gather

_WINDOW_S, _HOP_S = 2.0, 0.5
_SALIENT = float(np.log(2))  # The evidence of a step as large as the scatter around it.
_WATCHED_AT_REST = [n for n, f in enumerate(FEATURES) if f.name in ("gravity", "intensity")]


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

    framing = Framing(_WINDOW_S, _HOP_S, GAIT)

    def __init__(self, table: Table | None = None) -> None:
        self._start: float | None = None
        self._buffer = (table or Table(BUFFER)).new_row()

    def clone(self) -> Self:
        return type(self)(self._buffer.table)

    def push(self, frames: Frames) -> list[Segment]:
        check_frames(frames, self.framing)
        if self._start is None and len(frames.start):
            self._start = float(frames.start[0])
        return self._take(frames, 0)

    @classmethod
    def push_all(
        cls, segmenters: Sequence[Self], frames: Sequence[Frames]
    ) -> Sequence[Sequence[Segment] | Exception]:
        joined, edges = Frames.join(frames)
        values = joined.values
        if values.shape[1] != WIDTH or not np.isfinite(values).all():
            return super().push_all(segmenters, frames)
        for segmenter, own in zip(segmenters, frames, strict=True):
            if segmenter._start is None and len(own.start):
                segmenter._start = float(own.start[0])
        found: list[Sequence[Segment]] = [()] * len(frames)
        boundaries = slide(*gather([segmenter._buffer for segmenter in segmenters]), values, edges)
        for device, taken, end, start in boundaries.tolist():
            segmenter, own = segmenters[device], frames[device]
            first = segmenter._cut_at(end, start, own, taken - 1)
            later = segmenter._take(own, taken) if taken < len(own.start) else ()
            found[device] = [first, *later]
        return found

    def flush(self, end: End) -> list[Segment]:
        if self._start is None:
            return []
        segments = []
        boundary = settle(self._frames, self._buffer["past"][COUNT, 0], True)
        if boundary != NO_BOUNDARY:
            newest_centre = end.time - (_WINDOW_S + _HOP_S) / 2  # To within half a hop.
            segments.append(self._cut(*boundary, newest_centre, end.decided_at, end.time))
        held = len(self._frames)
        segments.append(self._close(held, None, end.time, end.decided_at, end.time, end.reason))
        self._start = None
        return segments

    def snapshot(self) -> State:
        rows = self._frames[:, :WIDTH].copy()
        return {"start": self._start, "rows": rows, "past": self._buffer["past"].copy()}

    def restore(self, state: State) -> None:
        self._start, self._buffer["held"] = state["start"], len(state["rows"])
        self._frames[:, :WIDTH] = state["rows"]
        self._buffer["past"] = state["past"]

    @property
    def _frames(self) -> Floats32:
        frames: Floats32 = self._buffer["frames"]
        return frames[: self._buffer["held"]]

    def _take(self, frames: Frames, first: int) -> list[Segment]:
        values = np.ascontiguousarray(frames.values)
        segments, edges = [], np.array([first, len(values)])
        while boundaries := slide(*gather([self._buffer]), values, edges).tolist():
            [(_, taken, end, start)] = boundaries
            edges[0] += taken
            segments.append(self._cut_at(end, start, frames, edges[0] - 1))
        return segments

    def _cut_at(self, end: int, start: int, frames: Frames, newest: int) -> Segment:
        centre = float(frames.start[newest]) + _WINDOW_S / 2
        decided_at, seen_until = float(frames.decided_at[newest]), float(frames.end[newest])
        return self._cut(end, start, centre, decided_at, seen_until)

    def _cut(
        self, end: int, start: int, newest_centre: float, decided_at: float, seen_until: float
    ) -> Segment:
        frames, position, evidence = self._frames, 0.0, None
        if end:
            before, after = frames[:end], frames[start:]
            old, new = mean_of(before), mean_of(after)
            position, evidence = (
                place(end, start, old, new),
                salience(before, after, old, new).tolist(),
            )
        time = newest_centre - (len(frames) - 0.5 - position) * _HOP_S
        return self._close(start, evidence, time, decided_at, seen_until, "change")

    def _close(
        self,
        count: int,
        evidence: list[float] | None,
        end: float,
        decided_at: float,
        seen_until: float,
        cause: Cause,
    ) -> Segment:
        """Make a segment of the past and the first `count` frames, and open the next."""
        assert self._start is not None
        frames, past = self._frames, self._buffer["past"]
        remember(past, frames[:count])
        resting = at_rest(past[MEAN])
        if evidence is not None:
            least = min(_SALIENT, max(evidence))
            chosen = [n for n, amount in enumerate(evidence) if amount >= least]
        else:
            chosen = _WATCHED_AT_REST if resting else list(range(len(FEATURES)))
        features = tuple(FEATURES[n].name for n in chosen)
        model, residual = (
            "rest" if resting else "motion",
            residuals(past)[chosen].sum() / len(chosen),
        )
        segment = Segment(
            self._start, end, decided_at, seen_until, features, model, float(residual), cause
        )
        frames[: len(frames) - count] = frames[count:]
        self._start, self._buffer["held"], self._buffer["past"] = end, len(frames) - count, 0
        return segment
