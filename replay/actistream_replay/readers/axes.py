"""Which three columns hold the acceleration, and which the gravity and the gyroscope."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np

from actistream.errors import InputError
from actistream.records import Floats
from actistream_replay.readers.names import ACCELERATION_UNITS, ROTATION_UNITS, Name
from actistream_replay.readers.source import NotARecordingError
from actistream_replay.readers.tables import FileTable
from actistream_replay.readers.units import shows_gravity

_ACCELERATION = r"acc(?!ura)|acel|beschl|przysp|versnel|ускор|加速|가속|gforce|^gf$|^a$|^araw$"
_TOTAL = r"total|^gf$|gforce|(with|inc[a-z]*)grav"
_LINEAR = r"lin|user|body|dynamic|free|without|nograv"
_GYROSCOPE = r"gyr|giro|rotationrate|angularvel|angvel|^w$|^g$|^omega$"
_OTHER = (
    r"mag(?!e)|rot|orient|quat|euler|angle|angular|attitude|heading|compass|pos(?!t)|veloc|speed"
    r"|location|bias|accura|jerk|^[mbqv]$"
)


class Sensor(IntEnum):
    """What a name says that x, y and z measure, in order of use as the acceleration."""

    TOTAL = auto()
    ACCELERATION = auto()
    UNNAMED = auto()
    LINEAR = auto()
    UNKNOWN = auto()
    GRAVITY = auto()
    GYROSCOPE = auto()
    OTHER = auto()


class Triple(NamedTuple):
    columns: tuple[int, ...]
    sensor: Sensor
    unit: str | None

    def head(self, table: FileTable) -> Floats:
        values = np.column_stack([table.numbers(column) for column in self.columns])
        return values[np.isfinite(values).all(axis=1)]

    def has_gravity(self, table: FileTable) -> bool:
        unit = self.unit or ("m/s2" if self.sensor == Sensor.LINEAR else None)
        return shows_gravity(self.head(table), unit)


class Axes(NamedTuple):
    """`gravity` is to be added to `acceleration`."""

    acceleration: Triple
    gravity: Triple | None = None
    gyroscope: Triple | None = None


def sensor_named(key: str, unit: str | None = None) -> Sensor:
    """Judge a name that is lower-case letters and digits, with no axis in it."""
    if unit in ROTATION_UNITS or (re.search(_GYROSCOPE, key) and unit not in ACCELERATION_UNITS):
        return Sensor.GYROSCOPE
    if re.search("grav", key) and not re.search(r"(with|without|no|[ie][nx]c\w*)grav", key):
        return Sensor.GRAVITY
    if re.search(_ACCELERATION, key) or unit in ACCELERATION_UNITS:
        if re.search("bias|angular|accura", key):
            return Sensor.OTHER
        if re.search(_TOTAL, key):
            return Sensor.TOTAL
        return Sensor.LINEAR if re.search(_LINEAR, key) else Sensor.ACCELERATION
    if re.search(_OTHER, key) or unit == "other":
        return Sensor.OTHER
    return (
        Sensor.UNNAMED if re.fullmatch(r"(axis|double|values?|raw|data)*", key) else Sensor.UNKNOWN
    )


def triples_in(table: FileTable) -> list[Triple]:
    """The table's `triples_among`. ROS's `linear_acceleration.x` has gravity, despite its name."""
    return [
        triple._replace(sensor=Sensor.ACCELERATION)
        if "linear_acceleration." in table.header[triple.columns[0]]
        else triple
        for triple in triples_among(table.names)
    ]


def triples_among(names: Sequence[Name]) -> list[Triple]:
    """The places of names that differ only in x, y and z, or in three digits that count up."""
    places: defaultdict[Name, list[int]] = defaultdict(list)
    for column, name in enumerate(names):
        places[name].append(column)
    found = []
    for name in places:
        for stem, keys in _kin(name.key):
            axes = zip(*(places.get(Name(key, name.unit), []) for key in keys), strict=False)
            found += [Triple(columns, sensor_named(stem, name.unit), name.unit) for columns in axes]
    # Of value0 to value3, only the first three.
    return [t for t in found if not any(t.columns[0] == other.columns[1] for other in found)]


def _kin(key: str) -> Iterator[tuple[str, list[str]]]:
    """For each way to read a key as an x axis: the rest of it, and the three axes' keys."""
    for found in re.finditer("x|[01]$", key):
        before, after = key[: found.start()], key[found.end() :]
        if found[0] == "x" or re.search(f"{_ACCELERATION}|(axis|values?)$", before):
            marks = {"x": "xyz", "0": "012", "1": "123"}[found[0]]
            yield before + after, [before + mark + after for mark in marks]


