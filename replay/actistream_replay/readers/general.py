"""The reader of any table with a time and three axes. Formats only tell it what they know."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from actistream.errors import InputError
from actistream.records import Samples
from actistream_replay.readers.axes import Axes, Sensor, choose_axes, sensor_named
from actistream_replay.readers.clock import Clock, choose_clock, time_columns
from actistream_replay.readers.labels import LABEL, tags_of_labels
from actistream_replay.readers.names import ROTATION_UNITS, parse_name
from actistream_replay.readers.options import ReadOptions
from actistream_replay.readers.rows import Columns, Rows, gather
from actistream_replay.readers.source import NotARecordingError, Source
from actistream_replay.readers.tables import Table
from actistream_replay.readers.tables.table import Selection
from actistream_replay.readers.timing import repair
from actistream_replay.readers.units import Clues, find_scale
from actistream_replay.recording import Recording

_PERSON = r"(user|subject|participant|person|wearer|device|phone)(id|name|no|number)?"
_SENSOR = r"sensor(name|type|id)?|name|type|kind|source|stream"
_ACCELEROMETER = r"(?!.*(gyr|magn)).*accel.*|(type|total|raw|linear|lin)?acc"
_OTHER_SENSOR = re.compile(
    r"(?<![a-z])(gyro?(scope)?|mag(netometer)?)(uncalibrated)?(?![a-z])|^(orientation|compass)$"
)
_RATE = re.compile(r"(?:at|rate|frequency)\W+(\d+(?:\.\d+)?) ?Hz", re.IGNORECASE)


class Known(NamedTuple):
    """What a format knows of its files, beyond the options that it fills in.

    `unit` holds unless the header or gravity shows another. `linear` axes have no gravity, though
    their names do not say so. With `gyroscope_apart`, the format fills three more columns.
    """

    format: str | None = None
    unit: str | None = None
    linear: bool = False
    labelled: bool = True
    gyroscope_apart: bool = False


class Plan(NamedTuple):
    """How a table is to be read, as worked out from its first rows."""

    table: Table
    axes: Axes
    label: list[int]
    person: list[int]


def plan_for(source: Source, table: Table, options: ReadOptions, *, labelled: bool = True) -> Plan:
    if not table.head or not table.numeric:
        raise NotARecordingError("it has no rows of numbers")
    table = _accelerometer_rows(table)
    label, person = table.named(LABEL)[:1], table.named(_PERSON)[:1]
    timed = (
        [table.column(options.time_column)]
        if options.time_column
        else time_columns(table, motion=True)
    )
    axes = choose_axes(table, options.axes, {*timed, *label, *person})
    unsure = axes.acceleration.sensor in (Sensor.UNNAMED, Sensor.UNKNOWN)
    if unsure and _is_of_another_sensor(source, axes.acceleration.has_gravity(table)):
        raise NotARecordingError(
            "by its name it holds another sensor, and no column says otherwise."
            " If it is acceleration, name the columns with --axes"
        )
    return Plan(table, axes, label if labelled else [], person)


def read_table(
    source: Source, table: Table, options: ReadOptions, known: Known
) -> Iterator[Recording]:
    """One recording, or one for each person that a column names."""
    with source.named_in_errors():
        plan = plan_for(source, table, options, labelled=known.labelled)
        table, (acceleration, gravity, gyroscope), label, person = plan
        clock = choose_clock(table, options, acceleration.columns[0]) or _clock_by_stated_rate(
            table
        )
        spare = [None] * 3 if known.gyroscope_apart else []
        added = gravity.columns if gravity else ()
        optional = gyroscope.columns if gyroscope else spare
        rows = gather(
            table, clock, Columns(acceleration.columns, added, optional, [*label, *person])
        )
        if gyroscope:
            rows.values[:, 3:] /= ROTATION_UNITS[gyroscope.unit or "rad/s"]
        people = list(_people(rows) if person else [("", rows)])
        for name, own in people:
            recording = _recording(source.stem, own, plan, clock, options, known)
            if len(people) > 1:
                recording = replace(recording, name=f"{source.stem}-{name}")
            yield replace(recording, person=name or recording.name)


def _recording(
    name: str, rows: Rows, plan: Plan, clock: Clock, options: ReadOptions, known: Known
) -> Recording:
    table, axes = plan.table, plan.axes
    warnings = [*table.warnings, *clock.doubts()]
    pace = repair(rows, warnings, in_bouts=bool(plan.label))
    linear = (known.linear or axes.acceleration.sensor == Sensor.LINEAR) and not axes.gravity
    clues = Clues(options.unit, axes.acceleration.unit, known.unit, linear)
    scale = find_scale(rows.values, pace.rate_hz, clues, warnings)
    rows.values[:, :3] /= -scale.per_g if options.sign == "ios" else scale.per_g
    details = table.details | {
        "time": clock.description,
        "axes": table.title(*axes.acceleration.columns),
        "unit": scale.unit,
        "sign": "iOS, so negated" if options.sign == "ios" else "as written",
    }
    if axes.gravity:
        details["axes"] += f", plus {table.title(*axes.gravity.columns)}"
    if axes.gyroscope:
        details["gyroscope"] = table.title(*axes.gyroscope.columns)
    if plan.label:
        details["tags"] = table.title(*plan.label)
    return Recording(
        name,
        known.format or table.kind,
        Samples(rows.time, rows.values),
        name,
        tags_of_labels(rows.time, rows.texts[0], warnings) if plan.label else (),
        scale.gravity if options.gravity is None else options.gravity,
        warnings,
        details,
        clock.timebase,
    )


def _is_of_another_sensor(source: Source, has_gravity: bool) -> bool:
    name = source.stem.lower()
    if name == "gravity":
        return source.parent.find("Accelerometer.csv", "TotalAcceleration.csv") is not None
    return not has_gravity and "acc" not in name and bool(_OTHER_SENSOR.search(name))


def _accelerometer_rows(table: Table) -> Table:
    """Where a column says which sensor each row is from, keep to one accelerometer."""
    for column in table.named(_SENSOR):
        names = {cell: parse_name(cell) for cell in table.cells(column) if cell}
        if ours := [cell for cell, name in names.items() if name.matches(_ACCELEROMETER)]:
            best = min(ours, key=lambda cell: sensor_named(names[cell].key))
            return Selection(table, column, best)
        others = any(name.matches(".*(gyro|gravity|magnet).*") for name in names.values())
        if others or (len(names) > 1 and table.names[column].key.startswith("sensor")):
            raise NotARecordingError(
                f"{table.title(column)} names one or several sensors ({', '.join(list(names)[:8])})"
                " but no accelerometer. Save the accelerometer's rows to a file of their own"
            )
    return table


def _clock_by_stated_rate(table: Table) -> Clock:
    stated = _RATE.search(table.preamble)
    if not stated or not float(stated[1]):
        raise InputError(
            f"no time column was found among: {table.listing()}."
            " Give the rate with --sample-rate-hz, or name the column with --time-column"
        )
    return Clock(f"{stated[1]} Hz, as stated above the header", per_second=float(stated[1]))


def _people(rows: Rows) -> Iterator[tuple[str, Rows]]:
    names = rows.texts[-1]
    present = np.flatnonzero(np.bincount(names.codes))
    named = [code for code in present if names.words[code]]
    if not 1 < len(named) <= len(rows.time) / 10:
        yield (names.words[named[0]] if len(named) == 1 else ""), rows
        return
    for code in present:
        yield names.words[code], rows.subset(names.codes == code)
