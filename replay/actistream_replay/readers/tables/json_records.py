"""JSON Lines, or JSON that holds a list of records or lists of values, read as a stream."""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from actistream.errors import InputError
from actistream_replay.readers.limits import LimitError
from actistream_replay.readers.names import unit_named
from actistream_replay.readers.tables.splitting import is_value
from actistream_replay.readers.tables.table import HEAD_ROWS, FileTable, RowBlock
from actistream_replay.readers.tables.text import Text

_BLOCK_ROWS = 20_000
_MAX_CELL = 1000
_LONG_VALUE = 1 << 22
_DEPTHS = np.zeros(256, np.int8)
_DEPTHS[list(b"[{")], _DEPTHS[list(b"]}")] = 1, -1
_BETWEEN = re.compile(r"(?:[\s,\]\0]|(?://|#|```).*\n)*")
_OUTER_LIST = re.compile(r"\[\s*(?=[\[{\]])")
_TRAILING_COMMA = re.compile(r",\s*(?=[}\]])")
# Numbers stay text, as in any other table.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)


class JsonTable(FileTable):
    """Nested keys become columns such as `acceleration.x`."""

    def __init__(self, text: Text, max_value_mb: int) -> None:
        self._text, self._max_value_mb, self.warnings = text, max_value_mb, []
        first = list(islice(self.records(), HEAD_ROWS))
        keys = list(dict.fromkeys(key for record in first for key in record))
        self._keys = keys
        header = ["" if key.isdecimal() else key for key in keys]
        head = [self._row(record) for record in first]
        # A list of lists may start with the names.
        self._top = int(bool(head) and not any(header) and not any(map(is_value, head[0])))
        super().__init__("json", head[0] if self._top else header, head[self._top :])
        self.warnings = text.doubts(text.head)

    def blocks(self, numbers: Sequence[int], texts: Sequence[int]) -> Iterator[RowBlock]:
        rows = map(self._row, islice(self.records(), self._top, None))
        while some := list(islice(rows, _BLOCK_ROWS)):
            yield self.block_of(some, numbers, texts)

    def records(self) -> Iterator[dict[str, str]]:
        """Each row by key. A damaged one is empty."""
        try:
            for value in self._values():
                yield from _rows_in(value)
        except RecursionError as error:
            raise InputError("its JSON is nested too deeply") from error

    def _row(self, record: dict[str, str]) -> list[str]:
        return [record.get(key, "") for key in self._keys]

    def _values(self) -> Iterator[Any]:
        """The values at the top, or those of the list at the top."""
        chunks, text, at, ended = self._text.chunks(), "", 0, False
        while True:
            at = _BETWEEN.match(text, at).end()  # type: ignore[union-attr]
            if outer := _OUTER_LIST.match(text, at):
                at = outer.end()
                continue
            try:
                value, at = _DECODER.raw_decode(text, at)
                yield value
            except json.JSONDecodeError as error:
                line_end = text.find("\n", at)
                if not ended and (line_end < 0 or text.find("\n", error.pos) < 0):
                    text, ended = _extended(text[at:], chunks, self._max_value_mb)
                    at = 0
                elif comma := _TRAILING_COMMA.match(text, text.rfind(",", at, error.pos + 1)):
                    text, at = text[at : comma.start()] + text[comma.end() :], 0
                elif line_end >= 0:
                    yield {}
                    at = _next_record(text, line_end)
                else:
                    self._note_unread(text[at:], error)
                    return

    def _note_unread(self, rest: str, error: json.JSONDecodeError) -> None:
        if len(rest) > 2000:
            raise InputError(f"its JSON is broken: {error.msg}, at {error.doc[error.pos :][:30]!r}")
        warning = "the last record is cut off and was left out"
        if rest.strip("` ") and warning not in self.warnings:
            self.warnings.append(warning)


