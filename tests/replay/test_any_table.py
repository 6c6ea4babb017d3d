"""Columns, units and gravity are worked out from tables that no format knows."""

import io
import json

import numpy as np
import pyarrow as pa
import pyarrow.parquet
import pytest

from actistream.errors import InputError
from actistream.records import Tag
from actistream_replay.readers import open_recordings
from support.files import (
    GRAVITY,
    LINEAR,
    PLAIN,
    ROWS,
    SPIN,
    START,
    TIME,
    TOTAL,
    G,
    assert_is_the_movement,
    stamps,
    text_of,
    ticks,
    warned,
    write,
)

COUNT = np.arange(ROWS)

TABLES = {
    "plain": ("time,x,y,z", TIME, TOTAL),
    "backwards": ("Z,Y,X,Time", TOTAL[:, ::-1], TIME),
    "metres": ("t,ax,ay,az", TIME, TOTAL * G),
    "milli-g": ("time_s,acc_x_mg,acc_y_mg,acc_z_mg", TIME, TOTAL * 1000),
    "square brackets": ("T [s],AccX [m/s^2],AccY [m/s^2],AccZ [m/s^2]", TIME, TOTAL * G),
    "axis first": ("elapsed (s),x-axis (g),y-axis (g),z-axis (g)", TIME, TOTAL),
    "numbered axes": ("time,acc1,acc2,acc3", TIME, TOTAL),
    "German": ("Zeit,Beschleunigung X,Beschleunigung Y,Beschleunigung Z", TIME, TOTAL * G),
    "gyroscope first": ("time,gx,gy,gz,ax,ay,az", TIME, SPIN, TOTAL),
    "only gx": ("time,gx,gy,gz", TIME, TOTAL),
    "magnetometer first": ("time,mag_x,mag_y,mag_z,x,y,z", TIME, GRAVITY * 45, TOTAL),
    "linear first": ("time,linX,linY,linZ,accX,accY,accZ", TIME, LINEAR * G, TOTAL * G),
    "in two parts": ("time,ax,ay,az,gravity_x,gravity_y,gravity_z", TIME, LINEAR * G, GRAVITY * G),
    "a browser's": (
        "time,acceleration.x,acceleration.y,acceleration.z,"
        + ",".join(f"accelerationIncludingGravity.{axis}" for axis in "xyz"),
        *(TIME, LINEAR * G, TOTAL * G),
    ),
    "ROS, where linear has gravity": (
        "time,linear_acceleration.x,linear_acceleration.y,linear_acceleration.z",
        *(TIME, TOTAL * G),
    ),
    "pandas' index": (",time,x,y,z", COUNT, TIME, TOTAL),
    "R's row numbers": ("time,x,y,z", COUNT + 1, TIME, TOTAL),
    "row of units": ("time,x,y,z\ns,mg,mg,mg", TIME, TOTAL * 1000),
    "row of groups": (",Gyro,,,Accel,,\ntime,x,y,z,x,y,z", TIME, SPIN, TOTAL),
    "commented header": ("# time,x,y,z", TIME, TOTAL),
    "details above": ("Device,A7\nRate,50\nRange,8\n\ntime,x,y,z", TIME, TOTAL),
    "a table above": ("rate,range,bits\n50,8,16\n\ntime,x,y,z", TIME, TOTAL),
    "numbers above": ("Rate,50,8,16\ntime,x,y,z", TIME, TOTAL),
    "many comments": ("# remark\n" * 500 + "time,x,y,z", TIME, TOTAL),
    "numbered columns": ("0,1,2,3", TIME, TOTAL),
    "names twice": ("time,x,y,z,x,y,z", TIME, SPIN, TOTAL),
    "no header": (None, TIME, TOTAL * G),
    "no header, row numbers": (None, COUNT, TIME, TOTAL),
    "no header, time last": (None, TOTAL, TIME),
    "an interval too": ("dt,delta time,time,x,y,z", "0.02", "0.02", TIME, TOTAL),
}


@pytest.mark.parametrize("table", TABLES)
def test_the_movement_is_found_with_no_warning(read_text, table):
    recording = read_text(text_of(*TABLES[table]))
    assert_is_the_movement(recording)
    assert recording.warnings == [] or table == "only gx"


GUESSES = {
    "were taken as the acceleration": [
        ("time,left,ahead,up", TIME, TOTAL),
        (None, TIME, TOTAL, SPIN),
        ("time,hip_ax,hip_ay,hip_az,arm_ax,arm_ay,arm_az", TIME, TOTAL, -TOTAL),
    ],
    "was taken as the time": [("when,x,y,z", TIME, TOTAL), ("a,b,c,d", TIME, TOTAL)],
    "gravity shows that the values are in": [
        ("time,x (g),y (g),z (g)", TIME, TOTAL * G),
        ("time,x (m/s2),y (m/s2),z (m/s2)", TIME, TOTAL),
    ],
}


