"""Sensor Logger's JSON export, or saved pushes, laid out as its folder of CSV files.

The sensors follow one another and the metadata comes last, so this saves parsing it many times.
"""

import csv
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from actistream_replay.readers.formats.format import Candidate
from actistream_replay.readers.source import FileSource
from actistream_replay.readers.tables import FileTable
from actistream_replay.readers.tables.json_records import JsonTable

_AXES = ("time", "seconds_elapsed", "x", "y", "z")
_COLUMNS = {
    "totalacceleration": _AXES,
    "accelerometer": _AXES,
    "accelerometeruncalibrated": _AXES,
    "gravity": _AXES,
    "gyroscope": _AXES,
    "annotation": ("time", "text"),
    "metadata": ("version", "platform", "standardisation", "device id", "recording timezone"),
}


def is_sensor_log(table: FileTable) -> bool:
    exported = table.named("sensor") and table.named("secondselapsed|appversion")
    pushed = table.named("sessionid") and table.named("messageid")
    return isinstance(table, JsonTable) and bool(exported or pushed)


@contextmanager
def as_folder(file: Candidate) -> Iterator[FileSource]:
    assert isinstance(file.table, JsonTable)
    with TemporaryDirectory(prefix="actistream-") as folder:
        with ExitStack() as stack, file.source.named_in_errors():
            writers = {}
            for sensor, columns in _COLUMNS.items():
                path = Path(folder, f"{sensor}.csv")
                out = stack.enter_context(
                    path.open("w", encoding="utf-8", errors="replace", newline="")
                )
                writers[sensor] = csv.writer(out)
                writers[sensor].writerow(columns)
            for written in file.table.records():
                record = {
                    key.lower().removeprefix("values."): cell for key, cell in written.items()
                }
                sensor = (record.get("sensor") or record.get("name", "")).lower()
                if sensor in writers:
                    record.setdefault("version", "0")
                    writers[sensor].writerow([record.get(key, "") for key in _COLUMNS[sensor]])
        source = FileSource.at(Path(folder), file.options)
        yield replace(source, label=file.source.label)
