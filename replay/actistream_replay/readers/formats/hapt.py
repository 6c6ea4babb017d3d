"""UCI HAPT: Reyes-Ortiz, Oneto, Samà, Parra and Anguita, Neurocomputing, 2015."""

import re
from collections.abc import Iterator
from dataclasses import replace

from actistream.errors import InputError
from actistream.records import Tag
from actistream_replay.readers.companions import add_gyroscope
from actistream_replay.readers.formats.format import Candidate, Format
from actistream_replay.readers.general import Known, read_table
from actistream_replay.readers.source import FileSource
from actistream_replay.recording import Recording

_RATE_HZ = 50
_FILE = re.compile(r"acc_exp(\d+)_(user\d+)", re.IGNORECASE)
_ACTIVITIES = (
    *("walking", "walking_upstairs", "walking_downstairs", "sitting", "standing", "laying"),
    *("stand_to_sit", "sit_to_stand", "sit_to_lie", "lie_to_sit", "stand_to_lie", "lie_to_stand"),
)


def recordings_in(folder: FileSource) -> list[FileSource]:
    """The `acc_` files, here or in `RawData`. All else in such a folder goes with them."""
    raw = folder.find("RawData")
    files = raw.children if raw and raw.is_folder else folder.children
    return [file for file in files if _is_hapt(file)]


def _is_hapt(file: FileSource) -> bool:
    return _FILE.fullmatch(file.stem) is not None and file.suffix == ".txt"


def _read(file: Candidate) -> Iterator[Recording]:
    source, options = file.source, file.options.with_defaults(sample_rate_hz=_RATE_HZ)
    gyroscope = source.parent.find("gyro" + source.name[3:])
    known = Known("hapt", "g", gyroscope_apart=gyroscope is not None)
    (recording,) = read_table(source, file.table, options, known)
    recording.details["time"] = f"{options.sample_rate_hz:g} Hz"
    if gyroscope:
        add_gyroscope([recording], [gyroscope], options)
    named, labels = _FILE.fullmatch(source.stem), source.parent.find("labels.txt")
    if named and labels:
        recording.details["tags"] = labels.name
        tags = _tags(
            Candidate(labels, options.for_companion()),
            int(named[1]),
            options.sample_rate_hz or _RATE_HZ,
        )
        recording = replace(recording, tags=tags)
    else:
        recording.warnings.append("there is no labels.txt beside it, so it has no tags")
    yield replace(recording, person=named[2] if named else recording.name)


def _tags(labels: Candidate, experiment: int, rate_hz: float) -> tuple[Tag, ...]:
    """A row is: experiment, user, activity, and the first and last sample counting from 1."""
    tags = []
    with labels.source.named_in_errors():
        for at, row in enumerate(labels.table.rows(), 1):
            whole = [int(cell) for cell in row if cell.isdecimal()]
            if len(whole) != 5 or not 1 <= whole[2] <= len(_ACTIVITIES) or whole[3] > whole[4]:
                raise InputError(f"row {at} is not: experiment, user, activity 1-12, first, last")
            number, _, code, first, last = whole
            if number == experiment:
                tags.append(Tag((first - 1) / rate_hz, last / rate_hz, _ACTIVITIES[code - 1]))
    return tuple(tags)


FORMAT = Format(lambda file: _is_hapt(file.source), _read)
