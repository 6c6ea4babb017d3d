"""Beiwe and AWARE, which keep a person's data as many files, named for a sensor and a time.

A file belongs to a folder's recording if its path from there says nothing but the sensor, dates
and the folder's own name: `accelerometer/2024-03-01 10_00_00.csv`, `2024-03-01/accelerometer.csv`.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from actistream.errors import InputError
from actistream_replay.readers.clock import choose_clock
from actistream_replay.readers.companions import add_gyroscope
from actistream_replay.readers.formats.format import Candidate, Format
from actistream_replay.readers.general import Known, read_table
from actistream_replay.readers.joining import joined
from actistream_replay.readers.source import TABLES, FileSource, NotARecordingError
from actistream_replay.readers.tables import FileTable
from actistream_replay.readers.time_units import is_unix
from actistream_replay.recording import Recording

_ACCELEROMETER, _GYROSCOPE = "acc(el(erometer)?)?", "gyro(scope)?"
_DATE = r"20\d\d[-_.]?[01]\d[-_.]?[0-3]\d([ t_-]?\d\d([-_.:+ ]?\d\d){0,4}z?)?|1\d{9}(\d{3})?"
_FILLER = re.compile(rf"{_DATE}|(?<![a-z])(phone|sensor|raw|data|aware|part\W?\d+)(?![a-z])|[\W_]")
_LOOKS = 5


def _app_of(table: FileTable) -> str | None:
    if table.named("doublevalues0"):
        return "aware"
    return "beiwe" if all(map(table.named, ("timestamp", "utctime", "x"))) else None


def _files(
    folder: FileSource, sensor: str, person: str, said: bool = False
) -> Iterator[FileSource]:
    """A sensor's files in order of name. `said` is whether the path so far names the sensor."""
    for child in folder.children:
        name = child.stem.lower()
        own = re.sub(rf"(?<![a-z\d]){re.escape(person.lower())}(?![a-z\d])", "", name, count=1)
        rests = {_FILLER.sub("", name), _FILLER.sub("", own)}
        # AWARE's rows say whose they are, so numbered files can be joined too.
        named = any(re.fullmatch(sensor + r"\d{0,4}" * (not child.is_folder), r) for r in rests)
        if child.is_folder and (named or "" in rests):
            yield from _files(child, sensor, person, said or named)
        elif child.suffix in TABLES and (named or (said and "" in rests)):
            yield child


def _person_folder(folder: FileSource) -> FileSource:
    is_sensor = re.fullmatch(_ACCELEROMETER, folder.name.lower())
    return folder.parent if is_sensor else folder


def _accelerometer_files(folder: FileSource) -> Iterator[FileSource]:
    said = any(re.fullmatch(_ACCELEROMETER, f.name.lower()) for f in (folder, folder.parent))
    return _files(folder, _ACCELEROMETER, _person_folder(folder).stem, said)


def _app_of_folder(folder: Candidate) -> str | None:
    """Dated files of Unix times in a sensor's folder are Beiwe's layout, whatever their header."""
    for source in islice(_accelerometer_files(folder.source), _LOOKS):
        try:
            table = Candidate(source, folder.options).table
            if (app := _app_of(table)) == "aware":
                return app
            if re.search(r"[a-z]\d+$", _FILLER.sub("", source.stem.lower())):
                return None
            if app or not re.fullmatch(_DATE, source.stem.lower()):
                return app
            if table.head and (clock := choose_clock(table, folder.options, 0)):
                return "beiwe" if is_unix(clock.head(table)) else None
        except InputError:
            continue
    return None


def _read_file(file: Candidate, known: Known) -> Iterator[Recording]:
    """Both apps write what the phone gives: m/s² on Android, and g in its own sign on iOS."""
    app = _app_of(file.table)
    known = known._replace(format=app, linear="linear" in file.source.stem.lower())
    for recording in read_table(file.source, file.table, file.options, known):
        if app and recording.details["unit"] == "g" and not file.options.sign:
            recording.samples.values[:, :3] *= -1
            recording.details["sign"] = "iOS, as the unit shows, so negated"
        yield recording


def _read(given: Candidate) -> Iterator[Recording]:
    if not given.source.is_folder:
        yield from _read_file(given, Known())
        return
    folder, options = _person_folder(given.source), given.options
    gyroscope = list(_files(folder, _GYROSCOPE, folder.stem))

    def read_part(source: FileSource, unit: str | None) -> Iterator[Recording]:
        known = Known(unit=unit, gyroscope_apart=bool(gyroscope), partial=True)
        return _read_file(Candidate(source, options), known)

    people = joined(list(_accelerometer_files(given.source)), read_part, options)
    if not people:
        raise NotARecordingError("its accelerometer's files have no rows")
    recordings = [
        replace(r, name=folder.stem if len(people) == 1 else who, person=who or folder.stem)
        for who, r in people.items()
    ]
    if gyroscope:
        add_gyroscope(recordings, gyroscope, options)
    yield from recordings


def _format(app: str) -> Format:
    return Format(
        lambda file: _app_of(file.table) == app,
        _read,
        lambda folder: _app_of_folder(folder) == app,
        lambda child: True,
        lambda folder: sum(file.size for file in _accelerometer_files(folder)),
    )


BEIWE, AWARE = _format("beiwe"), _format("aware")
