"""What a file states about its timing: above its header, or in a column that never changes."""

import re

import numpy as np

from actistream.errors import InputError
from actistream_replay.readers.dates import Dates, zone_named
from actistream_replay.readers.names import TIME_UNITS
from actistream_replay.readers.source import NotARecordingError
from actistream_replay.readers.tables import FileTable
from actistream_replay.readers.time_units import is_unix

_RATE = re.compile(
    r"(?:at|rate|frequency)\W+(\d+(?:[.,]\d+)?) ?Hz|(?:rate|frequency)\W+Hz\W+(\d+(?:\.\d+)?)", re.I
)
_RATE_COLUMN = r".*(sampl(e|ing)(rate|freq(uency)?)|rate|frequency)(hz)?|fs|hz"
_INTERVAL_COLUMN = r".*(interval|period)|dt"
_ZONE = re.compile(r"time ?zone[^\w+-]+((?:UTC|GMT)? ?[+-]\d\d?(?::?\d\d)?|\w+/[\w/]+)", re.I)
_EPOCH = re.compile(r"epoch (?:period|length)\D+(?:(\d+):(\d\d):)?(\d+)", re.I)
_COUNTS = r"axis[1-3xyz]|[xyz](axis)?|.*(counts?|steps)|activity|vm|vectormagnitude"


def stated_rate_hz(table: FileTable) -> float | None:
    if found := _RATE.search(table.preamble):
        return float((found[1] or found[2]).replace(",", ".")) or None
    for column in table.numeric:
        name, values = table.names[column], table.numbers(column)
        if values[0] > 0 and (values == values[0]).all():
            if name.matches(_INTERVAL_COLUMN) and name.unit in TIME_UNITS:
                return TIME_UNITS[name.unit] / float(values[0])
            if name.matches(_RATE_COLUMN) and not name.matches(".*(heart|pulse|bit|baud).*"):
                return float(values[0])
    return None


def stated_zone(table: FileTable) -> str | None:
    found = _ZONE.search(table.preamble)
    try:
        return found[1] if found and zone_named(found[1]) else None
    except InputError:
        return None


def refuse_epoch_counts(table: FileTable) -> None:
    """Activity monitors export sums for each few seconds, in which no movement can be seen."""
    stated = _EPOCH.search(table.preamble)
    hours, minutes, seconds = map(int, stated.groups("0")) if stated else (0, 0, 0)
    named = [column for column in table.named(_COUNTS) if column in table.numeric]
    counts = [column for column in named if _are_counts(table, column)]
    epoch_s = 3600 * hours + 60 * minutes + seconds if counts or not named else 0
    if not epoch_s and counts and counts == named:
        epoch_s = _seconds_a_row(table)
    if epoch_s:
        raise NotARecordingError(
            f"it holds epoch counts, a row for each {epoch_s:g} s, not raw acceleration. Export the"
            " raw data; in ActiLife: File, Import/Export/Convert, Raw to Raw, GT3X to CSV"
        )


def _are_counts(table: FileTable, column: int) -> bool:
    values = table.numbers(column)
    values = values[np.isfinite(values)]
    whole = table.names[column].matches("v.*") or (values % 1 == 0).all()
    return bool(whole and (values >= 0).all())


def _seconds_a_row(table: FileTable) -> int:
    """The step of a column of dates or Unix time, if it is always the same whole seconds."""
    for column in range(len(table.header)):
        if column in table.numeric:
            time = table.numbers(column)[:20]
            time = time / 1000 if is_unix(time / 1000) else time
            if not is_unix(time) and table.names[column].unit != "s":
                continue
        else:
            time = Dates().read(table.cells(column)[:20])
        steps = np.diff(time)
        if len(steps) > 1 and 1 <= steps[0] <= 3600 and (steps == steps[0]).all():
            return int(steps[0])
    return 0