@pytest.mark.parametrize(("words", "table"), [(w, t) for w in GUESSES for t in GUESSES[w]])
def test_a_guess_is_owned_up_to(read_text, words, table):
    recording = read_text(text_of(*table))
    assert_is_the_movement(recording)
    assert warned(recording, words)


def test_a_signal_without_gravity_is_marked(read_text):
    stated = read_text(text_of("time,x (m/s2),y (m/s2),z (m/s2)", TIME, LINEAR * G))
    unstated = read_text(text_of("time,x,y,z", TIME, LINEAR))
    for recording in (stated, unstated):
        assert_is_the_movement(recording, LINEAR)
        assert warned(recording, "no gravity")
    assert warned(unstated, "--unit")
    assert not warned(stated, "--unit")


def test_a_sensor_may_start_late(read_text):
    recording = read_text(PLAIN.replace("\n", "\n" + "-1.5,NaN,NaN,NaN\n" * 3000, 1))
    assert_is_the_movement(recording)


def test_a_tumbling_phone_still_has_gravity(read_text):
    turning = np.column_stack([np.sin(TIME * 9), np.cos(TIME * 9), 0 * TIME])
    assert_is_the_movement(read_text(text_of("time,x,y,z", TIME, turning * G)), turning)


@pytest.mark.parametrize("per_g", [64, 256, 1000, 16384])
def test_raw_counts_need_their_scale(read_text, per_g):
    text = text_of("time,x,y,z", TIME, TOTAL * per_g)
    with pytest.raises(InputError, match=r"walk\.csv: .*raw counts.*--unit"):
        read_text(text)
    assert_is_the_movement(read_text(text, unit=str(per_g)))


@pytest.mark.parametrize(("unit", "factor"), [("rad/s", 1), ("°/s", 180 / np.pi)])
def test_a_gyroscope_with_a_unit_comes_along(read_text, unit, factor):
    header = "time,x,y,z," + ",".join(f"Gyro {axis} ({unit})" for axis in "XYZ")
    recording = read_text(text_of(header, TIME, TOTAL, SPIN * factor))
    np.testing.assert_allclose(recording.samples.values, np.hstack([TOTAL, SPIN]), atol=1e-5)


@pytest.mark.parametrize(
    ("name", "table", "cause"),
    [
        ("walk.csv", ("time,x,y,speed", TIME, TOTAL), "--axes"),
        ("walk.csv", ("time,gyro_x,gyro_y,gyro_z", TIME, SPIN), "--axes"),
        ("walk.csv", ("time,price,stock,sold", TIME, SPIN * 40), "--axes"),
        ("walk.csv", ("time,x (rad/s),y (rad/s),z (rad/s)", TIME, SPIN), "--axes"),
        ("Gyroscope.csv", ("time,x,y,z", TIME, SPIN / 9), "another sensor"),
        ("walk.csv", ("x,y,z", TOTAL), "--sample-rate-hz"),
        ("walk.csv", (None, TOTAL), "--sample-rate-hz"),
        ("walk.csv", ("time,x,y,z", COUNT, TOTAL), "--time-format"),
        ("walk.csv", ("time,sensor_id,x,y,z", TIME, COUNT % 2, TOTAL), "several sensors"),
    ],
)
def test_what_cannot_be_known_is_refused_with_the_way_out(read_text, name, table, cause):
    with pytest.raises(InputError, match=cause):
        read_text(text_of(*table), name)


def test_options_override_each_guess(read_text):
    junk = "1|2|3|4|5\n1|2|3|4|5\né|b|c|d|e"
    text = text_of(junk, -TOTAL[:, ::-1] * 2, TIME * 1000, SPIN[:, 0], separator="|")
    recording = read_text(
        text.encode("cp850"),
        **{"axes": "C,2,é", "unit": "2", "sign": "ios", "time_column": "d", "time_format": "ms"},
        **{"encoding": "cp850", "separator": "|", "skip_lines": 2, "file_format": "table"},
    )
    assert_is_the_movement(recording)
    assert not read_text(PLAIN, gravity=False).gravity
    assert read_text(PLAIN, sample_rate_hz=25).samples.time[-1] == 2 * TIME[-1]


@pytest.mark.parametrize(
    "option",
    [
        {"axes": "x,y"},
        {"axes": "x,x,y"},
        {"axes": "x,y,w"},
        {"unit": "furlongs"},
        {"unit": "0"},
        {"time_column": "9"},
        {"time_format": "soon"},
        {"time_zone": "Mars/Olympus"},
        {"time_zone": "../../x"},
        {"encoding": "klingon"},
        {"encoding": "hex"},
        {"separator": "::"},
        {"file_format": "fitbit"},
        {"sample_rate_hz": 0},
        {"skip_lines": -1},
    ],
    ids=str,
)
def test_a_wrong_option_is_named(read_text, option):
    ((name, value),) = option.items()
    with pytest.raises(InputError) as error:
        read_text(PLAIN, **option)
    assert str(value).split(",")[-1] in str(error.value) or name[:4] in str(error.value)


