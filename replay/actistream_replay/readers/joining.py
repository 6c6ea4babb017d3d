"""One recording for each person, from many files that each hold a part of it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from actistream.errors import InputError
from actistream.records import Samples, Tag
from actistream_replay.readers.limits import LimitError
from actistream_replay.readers.names import ACCELERATION_UNITS
from actistream_replay.readers.options import ReadOptions
from actistream_replay.readers.pace import pace_of
from actistream_replay.readers.rows import Rows
from actistream_replay.readers.source import FileSource
from actistream_replay.readers.tag_times import RecordingSpan
from actistream_replay.readers.tags import read_tags, tag_file_beside
from actistream_replay.recording import Recording

_MOST_WARNINGS = 5
_EMPTY = ("it is empty", "it has no rows of numbers")


def joined(
    sources: Sequence[FileSource],
    read: Callable[[FileSource, str | None], Iterable[Recording]],
    options: ReadOptions,
) -> dict[str, Recording]:
    """The recordings by person, who is "" where the files do not say.

    `read` gets a file and the unit of the one before, for a file too short to show its own. An
    empty file is passed over, and a damaged one too, with a warning.
    """
    people: dict[str, _Parts] = {}
    errors: list[InputError] = []
    unit, done, total = None, 0, sum(source.size for source in sources)
    for source in sources:
        try:
            for part in read(source, unit):
                unit = part.details["unit"] if part.details["unit"] in ACCELERATION_UNITS else unit
                if tag_file := tag_file_beside(source):
                    span = RecordingSpan.of(part.samples.time, part.timebase)
                    tags = read_tags(tag_file, span, options, part.warnings, part.person)
                    part = replace(part, tags=tags)
                who = "" if part.person == source.stem else part.person
                people.setdefault(who, _Parts()).add(part, source.name)
        except LimitError:
            raise
        except InputError as error:
            errors += [] if str(error).endswith(_EMPTY) else [error]
        if (done := done + source.size) > min(total / 10, 20e6):
            source.limits.check_memory(sum(p.size for p in people.values()) * total / done)
    if errors and not people:
        raise errors[0]
    return {who: parts.whole(errors) for who, parts in people.items()}


class _Parts:
    """One person's samples so far. A bytearray grows where it is, so none is held twice."""

    def __init__(self) -> None:
        self._times, self._values = bytearray(), bytearray()
        self._tags: list[Tag] = []
        self._warnings: dict[str, str] = {}
        self._files = self._with_gravity = 0

    @property
    def size(self) -> int:
        return len(self._times) + len(self._values)

    def add(self, part: Recording, file_name: str) -> None:
        time, values = part.samples
        if not self._files:
            self._first = replace(part, samples=Samples(time[:1].copy(), values[:1].copy()))
        if (width := self._first.samples.values.shape[1]) != values.shape[1]:
            values = np.pad(values, [(0, 0), (0, 3)], constant_values=np.nan)[:, :width]
        self._times += time.tobytes()
        self._values += values.tobytes()
        self._tags += part.tags
        self._files += 1
        self._with_gravity += len(time) if part.gravity else -len(time)
        for warning in part.warnings:
            self._warnings.setdefault(warning, f"{file_name}: {warning}")

    def whole(self, errors: Sequence[InputError]) -> Recording:
        time = np.frombuffer(self._times)
        rows = Rows(time, np.frombuffer(self._values).reshape(len(time), -1))
        if self._files > 1 and (time[1:] < time[:-1]).any():
            rows.sort()
        warnings = [*(f"left out {error}" for error in errors), *self._warnings.values()]
        if len(warnings) > _MOST_WARNINGS:
            more = len(warnings) - _MOST_WARNINGS
            warnings[_MOST_WARNINGS:] = [f"its files have {more:,} more warnings"]
        return replace(
            self._first,
            samples=Samples(rows.time, rows.values),
            tags=tuple(sorted(self._tags, key=lambda tag: tag.start)),
            gravity=self._with_gravity >= 0,
            warnings=warnings + pace_of(time).warnings(),
            details={"files": f"{self._files:,}"} | self._first.details,
        )
