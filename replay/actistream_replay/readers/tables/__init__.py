"""Text, JSON, Parquet and sheets as one kind of table. The content decides, not the name."""

import re
from dataclasses import replace
from pathlib import Path

from actistream.errors import InputError
from actistream_replay.readers.options import ReadOptions
from actistream_replay.readers.source import FileSource, NotARecordingError
from actistream_replay.readers.tables.table import FileTable, RowBlock
from actistream_replay.readers.tables.text import Text

__all__ = ["FileTable", "RowBlock", "open_table"]

_JSON = re.compile(r'(?:\s*(?://|#|```).*\n)*\s*(?:\{\s*"|\[\s*[\[{\]])')
_PACKED = (b"PK", b"\xd0\xcf\x11\xe0")
_BINARY = {
    _PACKED: (
        "a spreadsheet that is damaged or locked, or another packed document. Save it as CSV"
    ),
    (b"MD\xfc\x03",): "an Axivity .cwa file. Export it as CSV with OmGui or cwa-convert",
    (b"Device Identity",): "a GENEActiv .bin file. Convert it to raw CSV with GENEActiv's software",
    (b"Obj\x01",): "an Avro file. Export the accelerometer's samples as CSV",
    (b"SQLite format",): "an SQLite database. Export the accelerometer's raw samples as CSV",
    (b"\x89HDF", b"MATLAB", b"\x93NUMPY", b"ARROW1"): "an array file. Save it as CSV or Parquet",
    (b"BZh", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!", b"\x28\xb5\x2f\xfd", b"\x1f\x8b"): (
        "packed in a way that is not supported. Unpack it first"
    ),
    (b"%PDF", b"<?xml", b"<!DOCTYPE", b"<html"): "a document, not a table. Export it as CSV",
}


def open_table(source: FileSource, options: ReadOptions) -> FileTable:
    """Look at the start of a file. Each kind of table is imported only when it is met."""
    with source.named_in_errors():
        if source.is_folder:
            raise InputError("it is a folder, where a file is needed")
        start = source.head(16)
        if start.startswith(b"PAR1"):
            from actistream_replay.readers.tables.parquet import ParquetTable

            return ParquetTable(source)
        if source.suffix in (".gt3x", ".agd"):
            what = ".gt3x file" if source.suffix == ".gt3x" else ".agd file of epoch counts"
            raise NotARecordingError(f"it is an ActiGraph {what}. Export raw CSV with ActiLife")
        if start.startswith(_PACKED) and (book := source.unzipped()).in_workbook:
            if not book.children:
                raise NotARecordingError("it is empty")
            return open_table(book.children[0], options)
        if source.in_workbook:
            options = replace(options, encoding="utf-8", separator=None)
        for marks, what in _BINARY.items():
            if start.startswith(marks) and (start[:2] != b"PK" or start[2:3] < b" "):
                raise NotARecordingError(f"it is {what}")
        text = Text(source, options.encoding)
        if _JSON.match(text.head):
            from actistream_replay.readers.tables.json_records import JsonTable

            return JsonTable(text, options.max_json_mb)
        from actistream_replay.readers.tables.delimited import DelimitedTable

        table = DelimitedTable(text, options)
        if source.in_workbook:
            table.kind, table.details = "spreadsheet", {"sheet": Path(source.label).name}
        return table
