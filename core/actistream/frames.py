"""Frames of features, as a span of rows in columns that many devices can share."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Frames:
    """Consecutive windows of one stretch, with one row of features each.

    `doubtful`, if it is given, marks those whose signal has too low a rate for the model, or cannot
    be acceleration in g with gravity. Iterating gives the other four columns.

    Parting a fetch's frames among its devices and joining them again makes no array for each.

    >>> time = np.arange(5.0)
    >>> first, none, last = Frames(time, time + 2, time + 3, np.eye(5)).split([0, 2, 2, 5])
    >>> joined, edges = Frames.join([last.rows(1), first])
    >>> joined.start.tolist(), edges.tolist(), none
    ([3.0, 4.0, 0.0, 1.0], [0, 2, 4], None)
    """

    __slots__ = ("_columns", "_first", "_last")

    def __init__(
        self,
        start: NDArray[np.float64],
        end: NDArray[np.float64],
        decided_at: NDArray[np.float64],
        values: NDArray[np.float32],
        doubtful: NDArray[np.bool_] | None = None,
    ) -> None:
        self._columns = start, end, decided_at, values, doubtful
        self._first, self._last = 0, len(start)

    def __iter__(self) -> Iterator[Any]:
        return iter((self.start, self.end, self.decided_at, self.values))

    @property
    def start(self) -> NDArray[np.float64]:
        return self._columns[0][self._first : self._last]

    @property
    def end(self) -> NDArray[np.float64]:
        return self._columns[1][self._first : self._last]

    @property
    def decided_at(self) -> NDArray[np.float64]:
        return self._columns[2][self._first : self._last]

    @property
    def values(self) -> NDArray[np.float32]:
        return self._columns[3][self._first : self._last]

    @property
    def doubtful(self) -> NDArray[np.bool_] | None:
        marks = self._columns[4]
        return None if marks is None else marks[self._first : self._last]

    def rows(self, first: int, last: int | None = None) -> "Frames":
        span, part = range(self._first, self._last)[first:last], object.__new__(Frames)
        part._columns, part._first, part._last = self._columns, span.start, span.start + len(span)
        return part

    def split(self, edges: Sequence[int]) -> list["Frames | None"]:
        """The rows between each two `edges`, or None where there are none."""
        parts: list[Frames | None] = []
        columns, offset, new = self._columns, self._first, object.__new__
        for first, last in pairwise(edges):
            if first < last:
                parts.append(part := new(Frames))
                part._columns, part._first, part._last = columns, offset + first, offset + last
            else:
                parts.append(None)
        return parts

    @staticmethod
    def join(parts: Sequence["Frames"]) -> tuple["Frames", NDArray[np.int64]]:
        """One or more parts end to end. Part `n` has the rows `edges[n]` to `edges[n + 1]`."""
        firsts, lasts = (np.fromiter(map(get, parts), np.int64, len(parts)) for get in _BOUNDS)
        edges = np.zeros(len(parts) + 1, np.int64)
        np.cumsum(lasts - firsts, out=edges[1:])
        rows = np.arange(edges[-1]) + (firsts - edges[:-1]).repeat(lasts - firsts)
        pieces, done = [], 0
        for _, group in groupby(map(id, map(_COLUMNS, parts))):
            columns, marks = parts[done]._columns[:4], parts[done]._columns[4]
            taken = rows[edges[done] : edges[done := done + len(list(group))]]
            doubtful = np.zeros(len(taken), bool) if marks is None else marks[taken]
            pieces.append([*(column.take(taken, 0) for column in columns), doubtful])
        whole = pieces[0] if len(pieces) == 1 else map(np.concatenate, zip(*pieces, strict=True))
        return Frames(*whole), edges


_COLUMNS, _BOUNDS = attrgetter("_columns"), (attrgetter("_first"), attrgetter("_last"))
