"""Sensors that a format keeps in files of their own, brought onto the accelerometer's times."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from actistream.errors import InputError
from actistream.records import Floats
from actistream_replay.readers.axes import triples_in
from actistream_replay.readers.clock import choose_clock
from actistream_replay.readers.options import ReadOptions
from actistream_replay.readers.rows import timed_blocks
from actistream_replay.readers.series import PERSON
from actistream_replay.readers.source import FileSource
from actistream_replay.readers.tables import open_table
from actistream_replay.recording import Recording

_REACH_S = 1.0


def add_gyroscope(
    recordings: Sequence[Recording], sources: Sequence[FileSource], options: ReadOptions
) -> None:
    """Fill the last three columns from files in rad/s. A recording can do without them."""
    sums = {}
    for recording in recordings:
        recording.samples.values[:, 3:] = 0
        sums[recording.person] = _Sum(recording.samples.time, recording.samples.values[:, 3:], 1)
    errors = []
    for source in sources:
        try:
            for person, rows in _readings(source, options):
                whose = recordings[0].person if not person and len(sums) == 1 else person
                if whose in sums:
                    sums[whose].add(rows)
        except InputError as error:
            errors.append(f"the gyroscope was left out: {error}")
    for recording in recordings:
        reached = sums[recording.person].finish()
        recording.samples.values[~reached, 3:] = np.nan
        recording.warnings.extend(errors[:1])
        if reached.any():
            more = f" and {len(sources) - 1} more" * (len(sources) > 1)
            recording.details["gyroscope"] = sources[0].name + more


def add_sensor(
    time: Floats, target: Floats, source: FileSource, options: ReadOptions, factor: float
) -> NDArray[np.bool_]:
    """Add a file's x, y and z times `factor` to `target`. Say which rows had a reading nearby."""
    total = _Sum(time, target, factor)
    for _, rows in _readings(source, options):
        total.add(rows)
    return total.finish()


class _Sum:
    """Adds blocks of `time, x, y, z` to `target`, interpolated at its own times."""

    def __init__(self, time: Floats, target: Floats, factor: float) -> None:
        self._time, self._target, self._factor = time, target, factor
        self._in_order = not (time[1:] < time[:-1]).any()
        self._reached = np.zeros(len(time), bool)
        self._ends: list[Floats] = []

    def add(self, block: Floats) -> None:
        if not len(block):
            return
        time, block = self._time, block[np.argsort(block[:, 0], kind="stable")]
        self._ends.append(block[[0, -1]])
        first, last = block[0, 0], block[-1, 0]
        rows: NDArray[np.intp]
        if self._in_order:
            rows = np.arange(time.searchsorted(first), time.searchsorted(last, "right"))
        else:
            rows = np.flatnonzero((time >= first) & (time <= last))
        self._interpolate(block, rows[~self._reached[rows]])

    def finish(self) -> NDArray[np.bool_]:
        """Fill in between and around the blocks. Say which rows had a reading nearby."""
        if self._ends:
            ends = np.concatenate(self._ends)
            self._interpolate(ends[np.argsort(ends[:, 0])], np.flatnonzero(~self._reached))
        return self._reached

    def _interpolate(self, block: Floats, rows: NDArray[np.intp]) -> None:
        time, known = self._time, np.ascontiguousarray(block[:, 0])
        after = np.searchsorted(known, time[rows]).clip(0, len(known) - 1)
        distances = (np.abs(known[side.clip(0)] - time[rows]) for side in (after - 1, after))
        rows = rows[np.minimum(*distances) <= _REACH_S]
        for axis, values in enumerate(block.T[1:]):
            self._target[rows, axis] += self._factor * np.interp(time[rows], known, values)
        self._reached[rows] = True


def _readings(source: FileSource, options: ReadOptions) -> Iterator[tuple[str, Floats]]:
    """Blocks of `time, x, y, z`, each with its person if a column names one."""
    timing = {"sample_rate_hz": options.sample_rate_hz, "time_column": options.time_column}
    options = options.for_companion().with_defaults(time_format=options.time_format, **timing)
    with source.named_in_errors():
        table = open_table(source, options)
        if any(table.header) and not table.head:
            return
        columns = next((triple.columns for triple in triples_in(table)), table.numeric[-3:])
        clock = choose_clock(table, options, columns[0]) if len(columns) == 3 else None
        if clock is None:
            raise InputError("it has no rows with a time and three axes")
        for time, block in timed_blocks(table, clock, columns, table.named(PERSON)[:1]):
            rows = np.column_stack([time, block.numbers])
            sound = np.isfinite(rows).all(axis=1)
            people = np.array(block.texts[0] if block.texts else [""])
            for person in dict.fromkeys(people.tolist()):
                yield person.strip(), rows[sound & (people == person)]
