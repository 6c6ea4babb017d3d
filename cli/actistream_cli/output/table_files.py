"""Rows as CSV, JSON Lines or Parquet, written as they come."""

import csv
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

import pyarrow as pa
import pyarrow.parquet as pq

from actistream.errors import InputError

Row = Sequence[Any]
Columns = Mapping[str, Any]
"""Each column's name and Arrow type."""
TableWriter = Callable[[Iterable[Row], Columns, Path], None]

TEXT, NUMBER, INTEGER, BOOLEAN = pa.string(), pa.float64(), pa.int64(), pa.bool_()
_ROW_GROUP = 50_000


def print_csv(rows: Iterable[Row], columns: Columns, file: TextIO) -> None:
    """`file` must leave line ends as they are."""
    # Quoted, text stays one cell in a spreadsheet that splits at semicolons too.
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
    if all(name.replace(".", "_").isidentifier() for name in columns):
        file.write(",".join(columns) + "\r\n")
    else:
        writer.writerow(columns)
    writer.writerows([v if type(v) is float else _cell(v) for v in row] for row in rows)


def _cell(value: object) -> object:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe comes first."""
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    if isinstance(value, tuple | list | dict):
        return json.dumps(value, ensure_ascii=False)
    return value


def _write_csv(rows: Iterable[Row], columns: Columns, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        print_csv(rows, columns, file)


def _write_json_lines(rows: Iterable[Row], columns: Columns, path: Path) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(json.dumps(dict(zip(columns, row, strict=True))) + "\n" for row in rows)


def _write_parquet(rows: Iterable[Row], columns: Columns, path: Path) -> None:
    schema, remaining = pa.schema(columns), iter(rows)
    with pq.ParquetWriter(path, schema) as writer:
        while group := list(islice(remaining, _ROW_GROUP)):
            writer.write_table(pa.table(list(zip(*group, strict=True)), schema=schema))


_WRITERS: dict[str, TableWriter] = {
    ".csv": _write_csv,
    ".jsonl": _write_json_lines,
    ".parquet": _write_parquet,
}
SUFFIXES = " or ".join(_WRITERS)


def writer_for(path: Path) -> TableWriter:
    """The writer of the format that the file's name says."""
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"the name {path} must end in {SUFFIXES}")
    return _WRITERS[path.suffix.lower()]