def test_rows_of_other_sensors_are_left_out(read_text):
    values = np.stack([SPIN, TOTAL * G], axis=1).reshape(-1, 3)
    sensors = ["TYPE_GYROSCOPE", "TYPE_ACCELEROMETER"] * ROWS
    recording = read_text(text_of("time,sensor,x,y,z", TIME.repeat(2), sensors, values))
    assert_is_the_movement(recording)


def test_a_column_of_labels_becomes_tags(read_text):
    labels = ["Walking"] * 100 + [""] * 50 + ["sit down"] * 150
    assert read_text(text_of("time,x,y,z,label", TIME, TOTAL, labels)).tags == (
        Tag(0.0, 2.0, "Walking"),
        Tag(3.0, 5.98, "sit down"),
    )


def test_each_person_in_a_file_is_a_recording(tmp_path):
    values = np.stack([TOTAL, -TOTAL], axis=1).reshape(-1, 3)
    text = text_of("user_id,time,x,y,z", ["a", "b"] * ROWS, TIME.repeat(2), values)
    first, second = open_recordings([write(tmp_path, {"study.csv": text})])
    assert [(r.name, r.person) for r in (first, second)] == [("study-a", "a"), ("study-b", "b")]
    assert_is_the_movement(first)
    assert_is_the_movement(second, -TOTAL)


RECORDS = [dict(zip("txyz", row, strict=True)) for row in np.column_stack([TIME, TOTAL]).tolist()]
COLUMNS = {key: [record[key] for record in RECORDS] for key in "txyz"}


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


JSON = {
    "lines": lines(RECORDS),
    "list": json.dumps(RECORDS),
    "indented list": json.dumps(RECORDS, indent=2),
    "wrapped": json.dumps({"version": 2, "recording": {"samples": RECORDS}}, indent=1),
    "columns": json.dumps(COLUMNS),
    "batches": lines({k: v[at : at + 3] for k, v in COLUMNS.items()} for at in range(0, ROWS, 3)),
    "rows with names": json.dumps([list("tzyx"), *([r[k] for k in "tzyx"] for r in RECORDS)]),
    "by row number": json.dumps({key: dict(enumerate(v)) for key, v in COLUMNS.items()}),
    "split": json.dumps(
        {"columns": list("zyxt"), "data": [[r[k] for k in "zyxt"] for r in RECORDS]}
    ),
    "by sensor": json.dumps({"gyroscope": 2 * RECORDS, "accelerometer": RECORDS}),
    "rows": json.dumps([list(record.values()) for record in RECORDS]),
    "nested": lines({"t": r["t"], "acc": {axis: r[axis] for axis in "xyz"}} for r in RECORDS),
    "vectors": lines({"t": r["t"], "acc": [r[axis] for axis in "xyz"]} for r in RECORDS),
    "strings": lines({key: str(value) for key, value in r.items()} for r in RECORDS),
    "comment and commas": "// export\n" + lines(RECORDS).replace("}", ",}"),
    "cut-off line": lines(RECORDS) + '{"t": 6.0, "x": 0.',
    "cut-off list": json.dumps(RECORDS)[:-1] + ', {"t": 6.0, "x',
    "broken line": lines(RECORDS[:9]) + '{"t": oops\n' + lines(RECORDS[9:]),
}


@pytest.mark.parametrize("shape", JSON)
def test_json(read_text, shape):
    recording = read_text(JSON[shape], "walk.json")
    assert_is_the_movement(recording)
    assert bool(recording.warnings) == shape.startswith(("cut-off", "broken"))


def test_json_that_is_too_deep_is_refused(read_text):
    with pytest.raises(InputError, match="nested too deeply"):
        read_text('{"a":' * 100_000, "walk.json")


@pytest.mark.parametrize(
    ("time", "start"),
    [
        (pa.array(TIME), 0),
        (pa.array(ticks(10**9)), START),
        (pa.array(ticks(10**9), pa.timestamp("ns", "Europe/Oslo")), START),
        (pa.array(ticks(1000), pa.timestamp("ms")), START),
        (pa.array(ticks(10**6, 0), pa.duration("us")), 0),
        (pa.array(stamps("%Y-%m-%dT%H:%M:%S.%fZ")), START),
    ],
    ids=lambda value: str(getattr(value, "type", "")),
)
def test_parquet(read_text, time, start):
    axes = pa.StructArray.from_arrays(list(TOTAL.T.astype(np.float32)), list("xyz"))
    file = io.BytesIO()
    pyarrow.parquet.write_table(pa.table({"acc": axes, "time": time}), file)
    assert_is_the_movement(read_text(file.getvalue(), "walk.parquet"), start=start)
    with pytest.raises(InputError, match="cut-off Parquet"):
        read_text(file.getvalue()[:-50], "walk.parquet")
