"""CSV and its relatives. Arrow's engine reads each piece, and Python any that it refuses."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.csv

from actistream.errors import InputError
from actistream.records import Floats
from actistream_replay.readers.options import ReadOptions
from actistream_replay.readers.source import NotARecordingError
from actistream_replay.readers.tables.layout import find_decimals, find_layout
from actistream_replay.readers.tables.splitting import COMMENT, SEPARATORS
from actistream_replay.readers.tables.table import HEAD_ROWS, FileTable, Row, RowBlock
from actistream_replay.readers.tables.text import Text

_WORDS = pa.dictionary(pa.int32(), pa.string())
_MAX_LINE = 1 << 22
_TOO_LONG = "it has a line longer than the limit of 256 KB, so it is no table of samples"


class DelimitedTable(FileTable):
    """A table of text, with a separator between its cells."""

    def __init__(self, text: Text, options: ReadOptions) -> None:
        skipped = options.skip_lines or 0
        lines, whole = text.lines_after(skipped)
        if not whole and sum(map(len, lines)) < len(text.head) / 8 and not skipped:
            raise NotARecordingError(_TOO_LONG)
        layout = find_layout(lines, options, whole=whole)
        splitter, top, self.header, _ = layout
        self._text, self._layout = text, layout._replace(top=skipped + top)
        above = text.head.split("\n", skipped)[:skipped] + lines[:top]
        self._above = {tuple(cells) for _, cells in splitter.rows(above)}
        start = splitter.repair("\n".join(lines[top : top + HEAD_ROWS]))
        super().__init__("csv", self.header, [row for row in self._rows(start) if any(row)])
        self.preamble = "\n".join(above)
        self.decimals = find_decimals(self.head, splitter.separator, options.decimal) or (
            self.decimals
        )
        self.warnings = text.doubts(start)
        self.details = {
            "encoding": text.encoding.removesuffix("-sig"),
            "separator": SEPARATORS.get(splitter.separator, splitter.separator),
            "decimal": "comma" if "," in self.decimals or splitter.split_decimals else "point",
        }

    def blocks(self, numbers: Sequence[int], texts: Sequence[int]) -> Iterator[RowBlock]:
        for piece in map(self._layout.splitter.repair, self._pieces()):
            block = self._by_arrow(piece, numbers, texts)
            yield block or self.block_of(list(self._rows(piece)), numbers, texts)

    def _pieces(self) -> Iterator[str]:
        """The text below the header, in whole lines."""
        to_skip, rest, before = self._layout.top, "", ""
        for chunk in self._text.chunks():
            piece, newline, rest = (rest + chunk).rpartition("\n")
            if len(rest) > _MAX_LINE:
                raise InputError(_TOO_LONG)
            if newline and to_skip:
                *skipped, piece = (piece + "\n").split("\n", to_skip)
                to_skip, piece = to_skip - len(skipped), piece[:-1]
            if piece:
                before = piece[-4000:]
                yield piece + "\n"
        if rest.strip("\0 ") and not to_skip:
            if not self._is_cut(rest, before.split("\n")[1:]):
                yield rest + "\n"
            elif (warning := "the last line is cut off and was left out") not in self.warnings:
                self.warnings.append(warning)

    def _is_cut(self, last: str, lines: Sequence[str]) -> bool:
        """Whether an unended line is shorter than those before it in a way that they never are."""
        if last.lstrip().startswith(COMMENT):
            return False
        splitter = self._layout.splitter
        *rows, row = [cells for _, cells in splitter.rows([*lines[-50:], last])] or [[]]
        if len(row) < self._layout.needed:
            return True
        shapes = {_fraction(cells[-1]) for cells in rows}
        fixed = shapes.pop() if len(shapes) == 1 and len(rows) >= 20 else ""
        return len(_fraction(row[-1])) < len(fixed)

    def _rows(self, piece: str) -> Iterator[Row]:
        """Rows of the header's width. A damaged one is all empty."""
        width, needed = len(self.header), self._layout.needed
        for _, cells in self._layout.splitter.rows(piece.split("\n")):
            is_comment = cells[0].startswith(COMMENT) and not _is_row(cells, needed)
            if not is_comment and tuple(cells) not in self._above:
                sound = len(cells) >= needed and not any(cells[width:])
                yield (cells + [""] * width)[:width] if sound else [""] * width

    def _by_arrow(
        self, piece: str, numbers: Sequence[int], texts: Sequence[int]
    ) -> RowBlock | None:
        separator, decimals = self._layout.splitter.separator, {self.decimals[c] for c in numbers}
        width = max(len(self.header), piece.count(separator, 0, piece.find("\n")) + 1)
        surplus = range(len(self.header), width)
        # Reading text only, Arrow could not tell a comment or a repeated header from a row.
        if len(decimals) != 1 or f"\n{separator * (width - 1)}\n" in f"\n{piece}":
            return None
        types = {str(c): pa.float64() for c in numbers} | {str(c): _WORDS for c in texts}
        types |= {str(column): pa.null() for column in surplus}
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(piece.encode()),
                pyarrow.csv.ReadOptions(
                    column_names=list(map(str, range(width))), use_threads=False, block_size=1 << 24
                ),
                pyarrow.csv.ParseOptions(delimiter=separator),
                pyarrow.csv.ConvertOptions(
                    column_types=types, include_columns=list(types), decimal_point=decimals.pop()
                ),
                pa.system_memory_pool(),
            )
        except pa.ArrowInvalid:
            return None
        swallowed = '"' in piece and table.num_rows != piece.count("\n")
        if swallowed or set(numbers) & set(texts) or piece.startswith("#") or "\n#" in piece:
            return None
        matrix = np.column_stack([_floats(table[str(column)].chunks) for column in numbers])
        return RowBlock(matrix, [_cells(table[str(column)].chunks) for column in texts])


def _floats(arrays: Iterable[pa.DoubleArray]) -> Floats:
    """Arrow's own `to_numpy` imports pandas, which would double the time to start."""
    parts: list[Floats] = [np.empty(0)]
    for array in arrays:
        valid, data = array.buffers()
        part = np.frombuffer(data, np.float64, len(array))
        if array.null_count:
            bits = np.unpackbits(np.frombuffer(valid, np.uint8), bitorder="little")
            part = np.where(bits[: len(array)], part, np.nan)
        parts.append(part)
    return np.concatenate(parts)


def _cells(arrays: Iterable[pa.DictionaryArray]) -> list[str]:
    """Making a string for each different word, not for each cell, is many times as fast."""
    cells: list[str] = []
    for array in arrays:
        codes = np.frombuffer(array.indices.buffers()[1], np.int32, len(array))
        cells += np.array(array.dictionary.to_pylist(), object)[codes].tolist()
    return cells


def _is_row(cells: Row, needed: int) -> bool:
    """A spreadsheet's error such as `#VALUE!` starts a row, not a comment."""
    return len(cells) >= needed and bool(re.fullmatch(r"#[A-Z/0]+[!?]?", cells[0]))


def _fraction(cell: str) -> str:
    """The form of what follows a number's decimal mark: `00E0` for 1.25E-3."""
    found = re.search(r"[.,]([\dEe+-]*)$", cell)
    return re.sub(r"\d", "0", re.sub("[+-]", "", found[1])) if found else ""
