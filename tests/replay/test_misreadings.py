"""Tables that could pass for one plain signal, and are something else."""

import json

import numpy as np
import pytest

from actistream.errors import InputError
from actistream_replay.readers.summary import summary_of
from support.files import (
    LINEAR,
    ROWS,
    SPIN,
    START,
    TIME,
    TOTAL,
    G,
    assert_is_the_movement,
    following,
    read_all,
    stamps,
    text_of,
    warned,
    write,
)

OTHER = TOTAL[::-1, ::-1]
BOTH = np.vstack([TOTAL, OTHER])
COUNT = np.arange(ROWS)
ORDERS = {
    "by turns": np.argsort(np.tile(COUNT, 2), kind="stable"),
    "in batches": np.argsort(np.tile(COUNT // 25, 2), kind="stable"),
    "stacked": np.arange(2 * ROWS),
}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("later_s", [0, 0.01, 2.5])
@pytest.mark.parametrize(("column", "ids"), [("who", ["u1", "u2"]), ("k", [7, 12])])
def test_a_column_that_tells_series_apart_splits_the_file(tmp_path, order, later_s, column, ids):
    time, rows = np.concatenate([TIME, TIME + later_s]), ORDERS[order]
    text = text_of(f"time,x,y,z,{column}", time[rows], BOTH[rows], np.repeat(ids, ROWS)[rows])
    first, second = read_all(write(tmp_path, {"a.csv": text}))
    assert [(r.name, r.person) for r in (first, second)] == [(f"a-{i}", str(i)) for i in ids]
    assert_is_the_movement(first)
    assert_is_the_movement(second, OTHER, later_s)
    assert warned(first, column)


def test_people_on_other_days_and_their_sensors_are_told_apart(tmp_path):
    time = np.concatenate([TIME.repeat(2), TIME.repeat(2) + 86_400])
    values = np.tile(BOTH[ORDERS["by turns"]], (2, 1))
    columns = ["hip", "arm"] * 2 * ROWS, np.repeat(["A", "B"], 2 * ROWS)
    text = text_of("time,x,y,z,worn,proband", time, values, *columns)
    found = {r.name: r for r in read_all(write(tmp_path, {"s.csv": text}))}
    assert {frozenset(name.split("-")[1:]) for name in found} == {
        frozenset([place, person]) for place in ("hip", "arm") for person in "AB"
    }
    for name, recording in found.items():
        assert_is_the_movement(recording, TOTAL if "hip" in name else OTHER)


@pytest.mark.parametrize(
    "column",
    [
        COUNT % 2,
        COUNT % 4,
        np.where(COUNT < 150, "walk", "rest"),
        np.where(COUNT // 50 % 2, "on", "off"),
        np.random.default_rng(0).choice(["high", "low"], ROWS),
        (LINEAR[:, 0] > 0).astype(int),
        (COUNT % 5 == 0).astype(int),
    ],
    ids=["of two", "of four", "phases", "switch", "flicker", "threshold", "marks"],
)
def test_a_counter_or_a_state_does_not_split_it(read_text, column):
    assert_is_the_movement(read_text(text_of("time,x,y,z,k", TIME, TOTAL, column)))


def test_a_column_of_sensors_may_have_any_name_or_name_placements(tmp_path, read_text):
    time, rows = TIME.repeat(2), ORDERS["by turns"]
    mixed = np.vstack([SPIN, TOTAL])[rows]
    assert_is_the_movement(
        read_text(text_of("time,src,x,y,z", time, ["gyro", "acc"] * ROWS, mixed))
    )
    text = text_of("time,sensor,x,y,z", time, ["hip", "arm"] * ROWS, BOTH[rows])
    assert [r.name for r in read_all(write(tmp_path, {"a.csv": text}))] == ["a-hip", "a-arm"]
    assert warned(read_text(text_of("time,x,y,z", time, BOTH[rows])), "two signals")


def test_tags_go_to_the_person_that_they_name(tmp_path):
    files = {
        "a.csv": text_of("device,time,x,y,z", np.repeat(["p", "q"], ROWS), np.tile(TIME, 2), BOTH),
        "a.tags.csv": "device,start,end,activity\np,1,2,sitting\nq,3,4,walking\n",
    }
    tags = [[tag.activity for tag in r.tags] for r in read_all(write(tmp_path, files))]
    assert tags == [["sitting"], ["walking"]]


@pytest.mark.parametrize("size", [2, 3, 4, 10, 50])
def test_the_samples_of_a_packet_are_spread_until_the_next(read_text, size):
    sent = (COUNT // size * size * 20).tolist()
    only_first = [str(time) if row % size == 0 else "" for row, time in enumerate(sent)]
    samples = [dict(zip("xyz", row, strict=True)) for row in TOTAL.tolist()]
    packets = [
        {"imu": {"Timestamp": sent[at], "ArrayGyro": [], "ArrayAcc": samples[at : at + size]}}
        for at in range(0, ROWS, size)
    ]
    for text in (
        text_of("time (ms),x,y,z", sent, TOTAL),
        text_of("time (ms),x,y,z", only_first, TOTAL),
        json.dumps({"data": packets}),
    ):
        assert_is_the_movement(read_text(text))


@pytest.mark.parametrize(
    "rows",
    [COUNT.repeat(2), np.insert(COUNT, 12, [8, 9, 10, 11]), np.insert(COUNT, 9, 9)],
    ids=["every row", "a packet", "one row"],
)
def test_only_equal_values_at_an_equal_time_are_a_repeat(read_text, rows):
    recording = read_text(text_of("time,x,y,z", TIME[rows // 4 * 4], TOTAL[rows]))
    assert_is_the_movement(recording)
    assert warned(recording, f"repeats: {len(rows) - ROWS}")
    plain = summary_of(read_text(text_of("time,x,y,z", TIME[rows], TOTAL[rows])))
    assert plain["rate_hz"] == pytest.approx(50, rel=0.02)


def test_a_packet_before_a_gap_does_not_fill_it(read_text):
    time = TIME[COUNT // 4 * 4] + 60 * (COUNT >= 100)
    recording = read_text(text_of("time,x,y,z", time, TOTAL))
    np.testing.assert_allclose(recording.samples.time, TIME + 60 * (COUNT >= 100), atol=1e-6)


@pytest.mark.parametrize("filler", [0.0, -1.0 * G, -999.0])
@pytest.mark.parametrize("asleep", [slice(100, 200), slice(40, 280), slice(0, 150)], ids=str)
def test_a_sleeping_sensor_leaves_a_gap(read_text, filler, asleep):
    values = TOTAL * G
    values[asleep] = filler
    recording = read_text(text_of("time,x,y,z", TIME, values))
    np.testing.assert_allclose(recording.samples.time, np.delete(TIME, asleep))
    np.testing.assert_allclose(recording.samples.values, np.delete(TOTAL, asleep, 0), atol=1e-5)
    assert recording.gravity
    assert ["leaves a gap" in warning for warning in recording.warnings] == [True]


def test_zeros_are_rest_in_a_signal_without_gravity(read_text):
    values = LINEAR * (COUNT < 150)[:, None]
    assert len(read_text(text_of("time,x (g),y (g),z (g)", TIME, values)).samples.time) == ROWS


@pytest.mark.parametrize(
    ("offset", "per_g"), [(0, 64), (0, 1000), (0, 16384), (512, 128), (2048, 256), (32768, 4096)]
)
def test_the_advice_for_raw_counts_gives_the_right_reading(read_text, offset, per_g):
    text = text_of("time,x,y,z", TIME, offset + TOTAL * per_g)
    with pytest.raises(InputError) as refusal:
        read_text(text)
    recording = read_text(text, **following(refusal.value))
    assert_is_the_movement(recording)
    assert recording.warnings == []
    for unit in (per_g, round(offset * 3**0.5)) if offset else ():
        assert warned(read_text(text, unit=str(unit)), f"--offset {offset} --unit {per_g}")


def test_an_odd_offset_is_found_if_the_sensor_was_turned(read_text):
    faces = np.repeat([[0.0, 0, 1], [0, -1, 0], [1, 0, 0], [0, 0, -1]], 500, axis=0)
    text = text_of("time,x,y,z", np.arange(2000) / 50, 338 + 68 * faces)
    with pytest.raises(InputError) as refusal:
        read_text(text)
    values = read_text(text, **following(refusal.value)).samples.values
    np.testing.assert_allclose(values, faces, atol=0.1)


def test_each_axis_may_have_its_own_offset(read_text):
    text = text_of("time,x,y,z", TIME, TOTAL * 100 + [500, 510, 520])
    assert_is_the_movement(read_text(text, offset="500,510,520", unit="100"))
    with pytest.raises(InputError, match="--offset 1,2 is not"):
        read_text(text, offset="1,2")


@pytest.mark.parametrize("name", ["Linear Acceleration # (m/s^2)", "linear_acc_#", "user_acc_#"])
@pytest.mark.parametrize("bias_g", [0.35, 0.8, 1.3])
def test_a_signal_named_linear_has_no_gravity_whatever_its_bias(read_text, name, bias_g):
    header = "time," + ",".join(name.replace("#", axis) for axis in "xyz")
    text = text_of(header, TIME, (LINEAR + np.array([0, bias_g, 0])) * G)
    for recording in (read_text(text), read_text(text, axes="2,3,4")):
        assert not recording.gravity
        assert warned(recording, f"bias of {bias_g:.2f} g")
    assert read_text(text, gravity=True).gravity


def test_a_rate_that_changes_is_shown_as_its_stretches(read_text):
    time = np.concatenate([np.arange(0, 20, 0.02), np.arange(20, 50, 0.2), np.arange(50, 60, 0.04)])
    summary = summary_of(read_text(text_of("time,x,y,z", time, np.resize(TOTAL, (len(time), 3)))))
    stretches = [list(stretch.values()) for stretch in summary["stretches"]]
    assert stretches == [[0, 20, 50], [20, 50, 5], [50, 59.96, 25]]
    assert [w.split(": ")[1] for w in summary["warnings"]] == ["5 Hz from 20 to 50 s"]


def test_bursts_too_short_for_a_frame_are_named(read_text):
    summary = summary_of(read_text(text_of("time,x,y,z", TIME + 58 * (TIME // 2), TOTAL)))
    assert (summary["rate_hz"], len(summary["stretches"])) == (50, 1)
    assert "bursts that last 2.0 s" in summary["warnings"][-1]


EPOCHS = np.abs(SPIN * 300).astype(int)
MINUTES = [f"2024-03-05 {10 + row // 60}:{row % 60:02}:00" for row in range(ROWS)]


@pytest.mark.parametrize(
    "text",
    [
        text_of("--- Created By ActiGraph ---\nEpoch Period (hh:mm:ss) 00:01:00\n-----", EPOCHS),
        text_of("TimeStamp,axis1,axis2,axis3,steps", MINUTES, EPOCHS, "3"),
        text_of("timestamp,x,y,z", START + 60 * COUNT, EPOCHS),
        text_of("Time,Activity", MINUTES, EPOCHS[:, 0]),
    ],
    ids=["no header", "dates", "Unix time", "one count"],
)
def test_epoch_counts_are_refused_as_such(read_text, text):
    for options in ({}, {"axes": "1,2,3"}):
        with pytest.raises(InputError, match=r"epoch counts, a row for each 60 s.*raw data"):
            read_text(text, **options)


def long_table(header, names, order, *more):
    columns = [np.tile(TIME, len(names)), np.repeat(names, ROWS), *more]
    return text_of(header, *(np.asarray(column)[order] for column in columns))


THREE, SIX = (np.argsort(np.tile(COUNT, n), kind="stable") for n in (3, 6))
MIXED = np.hstack([SPIN, TOTAL * 1000]).T.ravel()
LONG = {
    "by turns": long_table("time,axis,value", list("xyz"), THREE, TOTAL.T.ravel()),
    "z first": long_table("t,dim,reading", list("ZYX"), THREE, TOTAL.T[::-1].ravel()),
    "numbered": long_table("time,axis,value", [0, 1, 2], THREE, TOTAL.T.ravel()),
    "melted": long_table(
        "time,variable,value",
        [f"{sensor}_{axis}" for sensor in ("gyro", "acc_mg") for axis in "xyz"],
        np.arange(6 * ROWS),
        np.hstack([SPIN, TOTAL]).T.ravel(),
    ),
    "by sensor, with units": long_table(
        "time,axis,sensor,unit,value",
        list("xyzxyz"),
        SIX,
        np.repeat(["gyroscope", "accelerometer"], 3 * ROWS),
        np.repeat(["rad/s", "mg"], 3 * ROWS),
        MIXED,
    ),
    "dated": text_of(
        "time,name,value",
        np.repeat(stamps("%Y-%m-%dT%H:%M:%S.%fZ"), 3),
        ["accel_x", "accel_y", "accel_z"] * ROWS,
        TOTAL.ravel(),
    ),
    "a time for each": text_of(
        "time,axis,value", (TIME[:, None] + [0, 1e-3, 2e-3]).ravel(), [*"xyz"] * ROWS, TOTAL.ravel()
    ),
}


@pytest.mark.parametrize("shape", LONG)
def test_one_axis_to_a_row(read_text, monkeypatch, shape):
    monkeypatch.setattr("actistream_replay.readers.tables.delimited.HEAD_ROWS", 200)
    recording = read_text(LONG[shape])
    assert_is_the_movement(recording)
    assert recording.warnings == []


def test_a_missing_axis_costs_only_its_own_sample(read_text):
    lines = LONG["by turns"].splitlines(keepends=True)
    recording = read_text("".join(lines[:32] + lines[33:]))
    np.testing.assert_allclose(recording.samples.values, np.delete(TOTAL, 10, 0), atol=1e-5)
    assert warned(recording, "1 of 300 rows were left out")
