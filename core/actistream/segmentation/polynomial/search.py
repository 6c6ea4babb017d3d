"""What the three searches share: a bounded window of frames, and a way to model it."""

from abc import abstractmethod
from typing import NamedTuple, Self

import numpy as np

from actistream.features.classic import CLASSIC
from actistream.framing import Framing
from actistream.records import Cause, End, Floats, Frames, Segment
from actistream.segmentation.base import Segmenter, check_frames
from actistream.segmentation.polynomial.models import Polynomial, choose, fit
from actistream.segmentation.polynomial.parameters import Parameters
from actistream.segmentation.polynomial.selection import Selection, View
from actistream.state import State

MAX_WINDOW = 60
"""A longer segment is modelled by its latest frames, so that cost and state are bounded."""


class Piece(NamedTuple):
    """Some frames at the window's start, with the features and the model that describe them."""

    features: tuple[str, ...]
    model: Polynomial


class Search(Segmenter):
    """A segmenter made of a search, a feature selection and the orders to choose a model from."""

    def __init__(self, selection: Selection, orders: tuple[int, ...], parameters: Parameters):
        self.framing = Framing(parameters.frame_s, parameters.frame_s, CLASSIC)
        self._selection, self._orders, self._parameters = selection, orders, parameters
        self._start: float | None = None
        self._starts: list[float] = []
        self._window: Floats = np.empty((0, len(CLASSIC.names)))

    @abstractmethod
    def _settled(self) -> Piece | None:
        """The segment that the window's newest frame settles, if any."""

    def _remaining(self) -> list[Piece]:
        """The whole window, when no more frames will come."""
        return [self._describe(self._window)]

    def push(self, frames: Frames) -> list[Segment]:
        check_frames(frames, self.framing)
        segments = []
        for start, end, decided_at, row in zip(*frames, strict=True):
            if self._start is None:
                self._start = float(start)
            self._starts = [*self._starts[1 - MAX_WINDOW :], float(start)]
            self._window = np.vstack([self._window[1 - MAX_WINDOW :], row])
            if piece := self._settled():
                cut = self._starts[piece.model.frames]
                segments.append(self._emit(piece, cut, float(decided_at), float(end), "change"))
        return segments

    def flush(self, end: End) -> list[Segment]:
        if self._start is None:
            return []
        *earlier, last = self._remaining()
        segments = [
            self._emit(piece, self._starts[piece.model.frames], end.decided_at, end.time, "change")
            for piece in earlier
        ]
        segments.append(self._emit(last, end.time, end.decided_at, end.time, end.reason))
        self._start = None
        return segments

    def clone(self) -> Self:
        return type(self)(self._selection, self._orders, self._parameters)

    def snapshot(self) -> State:
        window = self._window.astype(np.float32)  # As the frames came, so nothing is lost.
        return {"start": self._start, "starts": list(self._starts), "window": window}

    def restore(self, state: State) -> None:
        self._start, self._starts = state["start"], list(state["starts"])
        self._window = state["window"].astype(np.float64)

    def _select(self, window: Floats) -> View:
        return self._selection(window, self._parameters)

    def _describe(self, window: Floats, view: View | None = None) -> Piece:
        """Select features, unless they are given, then choose and fit a model."""
        view = view or self._select(window)
        x, y = view.variables(window)
        return Piece(view.names, fit(x, y, choose(x, y, self._orders, self._parameters.delta)))

    def _emit(
        self, piece: Piece, end: float, decided_at: float, seen_until: float, cause: Cause
    ) -> Segment:
        assert self._start is not None
        features, model = piece
        described = features, f"order-{model.order}", model.precision
        segment = Segment(self._start, end, decided_at, seen_until, *described, cause)
        self._start = end
        self._forget(model.frames)
        return segment

    def _forget(self, count: int) -> None:
        self._starts, self._window = self._starts[count:], self._window[count:]
