"""Fixed-size state of many devices in one array, so that one compiled call can serve them all."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from actistream.records import Ints

Rows = NDArray[np.void]
"""A structured array. A kernel reads `rows[index].field`."""

_INDEX = attrgetter("index")


class Table:
    """A structured array that lends out rows, and grows as needed.

    >>> table = Table(np.dtype([("steps", "i8"), ("recent", "f4", 3)]))
    >>> first, second = table.new_row(), table.new_row()
    >>> second["steps"] = 7
    >>> rows, indices = gather([second, first])
    >>> rows["steps"][indices].tolist()
    [7, 0]
    """

    def __init__(self, dtype: np.dtype[np.void]) -> None:
        self.rows: Rows = np.zeros(1, dtype)
        self.free = [0]

    def new_row(self) -> "Row":
        """A row of zeros, which goes back to the table when nothing refers to it."""
        if not self.free:
            held = len(self.rows)
            larger = np.zeros(2 * held, self.rows.dtype)
            larger[:held] = self.rows
            self.rows = larger
            self.free += reversed(range(held, 2 * held))
        row = Row(self, self.free.pop())
        row.clear()
        return row


class Row:
    """One device's row. A field that is an array is a view, valid until the next `new_row`."""

    __slots__ = ("index", "table")

    def __init__(self, table: Table, index: int) -> None:
        self.table, self.index = table, index

    def __getitem__(self, field: str) -> Any:
        return self.table.rows[field][self.index]

    def __setitem__(self, field: str, value: Any) -> None:
        self.table.rows[field][self.index] = value

    def clear(self) -> None:
        self.table.rows[self.index : self.index + 1].view(np.uint8)[:] = 0

    def __del__(self) -> None:
        self.table.free.append(self.index)


def gather(rows: Sequence[Row]) -> tuple[Rows, Ints]:
    """A kernel's arguments for rows of one table: the table's array, and their places in it."""
    return rows[0].table.rows, np.fromiter(map(_INDEX, rows), np.int64, len(rows))


def join(parts: Sequence[NDArray[Any]]) -> tuple[NDArray[Any], Ints]:
    """Each device's array, end to end. Device `n` has the rows `edges[n]` to `edges[n + 1]`."""
    edges = np.zeros(len(parts) + 1, np.int64)
    np.fromiter(map(len, parts), np.int64, len(parts)).cumsum(out=edges[1:])
    return np.concatenate(parts), edges
