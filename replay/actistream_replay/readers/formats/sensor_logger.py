"""Sensor Logger: a folder or zip with a CSV for each sensor, one such CSV, or one JSON file."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from actistream.errors import InputError
from actistream.records import Samples, Tag
from actistream_replay.readers.companions import add_gyroscope, add_sensor
from actistream_replay.readers.dates import zone_named
from actistream_replay.readers.formats.format import Candidate, Format
from actistream_replay.readers.formats.sensor_logger_json import as_folder, is_sensor_log
from actistream_replay.readers.general import Known, read_table
from actistream_replay.readers.labels import clean_name
from actistream_replay.readers.names import STANDARD_GRAVITY, TIME_UNITS, parse_name
from actistream_replay.readers.options import ReadOptions
from actistream_replay.readers.rows import Rows
from actistream_replay.readers.source import FileSource, NotARecordingError
from actistream_replay.readers.tables import FileTable, open_table
from actistream_replay.readers.time_units import unix_unit
from actistream_replay.recording import Recording

_TOTAL, _LINEAR, _RAW = "TotalAcceleration", "Accelerometer", "AccelerometerUncalibrated"
_SENSOR = re.compile(f"{_TOTAL}|{_RAW}|{_LINEAR}", re.IGNORECASE)


class _Export:
    """The files of one recording, which may all have the same text around their names."""

    def __init__(self, folder: FileSource, options: ReadOptions, pattern: str = "{}.csv") -> None:
        self.folder, self.options, self.pattern = folder, options.for_companion(), pattern

    def file(self, sensor: str) -> FileSource | None:
        """A sensor's file, unless it is absent or has no rows."""
        shared = ["Metadata.csv"] if sensor == "Metadata" else []
        found = self.folder.find(self.pattern.replace("{}", sensor), *shared)
        return found if found and self._table(found) else None

    def table(self, sensor: str) -> FileTable | None:
        found = self.file(sensor)
        return self._table(found) if found else None

    def metadata(self) -> dict[str, str]:
        table = self.table("Metadata")
        return {name.key: table.head[0][at] for at, name in enumerate(table.names)} if table else {}

    def _table(self, source: FileSource) -> FileTable | None:
        with suppress(NotARecordingError):
            table = open_table(source, self.options)
            return table if table.head else None
        return None


def _claims(file: Candidate) -> bool:
    """Early versions wrote no `seconds_elapsed`."""
    beside = file.source.parent.find
    in_export = _SENSOR.fullmatch(file.source.stem) and beside("Metadata.csv", "Gravity.csv")
    bare = {name.lower() for name in file.table.header} == {"time", "x", "y", "z"}
    return bool(file.table.named("secondselapsed") or (in_export and bare)) or is_sensor_log(
        file.table
    )


def _claims_folder(folder: Candidate) -> bool:
    file = _main_file(_Export(folder.source, folder.options))
    return file is not None and _claims(Candidate(file, folder.options))


def _main_file(export: _Export) -> FileSource | None:
    order = (_TOTAL, _LINEAR) if export.file("Gravity") else (_TOTAL, _RAW, _LINEAR)
    return next(filter(None, map(export.file, (*order, _RAW))), None)


def _read(given: Candidate) -> Iterator[Recording]:
    source, options = given.source, given.options
    if source.is_folder:
        yield _read_folder(source, source.stem, options)
    elif is_sensor_log(given.table):
        with as_folder(given) as folder:
            recording = _read_folder(folder, source.stem, replace(options, encoding=None))
        recording.warnings.extend(given.table.warnings)
        for detail in ("encoding", "separator", "decimal"):
            del recording.details[detail]
        yield recording
    else:
        named = _SENSOR.search(source.name)
        pattern = source.name.replace(named[0], "{}", 1) if named else source.stem + "_{}.csv"
        yield _read_sensor(given, _Export(source.parent, options, pattern), source.stem)


def _read_folder(folder: FileSource, name: str, options: ReadOptions) -> Recording:
    export = _Export(folder, options)
    if not (source := _main_file(export)):
        raise NotARecordingError("this Sensor Logger export has no accelerometer readings")
    return _read_sensor(Candidate(source, options), export, name)


def _read_sensor(file: Candidate, export: _Export, name: str) -> Recording:
    source, table = file.source, file.table
    about = export.metadata()
    android_only = _TOTAL.lower() in "".join([source.name, *table.header]).lower()
    platform = parse_name(about.get("platform", "")).key
    if platform not in ("ios", "android"):
        platform = "android" if android_only or export.file(_TOTAL) else ""
    standardised = parse_name(about.get("standardisation", "")).key in ("true", "1")
    negated = platform == "ios" and not standardised
    options = file.options.with_defaults(sign="ios" if negated else "android")
    gyroscope = export.file("Gyroscope")
    # Uncalibrated values are in g on some phones. They have gravity, which shows the unit.
    named = _SENSOR.search(source.name)
    linear = named is not None and named[0].lower() == _LINEAR.lower()
    known = Known("sensor-logger", "m/s2", linear, gyroscope_apart=gyroscope is not None)
    recording, *_ = read_table(source, table, options, known)
    recording.details["file"] = source.name
    if not platform and not file.options.sign:
        recording.warnings.append(
            "there is no metadata to say which phone this is from. For an iPhone that did not"
            " standardise its units, give --sign ios"
        )
    if not recording.gravity and options.gravity is None and (gravity := export.file("Gravity")):
        recording = _with_gravity(recording, gravity, options)
    if gyroscope:
        add_gyroscope([recording], [gyroscope], options)
    zone = recording.timebase.zone
    with suppress(InputError):
        zone = zone or zone_named(about.get("recordingtimezone"))
    return replace(
        recording,
        name=name,
        person=about.get("deviceid") or name,
        tags=_annotations(export, recording),
        timebase=recording.timebase._replace(zone=zone),
    )


def _with_gravity(recording: Recording, source: FileSource, options: ReadOptions) -> Recording:
    rows = Rows(*recording.samples)
    factor = (-1 if options.sign == "ios" else 1) / STANDARD_GRAVITY
    reached = add_sensor(rows.time, rows.values, source, options, factor)
    if not reached.any():
        recording.warnings.append(f"{source.name} is from another time, and was not added")
        return recording
    if not reached.all():
        recording.warnings.append(f"rows left out for lack of gravity: {np.sum(~reached)}")
        rows.keep(reached)
    recording.details["file"] += f", plus {source.name}"
    return replace(recording, samples=Samples(rows.time, rows.values), gravity=True)


def _annotations(export: _Export, recording: Recording) -> tuple[Tag, ...]:
    """Each lasts until the next. Some versions time them by the phone's uptime, which is no use."""
    table = export.table("Annotation")
    if not table or not table.named("time") or not table.named("text"):
        return ()
    tags, lost = [], 0
    for numbers, (texts,) in table.blocks(table.named("time")[:1], table.named("text")[:1]):
        starts = numbers[:, 0] / TIME_UNITS[unix_unit(numbers[:, 0]) or "ns"]
        for start, text in zip(starts.tolist(), texts, strict=True):
            if not recording.origin - 3600 < start < recording.samples.time[-1] + 3600:
                lost += 1
            elif name := clean_name(text, recording.warnings):
                tags.append(Tag(start, None, name))
    recording.warnings.extend(f"annotations: {warning}" for warning in table.warnings)
    if lost:
        recording.warnings.append(f"annotations left out for a time far from the recording: {lost}")
    if tags:
        recording.details["tags"] = "annotations"
    return tuple(sorted(tags, key=lambda tag: tag.start))


FORMAT = Format(_claims, _read, _claims_folder)
