"""Sensors that a format keeps in files of their own, brought onto the accelerometer's times."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from actistream.errors import InputError
from actistream.records import Floats
from actistream_replay.readers.axes import triples_in
from actistream_replay.readers.clock import choose_clock
from actistream_replay.readers.options import ReadOptions
from actistream_replay.readers.rows import timed_blocks
from actistream_replay.readers.source import Source
from actistream_replay.readers.tables import open_table
from actistream_replay.recording import Recording

_REACH_S = 1.0


def add_gyroscope(recording: Recording, source: Source, options: ReadOptions) -> None:
    """Fill the last three columns from a file in rad/s. A recording can do without it."""
    time, values = recording.samples
    values[:, 3:] = 0
    try:
        reached = add_sensor(time, values[:, 3:], source, options, 1.0)
        recording.details["gyroscope"] = source.name
    except InputError as error:
        reached = np.zeros(len(time), bool)
        recording.warnings.append(f"the gyroscope was left out: {error}")
    values[~reached, 3:] = np.nan


def add_sensor(
    time: Floats, target: Floats, source: Source, options: ReadOptions, factor: float
) -> NDArray[np.bool_]:
    """Add a file's x, y and z times `factor` to `target`. Say which rows had a reading nearby."""
    reached = np.zeros(len(time), bool)
    for known, values, beyond_s in _stretches(source, options):
        near = (time >= known[0] - _REACH_S) & (time <= known[-1] + beyond_s)
        rows = np.flatnonzero(near & ~reached)
        after = np.searchsorted(known, time[rows]).clip(0, len(known) - 1)
        distances = (np.abs(known[side.clip(0)] - time[rows]) for side in (after - 1, after))
        rows = rows[np.minimum(*distances) <= _REACH_S]
        for axis in range(3):
            target[rows, axis] += factor * np.interp(time[rows], known, values[:, axis])
        reached[rows] = True
    return reached


def _stretches(source: Source, options: ReadOptions) -> Iterator[tuple[Floats, Floats, float]]:
    """Blocks in rising time that overlap by a row, each with how far past its end it holds."""
    timing = {"sample_rate_hz": options.sample_rate_hz, "time_column": options.time_column}
    options = options.for_companion().with_defaults(time_format=options.time_format, **timing)
    with source.named_in_errors():
        table = open_table(source, options)
        columns = next((triple.columns for triple in triples_in(table)), table.numeric[-3:])
        clock = choose_clock(table, options, columns[0]) if len(columns) == 3 else None
        if clock is None:
            raise InputError("it has no rows with a time and three axes")
        last = np.empty((0, 4))
        for time, block in timed_blocks(table, clock, columns):
            rows = np.concatenate([last, np.column_stack([time, block.numbers])])
            rows = rows[np.isfinite(rows).all(axis=1)]
            last, rows = rows[-1:], rows[np.argsort(rows[:, 0], kind="stable")]
            if len(rows):
                yield np.ascontiguousarray(rows[:, 0]), rows[:, 1:], 0.0
        if len(last):
            yield last[:, 0], last[:, 1:], _REACH_S
