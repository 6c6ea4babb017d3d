"""Which rows and columns of a table are to be read, as worked out from its first rows."""

import re
from typing import NamedTuple

import numpy as np

from actistream_replay.readers.axes import Axes, Sensor, choose_axes, sensor_named, triples_in
from actistream_replay.readers.clock import time_columns
from actistream_replay.readers.labels import LABEL
from actistream_replay.readers.long_table import widened
from actistream_replay.readers.names import parse_name
from actistream_replay.readers.options import ReadOptions
from actistream_replay.readers.series import PERSON, key_columns
from actistream_replay.readers.source import FileSource, NotARecordingError
from actistream_replay.readers.stated import refuse_epoch_counts
from actistream_replay.readers.tables import FileTable
from actistream_replay.readers.tables.table import SelectedRows

_MOST_COLUMNS = 1000
_SENSOR = r"sensor(name|type|id)?|name|type|kind|source|stream"
_ACCELEROMETER = r"(?!.*(gyr|magn)).*accel.*|(type|total|raw|linear|lin)?acc"
_OTHER_SENSOR = r"(gyro?(scope)?|mag(netometer)?)(uncalibrated)?"


class TablePlan(NamedTuple):
    """How a table is to be read. `keys` are other columns that may tell its series apart."""

    table: FileTable
    axes: Axes
    label: list[int]
    person: list[int]
    keys: list[int]


def plan_for(
    source: FileSource, table: FileTable, options: ReadOptions, *, labelled: bool = True
) -> TablePlan:
    if not table.head or not table.numeric:
        raise NotARecordingError("it has no rows of numbers")
    if len(table.header) > _MOST_COLUMNS:
        raise NotARecordingError(
            f"it has {len(table.header):,} columns, and the limit is {_MOST_COLUMNS:,}."
            " Write a row for each sample, not a column"
        )
    refuse_epoch_counts(table)
    table = _accelerometer_rows(widened(table))
    label, person = table.named(LABEL)[:1], table.named(PERSON)[:1]
    times = time_columns(table, motion=True)
    timed = [table.column(options.time_column)] if options.time_column else times
    axes = choose_axes(table, options.axes, {*timed, *label, *person})
    unsure = axes.acceleration.sensor in (Sensor.UNNAMED, Sensor.UNKNOWN)
    if unsure and _is_of_another_sensor(source, axes.acceleration.has_gravity(table)):
        raise NotARecordingError(
            "by its name it holds another sensor, and no column says otherwise."
            " If it is acceleration, name the columns with --axes"
        )
    taken = {*times, *timed, *label, *person, *axes.acceleration.columns}
    return TablePlan(table, axes, label if labelled else [], person, key_columns(table, taken))


def _is_of_another_sensor(source: FileSource, has_gravity: bool) -> bool:
    """A gyroscope may turn at 1 rad/s, so values count only against a name that says more."""
    name, folder = source.stem.lower(), source.parent.name.lower()
    if name == "gravity":
        return source.parent.find("Accelerometer.csv", "TotalAcceleration.csv") is not None
    if "acc" in name:
        return False
    if re.fullmatch(rf"{_OTHER_SENSOR}[\W\d_t]*", name) and not name.startswith("mag"):
        return True
    if re.fullmatch(f"{_OTHER_SENSOR}|gravity|rotation", folder) and name[:1].isdigit():
        return True
    named = rf"(?<![a-z]){_OTHER_SENSOR}(?![a-z])|^(orientation|compass|rotation)$"
    return not has_gravity and bool(re.search(named, name) or re.fullmatch(_OTHER_SENSOR, folder))


def _accelerometer_rows(table: FileTable) -> FileTable:
    """Where a column says which sensor each row is from, keep to one accelerometer."""
    named = table.named(_SENSOR)
    for column in dict.fromkeys([*named, *key_columns(table, table.numeric)]):
        names = {cell: parse_name(cell) for cell in dict.fromkeys(table.cells(column)) if cell}
        ours = [cell for cell, name in names.items() if name.matches(_ACCELEROMETER)]
        others = any(name.matches(".*(gyr|gravity|magnet).*|mag") for name in names.values())
        if ours and (others or column in named):
            best = min(ours, key=lambda cell: sensor_named(names[cell].key))
            return SelectedRows(table, column, best)
        several = len(names) > 1 and table.names[column].key.startswith("sensor")
        if column in named and (others or (several and not _are_placements(table, column))):
            raise NotARecordingError(
                f"{table.title(column)} names one or several sensors ({', '.join(list(names)[:8])})"
                " but no accelerometer. Save the accelerometer's rows to a file of their own"
            )
    return table


def _are_placements(table: FileTable, column: int) -> bool:
    """Whether each value has an accelerometer of its own: all feel gravity, in different ways."""
    parts = [SelectedRows(table, column, cell) for cell in set(table.cells(column)) - {""}]
    for triple in triples_in(table)[:1]:
        if all(map(triple.has_gravity, parts)):
            means = np.array([triple.head(part).mean(axis=0) for part in parts])
            differ = np.ptp(means, axis=0).max() > 0.02 * np.abs(means).max()
            return column not in table.numeric or bool(differ)
    return False
