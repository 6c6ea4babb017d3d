"""The reader of any table with a time and three axes. Formats only tell it what they know."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from actistream.errors import InputError
from actistream.records import Samples
from actistream_replay.readers.axes import Sensor
from actistream_replay.readers.clock import Clock, choose_clock
from actistream_replay.readers.labels import tags_of_labels
from actistream_replay.readers.names import ROTATION_UNITS
from actistream_replay.readers.options import ReadOptions
from actistream_replay.readers.pace import pace_of
from actistream_replay.readers.plan import TablePlan, plan_for
from actistream_replay.readers.rows import Columns, Rows, gather
from actistream_replay.readers.series import mixture_warnings, split
from actistream_replay.readers.source import FileSource
from actistream_replay.readers.stated import stated_rate_hz, stated_zone
from actistream_replay.readers.tables import FileTable
from actistream_replay.readers.timing import drop_idle, repair
from actistream_replay.readers.units import Clues, find_scale
from actistream_replay.recording import Recording


class Known(NamedTuple):
    """What a format knows of its files, beyond the options that it fills in.

    Attributes:
        format: The format's name, if not the table's kind.
        unit: The unit of acceleration, unless the header or gravity shows another.
        linear: The axes have no gravity, though their names do not say so.
        labelled: A column named as a label holds tags.
        gyroscope_apart: The format fills three more columns from another file.
        start_s: The Unix time of the first row, where rows are timed by a rate.
        partial: The table is one part of a recording, whose gaps are reported once it is whole.
    """

    format: str | None = None
    unit: str | None = None
    linear: bool = False
    labelled: bool = True
    gyroscope_apart: bool = False
    start_s: float | None = None
    partial: bool = False


def read_table(
    source: FileSource, table: FileTable, options: ReadOptions, known: Known
) -> Iterator[Recording]:
    """One recording, or one for each person or other series that a column tells apart."""
    with source.named_in_errors():
        options = options.with_defaults(time_zone=stated_zone(table))
        plan = plan_for(source, table, options, labelled=known.labelled)
        table, (acceleration, gravity, gyroscope) = plan.table, plan.axes
        clock = _clock(table, options, acceleration.columns[0], known)
        spare = [None] * 3 if known.gyroscope_apart else []
        added = gravity.columns if gravity else ()
        optional = gyroscope.columns if gyroscope else spare
        texts = [*plan.person, *plan.keys, *plan.label]
        rows = gather(source, table, clock, Columns(acceleration.columns, added, optional, texts))
        if gyroscope:
            rows.values[:, 3:] /= ROTATION_UNITS[gyroscope.unit or "rad/s"]
        for own, values in split(rows, table, texts):
            name = "-".join([source.stem, *values.values()])
            person = _only_word(own) if plan.person else next(iter(values.values()), "")
            own_plan = plan._replace(label=[c for c in plan.label if c not in values])
            recording = _recording(name, own, own_plan, clock, options, known)
            if guessed := [column for column in values if column not in plan.person]:
                recording.warnings.append(
                    f"each value of {table.title(*guessed)} has a series of samples of its own,"
                    " and was read as a recording"
                )
            yield replace(recording, person=person or name)
            del own, recording


def _clock(table: FileTable, options: ReadOptions, axis: int, known: Known) -> Clock:
    """A column of times, or else a stated rate from a stated start."""
    clock, start_s = choose_clock(table, options, axis), known.start_s
    rate_hz = None if options.sample_rate_hz or options.time_column else stated_rate_hz(table)
    if clock and rate_hz and len(table.head) > 1 and len(np.unique(time := clock.head(table))) == 1:
        clock, start_s = None, float(time[0])
    if not clock and rate_hz:
        by_rate = choose_clock(table, replace(options, sample_rate_hz=rate_hz), axis)
        clock = by_rate and replace(by_rate, description=f"{rate_hz:g} Hz, as the file states")
    if not clock:
        raise InputError(
            f"no time column was found among: {table.listing()}."
            " Give the rate with --sample-rate-hz, or name the column with --time-column"
        )
    if start_s is not None and not clock.numbers and not clock.texts:
        clock.offset = start_s
    return clock


def _recording(
    name: str, rows: Rows, plan: TablePlan, clock: Clock, options: ReadOptions, known: Known
) -> Recording:
    table, axes = plan.table, plan.axes
    warnings = [*table.warnings, *clock.doubts()]
    repair(rows, warnings, in_bouts=bool(plan.label))
    warnings += mixture_warnings(rows.values)
    pace = pace_of(rows.time)
    warnings += [] if known.partial else pace.warnings()
    linear = (known.linear or axes.acceleration.sensor == Sensor.LINEAR) and not axes.gravity
    clues = Clues(options, axes.acceleration.unit, known.unit, linear)
    scale = find_scale(rows.values, pace.rate_hz, clues, warnings)
    if scale.gravity:
        drop_idle(rows, scale, warnings)
    if options.offset:
        rows.values[:, :3] -= scale.offsets
    rows.values[:, :3] /= -scale.per_g if options.sign == "ios" else scale.per_g
    details = table.details | {
        "time": clock.description,
        "axes": table.title(*axes.acceleration.columns),
        "unit": scale.unit + f", from {options.offset}" * bool(options.offset),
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
        tags_of_labels(rows.time, rows.texts[-1], warnings) if plan.label else (),
        scale.gravity,
        warnings,
        details,
        clock.timebase,
    )


def _only_word(rows: Rows) -> str:
    """The word in the first column of text, if all rows that have one agree."""
    column = rows.texts[0]
    words = {column.words[code] for code in np.flatnonzero(np.bincount(column.codes))} - {""}
    return words.pop() if len(words) == 1 else ""
