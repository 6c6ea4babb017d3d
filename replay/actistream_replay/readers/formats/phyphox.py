"""phyphox: one CSV, or a folder, zip or spreadsheet with a table for each sensor."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from actistream.errors import InputError
from actistream_replay.readers.axes import Sensor
from actistream_replay.readers.companions import add_gyroscope
from actistream_replay.readers.dates import Dates
from actistream_replay.readers.formats.format import Candidate, Format
from actistream_replay.readers.general import Known, read_table
from actistream_replay.readers.names import TIME_UNITS, parse_name
from actistream_replay.readers.plan import plan_for
from actistream_replay.readers.source import FileSource, NotARecordingError
from actistream_replay.readers.time_units import unix_unit
from actistream_replay.recording import Recording, Timebase


def _claims(file: Candidate) -> bool:
    header = "\n".join(file.table.header).lower()
    return "time (s)" in header and bool(re.search(r"\bx \(m/s\^2\)", header))


def _claims_folder(folder: Candidate) -> bool:
    meta = folder.source.find("meta")
    if meta and meta.is_folder and meta.find("time.csv", "device.csv"):
        return True
    if folder.source.find("Metadata Time.csv", "Metadata Device.csv"):  # Sheets of its Excel file.
        return True
    file = folder.source.find("Accelerometer.csv", "Raw Data.csv")
    others = {"gyroscope", "linear acceleration", "linear accelerometer", "magnetometer"}
    together = others & {child.stem.lower() for child in folder.source.children}
    return bool(file and together and _claims(Candidate(file, folder.options)))


def _read(given: Candidate) -> Iterator[Recording]:
    whole = given.source.is_folder
    file = _best_in(given) if whole else given
    folder = file.source.parent
    gyroscope = folder.find("Gyroscope.csv") if whole else None
    known = Known("phyphox", "m/s2", _is_linear(file.source), gyroscope_apart=gyroscope is not None)
    for recording in read_table(file.source, file.table, file.options, known):
        if gyroscope:
            add_gyroscope([recording], [gyroscope], file.options)
        if whole:
            recording.details["file"] = file.source.name
            recording = replace(recording, name=given.source.stem, person=given.source.stem)
        meta = folder.find("meta")
        events = meta.find("time.csv") if meta and meta.is_folder else None
        events = events or folder.find("Metadata Time.csv")
        yield _on_the_calendar(recording, events, file) if events else recording


def _best_in(folder: Candidate) -> Candidate:
    """The file with acceleration and gravity, else one with acceleration alone."""
    ranked = []
    for source in folder.source.children:
        file = Candidate(source, folder.options)
        if source.suffix == ".csv" and not source.stem.lower().startswith("gravity"):
            with suppress(NotARecordingError):
                sensor = plan_for(source, file.table, file.options).axes.acceleration.sensor
                ranked.append((Sensor.LINEAR if _is_linear(source) else sensor, file))
    if not ranked:
        raise NotARecordingError("this phyphox export has no file with three axes of acceleration")
    return min(ranked, key=lambda pair: pair[0])[1]


def _is_linear(source: FileSource) -> bool:
    return source.stem.lower().startswith("linear acc")


def _on_the_calendar(recording: Recording, source: FileSource, file: Candidate) -> Recording:
    """Experiment time stands still during a pause. Each START gives its Unix time."""
    try:
        table = Candidate(source, file.options.for_companion()).table
        event, elapsed, unix = map(table.column, ("event", "experiment time", "system time"))
    except InputError as error:
        recording.warnings.append(f"the date of the recording is not known: {error}")
        return recording
    unit = TIME_UNITS.get(unix_unit(table.numbers(unix)) or "", np.nan)
    starts = np.column_stack([table.numbers(elapsed), table.numbers(unix) / unit])
    started = np.array([parse_name(cell).key == "start" for cell in table.cells(event)], bool)
    starts = starts[np.isfinite(starts).all(axis=1) & started]
    if not len(starts):
        return recording
    time, offsets = recording.samples.time, starts[:, 1] - starts[:, 0]
    time += offsets[np.searchsorted(starts[1:, 0], time, side="right")]
    dates = Dates(zone=recording.timebase.zone)
    for column in table.named("systemtimetext"):
        dates.read(table.cells(column)[:1])
    recording.details["time"] += f", set by {source.name}"
    return replace(recording, timebase=Timebase(1.0, float(offsets[0]), dates.zone))


FORMAT = Format(_claims, _read, _claims_folder)
