"""A spreadsheet as a zip with a CSV file for each sheet, so that it is read like any folder."""

import csv
import io
import re
import zipfile
from datetime import timedelta
from typing import IO

from actistream_replay.readers.limits import Limits

_CELL_BYTES = 32  # calamine holds every cell of a sheet's rectangle, empty ones too.
_LAST_CELL = re.compile(rb'<dimension ref="\w+:([A-Z]{1,3})(\d+)"')


def is_workbook(archive: zipfile.ZipFile) -> bool:
    """Whether a zip is an Office or OpenDocument file."""
    return bool({"[Content_Types].xml", "mimetype"} & set(archive.namelist()))


def check_sheet_sizes(archive: zipfile.ZipFile, limits: Limits) -> None:
    """One stray cell in a far corner makes a small file need gigabytes."""
    for name in archive.namelist():
        with archive.open(name) as member:
            if last := _LAST_CELL.search(member.read(4096)):
                columns = sum((c - 64) * 26**place for place, c in enumerate(reversed(last[1])))
                limits.check_memory(columns * int(last[2]) * _CELL_BYTES)


def sheets_as_zip(file: IO[bytes]) -> zipfile.ZipFile | None:
    """The sheets that are not empty, in their order. `None` if it is no readable spreadsheet."""
    from python_calamine import CalamineError, CalamineWorkbook

    packed = io.BytesIO()
    try:
        with CalamineWorkbook.from_filelike(file) as book, zipfile.ZipFile(packed, "w") as archive:
            for name in book.sheet_names:
                if not (sheet := book.get_sheet_by_name(name)).height:
                    continue
                member = archive.open(re.sub(r"^\.|[/\\]", "_", name) + ".csv", "w")
                with io.TextIOWrapper(member, "utf-8", newline="") as text:
                    csv.writer(text).writerows(map(_cell, row) for row in sheet.iter_rows())
    except BaseException as error:
        if isinstance(error, CalamineError) or type(error).__name__ == "PanicException":
            return None
        raise
    return zipfile.ZipFile(packed)


def _cell(value: object) -> object:
    if isinstance(value, timedelta):
        return value.total_seconds()
    return int(value) if isinstance(value, float) and value.is_integer() else value
