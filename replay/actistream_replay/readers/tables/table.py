"""What every kind of table offers: a look at its first rows, and its columns in blocks."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from actistream.errors import InputError
from actistream.records import Floats
from actistream_replay.readers.names import Name, parse_name
from actistream_replay.readers.numbers import is_missing, is_number, numbers_in

HEAD_ROWS = 2000
Row = Sequence[str]


class RowBlock(NamedTuple):
    """Some rows: a matrix of the columns read as numbers, and a list for each one read as text.

    A cell that is no number is NaN, and so is all of a damaged row.
    """

    numbers: Floats
    texts: list[list[str]]


class FileTable(ABC):
    """`header` has a name for each column, empty if the file gives none."""

    def __init__(self, kind: str, header: Row, head: Sequence[Row]) -> None:
        self.kind, self.header, self.head = kind, list(header), head
        self.preamble = ""
        self.decimals = ["."] * len(header)
        self.details: dict[str, str] = {}
        self.warnings: list[str] = []
        self._numbers: dict[int, Floats] = {}

    @abstractmethod
    def blocks(self, numbers: Sequence[int], texts: Sequence[int]) -> Iterator[RowBlock]:
        """All the rows of these columns, without empty rows and comments."""

    @property
    def names(self) -> list[Name]:
        return [parse_name(name) for name in self.header]

    def cells(self, column: int) -> list[str]:
        """The first cells of a column."""
        return [row[column] for row in self.head]

    def numbers(self, column: int) -> Floats:
        """The first cells of a column, as numbers."""
        if column not in self._numbers:
            self._numbers[column] = self.block_of(self.head, [column], []).numbers[:, 0]
        return self._numbers[column]

    @cached_property
    def numeric(self) -> list[int]:
        """The columns whose first cells are mostly numbers, where they are anything."""
        found = []
        for column in range(len(self.header)):
            cells = self.cells(column)
            filled = [cell for cell in cells[:: 1 + len(cells) // 200] if not is_missing(cell)]
            if 2 * sum(map(is_number, filled)) > len(filled):
                found.append(column)
        return found

    def title(self, *columns: int) -> str:
        """Columns as a message names them."""
        return ", ".join(self.header[column] or f"column {column + 1}" for column in columns)

    def listing(self) -> str:
        shown = range(min(len(self.header), 12))
        return self.title(*shown) + (", ..." if len(self.header) > len(shown) else "")

    def column(self, wanted: str) -> int:
        """The column that a user means by a name or a number from 1."""
        wanted = wanted.strip()
        if wanted in self.header:
            return self.header.index(wanted)
        if wanted.isdecimal() and 1 <= int(wanted) <= len(self.header):
            return int(wanted) - 1
        keys, key = [name.key for name in self.names], parse_name(wanted).key
        if key and keys.count(key) == 1:
            return keys.index(key)
        raise InputError(f"it has no column {wanted!r}. Its columns are: {self.listing()}")

    def named(self, pattern: str) -> list[int]:
        """The columns whose names, as bare lower-case letters and digits, match in full."""
        return [column for column, name in enumerate(self.names) if name.matches(pattern)]

    def rows(self) -> Iterator[Row]:
        """Every row as text, for small tables."""
        for block in self.blocks([], range(len(self.header))):
            yield from zip(*block.texts, strict=True)

    def block_of(
        self, rows: Sequence[Row], numbers: Sequence[int], texts: Sequence[int]
    ) -> RowBlock:
        matrix = np.empty((len(rows), len(numbers)))
        for place, column in enumerate(numbers):
            matrix[:, place] = numbers_in([row[column] for row in rows], self.decimals[column])
        return RowBlock(matrix, [[row[column] for row in rows] for column in texts])


class SelectedRows(FileTable):
    """The rows of a table that have a certain text in one column."""

    def __init__(self, table: FileTable, column: int, text: str) -> None:
        super().__init__(table.kind, table.header, [r for r in table.head if r[column] == text])
        self.preamble, self.decimals = table.preamble, table.decimals
        self.details = table.details | {"rows": f"where {table.title(column)} is {text}"}
        self.warnings = table.warnings
        self._table, self._column, self._text = table, column, text

    def blocks(self, numbers: Sequence[int], texts: Sequence[int]) -> Iterator[RowBlock]:
        for matrix, (*others, chooser) in self._table.blocks(numbers, [*texts, self._column]):
            kept = [row for row, cell in enumerate(chooser) if cell.strip() == self._text]
            yield RowBlock(matrix[kept], [[cells[row] for row in kept] for cells in others])