def _extended(text: str, chunks: Iterator[str], limit_mb: int) -> tuple[str, bool]:
    """Add to a value that is cut short. A long one is not parsed again until its brackets close."""
    parts, size, depth = [text], len(text), 0
    is_open = size > _LONG_VALUE and (depth := _depth_after(text, 0)) > 0
    while size <= limit_mb * 1e6:
        if (chunk := next(chunks, None)) is None:
            return "".join(parts), True
        parts.append(chunk)
        size += len(chunk)
        if (depth := _depth_after(chunk, depth)) <= 0 if is_open else size > 2 * len(text):
            return "".join(parts), False
    raise LimitError(
        f"it has a JSON value longer than the limit of {limit_mb} MB, or is broken. Write it as"
        " JSON Lines or as one list of records, or raise --max-json-mb"
    )


def _depth_after(text: str, depth: int) -> int:
    """How many brackets are open after this text, or 0 if they all closed on the way."""
    changes = _DEPTHS[np.frombuffer(text.encode(errors="replace"), np.uint8)]
    depths = depth + np.cumsum(changes[changes != 0])
    return depth if not len(depths) else int(depths[-1]) if depths.min() > 0 else 0


def _next_record(text: str, start: int) -> int:
    found = re.compile(r"\n\s*(?=[\[{])").search(text, start)
    return found.end() if found else max(text.rfind("\n"), start) + 1


def _rows_in(value: Any) -> Iterator[dict[str, str]]:
    """One row, or one for each item of the lists of records or of values that a batch holds."""
    if isinstance(value, list):
        value = {str(place): item for place, item in enumerate(value)}
    if not isinstance(value, dict):
        yield {}
        return
    cells, lists = _flattened(value, "")
    if not lists:
        yield cells
        return
    lists = _with_named_rows(lists)
    batches = [key for key, items in lists.items() if items and isinstance(items[0], dict | list)]
    ours = [key for key in batches if "acc" in key.lower()]
    longest = max(map(lists.__getitem__, ours or lists), key=len)
    columns = {key: items for key, items in lists.items() if len(items) == len(longest)}
    if longest and isinstance(longest[0], dict | list):
        for item in longest:
            yield from (cells | row for row in _rows_in(item))
    elif len(columns) > 2 and not any("time" in key.lower() for key in cells if len(longest) == 3):
        for row in zip(*columns.values(), strict=True):
            yield cells | dict(zip(columns, map(_cell, row), strict=True))
    else:
        for key, items in lists.items():
            axes = "xyz" if len(items) == 3 else ""
            cells |= {f"{key}.{axis}": _cell(item) for axis, item in zip(axes, items, strict=False)}
        yield cells


def _with_named_rows(lists: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Where rows of values come with a list of their names, only those rows, as records.

    pandas writes `columns` and `data`, and Edge Impulse `sensors` (with units) and `values`.
    """
    for key, rows in lists.items():
        for items in lists.values() if rows and isinstance(rows[0], list) else ():
            names = list(map(_name_of, items)) if len(items) == len(rows[0]) else []
            if names and all(names) and not any(map(is_value, names)):
                sound = (row for row in rows if isinstance(row, list))
                return {key: [dict(zip(names, row, strict=False)) for row in sound]}
    return lists


def _name_of(item: Any) -> str:
    if isinstance(item, dict):
        unit = unit_named(str(item.get("units") or item.get("unit") or ""))
        return f"{item['name']}{f' ({unit})' if unit else ''}" if "name" in item else ""
    return item if isinstance(item, str) else ""


def _flattened(record: dict[str, Any], prefix: str) -> tuple[dict[str, str], dict[str, list[Any]]]:
    cells, lists = {}, {}
    for key, value in record.items():
        if isinstance(value, list):
            lists[prefix + key] = value
        elif isinstance(value, dict) and "0" in value:  # pandas writes a column by row number.
            lists[prefix + key] = list(value.values())
        elif isinstance(value, dict):
            inner_cells, inner_lists = _flattened(value, f"{prefix}{key}.")
            cells.update(inner_cells)
            lists.update(inner_lists)
        else:
            cells[prefix + key] = _cell(value)
    return cells, lists


def _cell(value: Any) -> str:
    return "" if value is None else str(value)[:_MAX_CELL].strip()
