"""Result messages as CSV, JSON Lines or Parquet, written as they come."""

import csv
import json
from collections.abc import Callable, Iterable
from itertools import islice
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

Row = dict[str, Any]

_TEXT, _NUMBER = pa.string(), pa.float64()
_COMMON = {
    "device": _TEXT,
    "seq": pa.int64(),
    "start": _NUMBER,
    "end": _NUMBER,
    "decided_at": _NUMBER,
}
_LABEL = {"activity": _TEXT, "confidence": _NUMBER}
_DESCRIPTION = {"features": pa.list_(_TEXT), "model": _TEXT, "residual": _NUMBER, "cause": _TEXT}
COLUMNS = {
    "episodes": _COMMON | _LABEL | _DESCRIPTION,
    "activities": _COMMON | _LABEL,
    "routines": _COMMON | {"name": _TEXT, "confidence": _NUMBER, "mix": pa.map_(_TEXT, _NUMBER)},
}
_ROW_GROUP = 50_000


def _write_csv(rows: Iterable[Row], columns: dict[str, Any], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        # Quoted, text stays one cell in a spreadsheet that splits at semicolons too.
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        file.write(",".join(columns) + "\r\n")
        writer.writerows([_cell(value) for value in row.values()] for row in rows)


def _cell(value: object) -> object:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe comes first."""
    if isinstance(value, tuple | dict):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value


def _write_json_lines(rows: Iterable[Row], columns: dict[str, Any], path: Path) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(json.dumps(row) + "\n" for row in rows)


def _write_parquet(rows: Iterable[Row], columns: dict[str, Any], path: Path) -> None:
    schema, remaining = pa.schema(columns), iter(rows)
    with pq.ParquetWriter(path, schema) as writer:
        while group := list(islice(remaining, _ROW_GROUP)):
            writer.write_table(pa.Table.from_pylist(group, schema))


WRITERS: dict[str, Callable[[Iterable[Row], dict[str, Any], Path], None]] = {
    ".csv": _write_csv,
    ".jsonl": _write_json_lines,
    ".parquet": _write_parquet,
}


def export(messages: Iterable[object], kind: str, suffix: str, path: Path) -> int:
    """Write one row for each message, and return their number."""
    columns, written = COLUMNS[kind], 0

    def rows() -> Iterable[Row]:
        nonlocal written
        for message in messages:
            written += 1
            yield {name: getattr(message, name) for name in columns}

    WRITERS[suffix](rows(), columns, path)
    return written
