"""SWAB as Keogh, Chu, Hart and Pazzani give it: bottom-up merging in a sliding buffer."""

from functools import cache
from itertools import pairwise

from actistream.segmentation.polynomial.search import Piece, Search


class BottomUpBuffer(Search):
    """Whenever the buffer is full, merges it bottom-up and emits the leftmost segment.

    Neighbours merge, cheapest first, while their residual sum of squares stays within ε. Features
    are selected on the whole buffer, and a model for each piece. If all of it merges, its older
    half slides away and the segment stays open.
    """

    def _settled(self) -> Piece | None:
        if len(self._window) < self._parameters.buffer:
            return None
        leftmost, *others = self._remaining()
        if others:
            return leftmost
        self._forget(len(self._window) // 2)
        return None

    def _remaining(self) -> list[Piece]:
        view = self._select(self._window)

        @cache
        def piece(first: int, last: int) -> Piece:
            return self._describe(self._window[first:last], view)

        edges = list(range(len(self._window) + 1))
        while len(edges) > 2:
            rss, edge = min(
                (piece(edges[n - 1], edges[n + 1]).model.rss, n) for n in range(1, len(edges) - 1)
            )
            if rss > self._parameters.epsilon:
                break
            del edges[edge]
        return [piece(first, last) for first, last in pairwise(edges)]
