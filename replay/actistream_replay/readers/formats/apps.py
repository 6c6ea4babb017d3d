"""Apps whose files are one table, which need only a hint or two."""

from collections.abc import Callable, Iterator

from actistream_replay.readers.formats.format import Candidate, Format, reader
from actistream_replay.readers.general import Known, read_table
from actistream_replay.readers.plan import plan_for
from actistream_replay.recording import Recording


def _has(pattern: str) -> Callable[[Candidate], bool]:
    return lambda file: bool(file.table.named(pattern))


def _is_physics_toolbox(file: Candidate) -> bool:
    keys = {name.key for name in file.table.names}
    return "gfx" in keys or ({"time", "ax"} <= keys and bool({"at", "atotal", "wx"} & keys))


def _read_physics_toolbox(file: Candidate) -> Iterator[Recording]:
    """`gFx` is g with gravity, `ax` m/s² without, and `wx` rad/s, though the header may not say."""
    table, options = file.table, file.options
    for column in table.named("w[xyz]"):
        table.header[column] += "" if table.names[column].unit else " (rad/s)"
    x = plan_for(file.source, table, options).axes.acceleration.columns[0]
    if table.names[x].key == "gfx":
        options, known = options.with_defaults(gravity=True), Known("physics-toolbox", "g")
    else:
        known = Known("physics-toolbox", "m/s2", linear=True)
    return read_table(file.source, table, options, known)


def _read_sensorlog(file: Candidate) -> Iterator[Recording]:
    """Each sensor has its own clock. The `activity` column is iOS's guess, so it is no tag."""
    table = file.table
    sensor = "accelerometer" if table.named("accelerometeraccelerationx") else "motion"
    clock = next((table.header[c] for c in table.named(f"{sensor}timestamp.*")), None)
    options = file.options.with_defaults(sign="ios", time_column=clock)
    return read_table(file.source, table, options, Known("sensorlog", "g", labelled=False))


PHYSICS_TOOLBOX = Format(_is_physics_toolbox, _read_physics_toolbox)
ANDROSENSOR = Format(_has("timesincestart"), reader(Known("androsensor", "m/s2")))
SENSORLOG = Format(_has("accelerometeraccelerationx|motionuseraccelerationx"), _read_sensorlog)
CORE_MOTION = Format(_has("useraccelerationx"), reader(Known("core-motion", "g"), sign="ios"))
EDGE_IMPULSE = Format(_has("protectedver"), reader(Known("edge-impulse")))
ANY_TABLE = Format(lambda file: True, reader(Known()))