def choose_axes(table: FileTable, given: str | None, taken: Collection[int]) -> Axes:
    """`taken` are the columns of time, labels and the like."""
    if given:
        return Axes(_as_given(table, given))
    triples = triples_in(table)
    triples = [triple for triple in triples if len(triple.head(table))] or triples
    if [triple.sensor for triple in triples] == [Sensor.GYROSCOPE] and table.named("gx"):
        triples = [t._replace(sensor=Sensor.UNKNOWN) if not t.unit else t for t in triples]
    usable = [triple for triple in triples if triple.sensor <= Sensor.UNKNOWN]
    if not usable:
        return Axes(_by_position(table, taken))

    def rank(triple: Triple) -> tuple[bool, bool, bool, Sensor]:
        unsure, dead = triple.sensor == Sensor.UNKNOWN, not triple.head(table).any()
        return (
            unsure,
            dead,
            not (triple.sensor == Sensor.TOTAL or triple.has_gravity(table)),
            triple.sensor,
        )

    best = min(usable, key=rank)
    if rivals := [t for t in usable if t != best and rank(t) == rank(best)]:
        _warn_of_choice(table, best, f"not {table.title(*rivals[0].columns)}")
    elif best.sensor == Sensor.UNKNOWN:
        _warn_of_choice(table, best, "though the names do not say so")
    gravity, gyroscope = (
        [t for t in triples if t.sensor == sensor] for sensor in (Sensor.GRAVITY, Sensor.GYROSCOPE)
    )
    adds_up = gravity and gravity[0].unit == best.unit and _lacks(best, gravity[0], table)
    return Axes(
        best,
        gravity[0] if adds_up else None,
        gyroscope[0] if gyroscope and gyroscope[0].unit in ROTATION_UNITS else None,
    )


def _lacks(acceleration: Triple, gravity: Triple, table: FileTable) -> bool:
    """Whether the acceleration has less than half of the gravity that is recorded beside it."""
    both = Triple(acceleration.columns + gravity.columns, Sensor.UNKNOWN, None).head(table)
    return bool(np.sum(both[:, :3] * both[:, 3:]) < np.sum(both[:, 3:] ** 2) / 2)


def _as_given(table: FileTable, given: str) -> Triple:
    columns = tuple(map(table.column, given.split(",")))
    if len(set(columns)) != 3 or len(columns) != 3:
        raise InputError(f"--axes {given} does not name three different columns, such as 2,3,4")
    linear = any(t.sensor == Sensor.LINEAR and columns[0] in t.columns for t in triples_in(table))
    sensor = Sensor.LINEAR if linear else Sensor.ACCELERATION
    return Triple(columns, sensor, table.names[columns[0]].unit)


def _by_position(table: FileTable, taken: Collection[int]) -> Triple:
    """Three columns of numbers in a row, where names give no help."""
    names = table.names
    named = {column for triple in triples_in(table) for column in triple.columns}
    free = [c for c in table.numeric if c not in taken and c not in named]
    free = [column for column in free if not _counts_up(table.numbers(column))]
    if any(name.matches(r"(a|acc\w*|gf)?[xyz](a\w*)?") for name in names):
        free = []  # Some axes are named, so another column must not stand in for a missing one.
    runs = [Triple(tuple(free[at : at + 3]), Sensor.UNKNOWN, None) for at in range(len(free) - 2)]
    likely = [run for run in runs if run.has_gravity(table)]
    if not likely and (len(runs) != 1 or any(table.header)):
        enough = len(set(table.numeric) - set(taken)) > 2
        raise NotARecordingError(
            f"three columns of acceleration were not found among: {table.listing()}."
            + (" Name them with --axes" if enough else " Export x, y and z as numbers")
        )
    best = (likely or runs)[0]
    if len(runs) > 1 or any(table.header):
        _warn_of_choice(table, best, "judging by their values")
    return best._replace(unit=names[best.columns[0]].unit)


def _counts_up(values: Floats) -> bool:
    return len(values) > 3 and bool((np.diff(values) == 1).all())


def _warn_of_choice(table: FileTable, triple: Triple, how: str) -> None:
    table.warnings.append(
        f"{table.title(*triple.columns)} were taken as the acceleration, {how}."
        " To choose, give --axes"
    )
