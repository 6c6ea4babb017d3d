"""Lines into cells: which separator a file uses, and splitting that forgives damage."""

import csv
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from actistream.errors import InputError
from actistream_replay.readers.dates import is_time
from actistream_replay.readers.numbers import is_number

SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}
COMMENT = ("#", "//", "```", "%")

_MAX_CELL_LINES = 8
_WRAPPED = re.compile(r'^"((?:[^"\n]|"")*+)"$', re.MULTILINE)
_SPLIT_DECIMAL = re.compile(r"(?<![^,\n])([-−]?\d+),(\d+(?:[eE][-+]?\d+)?)(?![^,\n])")


class Splitter(NamedTuple):
    """How rows are written.

    `terminated` ones end in a semicolon, and `wrapped` ones are each in quotes, as a spreadsheet
    saves what it took for one column. With `split_decimals`, a comma is the decimal mark too.
    """

    separator: str
    terminated: bool = False
    wrapped: bool = False
    split_decimals: bool = False

    def repair(self, text: str) -> str:
        if self.wrapped:
            text = _WRAPPED.sub(r"\1", text).replace('""', '"')
        if self.terminated:
            text = text.replace(";\n", "\n").replace(";", "\n")
        return _SPLIT_DECIMAL.sub(r"\1.\2", text) if self.split_decimals else text

    def rows(self, lines: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
        """Each row that is not blank, with the index of its first line.

        A quote that is not closed soon is a stray, and must not swallow the lines after it.
        """
        at = 0
        while at < len(lines):
            span = self._span(lines, at) if '"' in lines[at] else 1
            cells = self._cells("\n".join(lines[at : at + span]))
            if any(cells):
                yield at, cells
            at += span

    def _span(self, lines: Sequence[str], at: int) -> int:
        opened = re.search(rf'(?:^|{re.escape(self.separator)}) *"(?:[^"]|"")*$', lines[at])
        if opened and lines[at].count('"') % 2:
            for span, line in enumerate(lines[at + 1 : at + _MAX_CELL_LINES], 2):
                if line.count('"') % 2:
                    return span
        return 1

    def _cells(self, line: str) -> list[str]:
        if '"' not in line:
            cells = line.split(None if self.separator == " " else self.separator)
        else:
            line = line.strip() if self.separator == " " else line
            try:
                cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
            except csv.Error:
                cells = line.split(self.separator)
        if "\0" in line or "\x1a" in line:
            return [cell.strip().strip("\0\x1a").strip() for cell in cells]
        return list(map(str.strip, cells))


@lru_cache(maxsize=4096)
def is_value(cell: str) -> bool:
    """Whether a cell is a number, a date or a time."""
    return is_number(cell) or is_time(cell)


def filled_width(row: Sequence[str]) -> int:
    """The width without empty cells at the end."""
    return max((column + 1 for column, cell in enumerate(row) if cell), default=0)


def find_splitter(lines: Sequence[str], given: str | None) -> Splitter:
    """The separator that leaves the most digits in cells that are numbers or dates.

    A header as wide as the rows counts too, which settles it for a table of few numbers.
    """
    sample = [line for line in lines[:400] if line.strip() and not line.startswith(COMMENT)][-40:]
    ended = sum(bool(re.fullmatch(r"[^;]*[\d,]; *", line)) for line in sample)
    terminated = ended > len(sample) / 2 and given not in (";", "semicolon")
    wrapped = all(
        _WRAPPED.fullmatch(line) and line.count(",") > 1 for line in sample[-3:-1] or [""]
    )
    if given:
        by_name = {name: mark for mark, name in SEPARATORS.items()} | {"\\t": "\t"}
        separator = by_name.get(given, given)
        if len(separator) != 1 or not separator.isascii() or separator in '"\r\n\0':
            raise InputError(f"--separator {given} is not one plain character, or tab, or space")
        return Splitter(separator, terminated, wrapped)
    present = [mark for mark in SEPARATORS if any(mark in line for line in sample)]
    splitters = [Splitter(mark, terminated, wrapped) for mark in present or ","]
    return max(splitters, key=lambda splitter: _merit(splitter, sample))


def _merit(splitter: Splitter, lines: Sequence[str]) -> float:
    rows = [cells for _, cells in splitter.rows(splitter.repair("\n".join(lines)).split("\n"))]
    digits = in_values = 0
    for cells in rows:
        for cell in cells:
            count = sum(map(str.isdigit, cell))
            digits += count
            in_values += count * (len(cells) > 1 and is_value(cell))
    # Spaces and commas also occur inside cells, so they must do better to win.
    handicap = {" ": 0.15, ",": 0.01}.get(splitter.separator, 0)
    worded = {filled_width(row) for row in rows if not any(map(is_value, row))}
    valued = {filled_width(row) for row in rows if any(map(is_value, row))}
    headed = max(worded & valued, default=0) > 2 and (splitter.separator != " " or len(valued) == 1)
    return in_values / max(digits, 1) - handicap + headed
