"""Where a text table's header and rows are, below any titles and comments."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice, takewhile
from typing import NamedTuple

from actistream.errors import InputError
from actistream_replay.readers.names import is_unit
from actistream_replay.readers.numbers import decimal_mark_of, doubtful_in, is_missing
from actistream_replay.readers.options import ReadOptions
from actistream_replay.readers.source import NotARecordingError
from actistream_replay.readers.tables.splitting import (
    COMMENT,
    Splitter,
    filled_width,
    find_splitter,
    is_value,
)
from actistream_replay.readers.tables.table import HEAD_ROWS, Row

_MAX_TITLE_ROWS = 300
_NUMBER = re.compile(r"(?:^|[,;|\t ])[\"']?[-+−(]?\.?\d")


class Layout(NamedTuple):
    """`top` lines come before the data. A row with fewer than `needed` cells is damaged."""

    splitter: Splitter
    top: int
    header: list[str]
    needed: int


def find_layout(lines: Sequence[str], options: ReadOptions, *, whole: bool) -> Layout:
    """`lines` start below any that the user skips, and are `whole` if the file has no more."""
    remarks = sum(1 for _ in takewhile(lambda line: line.startswith(COMMENT), lines))
    skipped = max(remarks - 5, 0)  # The last few may be the header.
    _check_titles(lines, skipped, options.skip_lines or 0, whole)
    lines = lines[skipped : skipped + _MAX_TITLE_ROWS + 100]
    stated = re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0]) if lines else None
    splitter = find_splitter(lines, options.separator or (stated[1] if stated else None))
    layout = _layout_with(splitter, lines)
    if splitter.separator == "," and options.decimal != "point" and not all(layout.header):
        # Rows wider than their header may be numbers with decimal commas, and no quotes.
        joined = _layout_with(splitter._replace(split_decimals=True), lines)
        if all(joined.header) and layout.needed > len(joined.header) + 1:
            layout = joined
    return layout._replace(top=skipped + layout.top)


def _check_titles(lines: Sequence[str], remarks: int, given: int, whole: bool) -> None:
    """Refuse a table whose rows of numbers start too far down to be looked for."""
    numeric = (at for at, line in enumerate(lines) if _is_numeric(line))
    first = next((at for at in numeric if all(map(_is_numeric, lines[at : at + 3]))), None)
    limit = f"its numbers start below the limit of {_MAX_TITLE_ROWS} title lines"
    if first is not None and first - remarks > _MAX_TITLE_ROWS + 70:
        raise NotARecordingError(f"{limit}. Give --skip-lines {given + first - 1}")
    if first is None and not whole and not any(_NUMBER.search(line) for line in lines[-5:]):
        raise NotARecordingError(f"{limit}, if it has any. Give their number with --skip-lines")


def _is_numeric(line: str) -> bool:
    """Whether a line starts with a number, or has one among three cells or more."""
    wide = len(re.findall(r"[,;|\t]", line[:1000])) > 1 or len(re.findall(r" -?\d", line)) > 2
    return not line.startswith(COMMENT) and bool((_NUMBER.search if wide else _NUMBER.match)(line))


def _layout_with(splitter: Splitter, lines: Sequence[str]) -> Layout:
    repaired = [splitter.repair(line + "\n").partition("\n")[0] for line in lines]
    numbered = list(islice(splitter.rows(repaired), HEAD_ROWS))
    rows = [cells for _, cells in numbered]
    body = [row for row in rows[-40:] if not row[0].startswith(COMMENT) and any(map(is_value, row))]
    if not body:
        at, header = max(numbered, key=lambda row: filled_width(row[1]), default=(0, []))
        return Layout(splitter, at + 1, header, 0)
    valued = _value_columns(body)
    body = [row for row in body if _is_data(row, valued)] or body
    width = Counter(filled_width(row) for row in body).most_common(1)[0][0]
    first = _first_data_row(rows, valued)
    header, below = _header_above(rows, first, valued, width, splitter.separator)
    if len(header) == width - 1 and _counts_rows([row[0] for row in body[-5:]]):
        header = ["", *header]  # R writes no name above its row numbers.
    header += [""] * (max(width, valued[-1] + 1) - len(header))
    always = [c for c in valued if sum(len(row) > c for row in body) >= 0.9 * len(body)]
    top = numbered[below][0] if below < len(rows) else len(lines)
    return Layout(splitter, top, header, max(always, default=-1) + 1)


def _value_columns(body: Sequence[Row]) -> list[int]:
    """The columns that hold numbers or dates more often than words."""
    balance: Counter[int] = Counter()
    for row in body:
        for column, cell in enumerate(row):
            if not is_missing(cell):
                balance[column] += 2 if is_value(cell) else -1
    enough = max(1, len(body) // 10)
    return sorted(column for column, lead in balance.items() if lead > enough) or [0]


def _tally(row: Row, valued: Sequence[int]) -> tuple[int, int]:
    """The numbers of values and of words where values are usual."""
    cells = [row[column] for column in valued if column < len(row) and not is_missing(row[column])]
    values = sum(map(is_value, cells))
    return values, len(cells) - values


def _is_data(row: Row, valued: Sequence[int]) -> bool:
    values, words = _tally(row, valued)
    return values > words and not row[0].startswith(COMMENT)


def _first_data_row(rows: Sequence[Row], valued: Sequence[int]) -> int:
    """The first row of values that has no header close below it, as details of an export may."""
    data = (at for at, row in enumerate(rows) if _is_data(row, valued))
    first = next(data, 0)
    numbering = [cell for cell in rows[first] if cell]
    if len(numbering) > 2 and numbering == list(map(str, range(len(numbering)))):
        return first + 1  # pandas numbers the columns that have no names.
    for at in range(first, min(len(rows) - 1, _MAX_TITLE_ROWS)):
        values, words = _tally(rows[at], valued)
        narrower = all(filled_width(row) < filled_width(rows[at]) for row in rows[first:at])
        if not values and words == len(valued) and (narrower or (first == 0 and at < 3)):
            return at + 1
        if at - first > 20:
            break
    return first


def _header_above(
    rows: Sequence[Row], first: int, valued: Sequence[int], width: int, separator: str
) -> tuple[list[str], int]:
    """The names, with units from any row of them, and the index of the row below these."""
    units: Row = []
    below = first
    for at in range(first - 1, max(first - 5, -1), -1):
        names = _uncommented(rows[at], separator)
        values, words = _tally(names, valued)
        if not units and not values and all(map(is_unit, names)):
            units, below = names, at + 1
        elif words > max(values, len(valued) / 2) and (separator != " " or len(names) == width):
            if rows[at][0].startswith(COMMENT) and len(names) < width:
                continue
            names = names[: filled_width(names)]
            if at and len(set(names)) < len(names):
                names = _with_groups(names, rows[at - 1])
            for column, unit in enumerate(units[: len(names)]):
                if unit.strip("-"):
                    names[column] += f" ({unit.strip('()[]')})"
            return names, below if units else at + 1
    return [], first


def _uncommented(row: Row, separator: str) -> list[str]:
    first = row[0].lstrip("#/% ")
    return [first, *row[1:]] if first or separator != " " else list(row[1:])


def _with_groups(names: Row, groups: Row) -> list[str]:
    """Join `x, y, z, x, y, z` to the `Accelerometer, , , Gyroscope` above them."""
    joined, group = [], ""
    for column, name in enumerate(names):
        group = groups[column] if column < len(groups) and groups[column] else group
        joined.append(f"{group} {name}".strip())
    return joined


def _counts_rows(cells: Sequence[str]) -> bool:
    whole = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 10]
    return len(whole) > 1 and whole == list(range(whole[0], whole[0] + len(cells)))


def find_decimals(head: Sequence[Row], separator: str, given: str | None) -> list[str]:
    """Each column's decimal mark: the one that it proves, else the one given, else the file's."""
    columns = list(zip(*head[:: 1 + len(head) // 100], strict=True))
    proven = [decimal_mark_of(cells) for cells in columns]
    votes = Counter(filter(None, proven))
    commonest = max(votes, key=votes.__getitem__, default=None)
    usual = {"point": ".", "comma": ","}[given] if given else commonest
    marks = []
    for cells, mark in zip(columns, proven, strict=True):
        doubtful = [] if mark or given else doubtful_in(cells)
        if doubtful and usual != (shown := doubtful[0][-4]):
            # Among whole numbers in the hundreds, 1.234 may well be thousands.
            readings = [cells, *(other for other in columns if len(set(other)) < len(other))]
            hundreds = any(re.fullmatch(r"-?\d{3}", cell) for other in readings for cell in other)
            if usual and (len(set(cells)) == 1 or len(set(doubtful)) < len(set(cells) - {""})):
                shown = usual
            elif (hundreds or usual) and (shown, separator) != (".", ","):
                raise InputError(
                    f"{doubtful[0]!r} could be a fraction or thousands."
                    " Name the decimal mark with --decimal point or --decimal comma"
                )
            mark = shown
        marks.append(mark or usual or ".")
    return marks
