"""Each app's traps, in files written here, and the right readings of real exports."""

import json
import shutil

import numpy as np
import pytest

from actistream.errors import InputError
from actistream.records import Tag
from actistream_replay.readers import source
from actistream_replay.readers.summary import summary_of
from support.files import (
    GRAVITY,
    LINEAR,
    ROWS,
    SPIN,
    START,
    TIME,
    TOTAL,
    G,
    assert_is_the_movement,
    read,
    stamps,
    text_of,
    ticks,
    warned,
    write,
)


def test_real_exports(data):
    expected = json.loads((data / "exports" / "expected.json").read_text())
    assert expected
    for name, right in expected.items():
        summary = summary_of(read(data / "exports" / name))
        assert summary["gravity"] is right["gravity"], name
        assert summary["mean_g"] == pytest.approx(right["mean_g"], abs=0.005), name


def xyz(pattern, separator=","):
    return separator.join(pattern.replace("#", a).replace("@", a.upper()) for a in "xyz")


def zipped(folder):
    return shutil.make_archive(f"{folder}-copy", "zip", folder)


def sensor(values):
    return text_of("time,seconds_elapsed,z,y,x", ticks(10**9), TIME, values[:, ::-1])


def metadata(platform, standardised="false"):
    return (
        "version,device name,recording timezone,platform,device id,sensors,sampleRateMs,"
        f"standardisation\n3,A phone,Europe/Oslo,{platform},id-7,{'Sensor|' * 20},{'100|' * 20},"
        + standardised
    )


PARTS = {"Accelerometer.csv": sensor(LINEAR * G), "Gravity.csv": sensor(GRAVITY * G)}
IOS = {"Accelerometer.csv": sensor(-LINEAR * G), "Gravity.csv": sensor(-GRAVITY * G)}
SENSOR_LOGGER = {
    "android": {**PARTS, "Metadata.csv": metadata("android"), "Annotation.csv": ""},
    "only the total": {"TotalAcceleration.csv": sensor(TOTAL * G), "Accelerometer.csv": ""},
    "an empty total": {**PARTS, "TotalAcceleration.csv": "", "Metadata.csv": metadata("android")},
    "ios": {**IOS, "Metadata.csv": metadata("ios")},
    "ios, retyped": {**IOS, "Metadata.csv": metadata("iOS.", "FALSE").replace(",", ";")},
    "ios, standardised": {**PARTS, "Metadata.csv": metadata("ios", "true")},
    "ios, uncalibrated in g": {
        "Accelerometer.csv": sensor(-LINEAR * G),
        "AccelerometerUncalibrated.csv": sensor(-TOTAL),
        "Metadata.csv": metadata("ios"),
    },
    "an early version": {
        "Accelerometer.csv": text_of("time,z,y,x", ticks(10**9), -LINEAR[:, ::-1] * G),
        "Gravity.csv": text_of("time,z,y,x", ticks(10**9), -GRAVITY[:, ::-1] * G),
        "Metadata.csv": "version,device name,platform\n1,A phone,ios",
    },
}


@pytest.mark.parametrize("export", SENSOR_LOGGER)
def test_sensor_logger(tmp_path, export):
    folder = write(tmp_path / "walk", SENSOR_LOGGER[export]).parent
    for recording in (read(folder), read(zipped(folder))):
        assert_is_the_movement(recording, start=START)
        assert (recording.format, recording.warnings) == ("sensor-logger", [])


def test_sensor_logger_brings_its_other_files_along(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "_CHUNK_BYTES", 2000)
    notes = (
        f'time,seconds_elapsed,text\n{START + 1}000000000,1,"up, slowly"\n9000000000,-1e9,lost\n'
    )
    files = {**SENSOR_LOGGER["ios"], "Gyroscope.csv": sensor(SPIN), "Annotation.csv": notes}
    file = write(tmp_path, files)
    for recording in (read(tmp_path), read(file)):
        np.testing.assert_allclose(recording.samples.values, np.hstack([TOTAL, SPIN]), atol=1e-5)
        assert recording.tags == (Tag(START + 1, None, "up, slowly"),)
        assert (recording.person, str(recording.timebase.zone)) == ("id-7", "Europe/Oslo")
        assert warned(recording, "annotations left out")


def test_sensor_logger_without_its_other_files(tmp_path):
    recording = read(write(tmp_path, {"Accelerometer.csv": sensor(LINEAR * G)}))
    assert_is_the_movement(recording, LINEAR)
    assert warned(recording, "--sign ios")


def test_rows_that_gravity_does_not_reach_are_left_out(tmp_path):
    short = "".join(sensor(GRAVITY * G).splitlines(keepends=True)[:101])
    recording = read(write(tmp_path, PARTS | {"Gravity.csv": short}).parent)
    kept = len(recording.samples.time)
    assert 149 <= kept <= 150
    np.testing.assert_allclose(recording.samples.values, TOTAL[:kept], atol=1e-5)
    assert warned(recording, f"lack of gravity: {ROWS - kept}")


def readings(values):
    for time, row in zip(ticks(10**9).tolist(), values.tolist(), strict=True):
        yield time, dict(zip("xyz", row, strict=True))


def test_sensor_logger_json(read_text):
    records = [{"sensor": "Accelerometer", "time": "1" + "0" * 18, "x": "0", "y": "0", "z": "0"}]
    for name, values in [("Accelerometer", -LINEAR * G), ("Gravity", -GRAVITY * G)]:
        for time, axes in readings(values):
            cells = {"sensor": name, "time": time, "seconds_elapsed": time / 1e9 - START, **axes}
            records.append({key: str(cell) for key, cell in cells.items()})
    records.append({"sensor": "Annotation", "time": f"{START + 2}000000000", "text": "sitting"})
    records.append({"sensor": "Metadata", "platform": "ios"})
    recording = read_text(json.dumps(records), "walk.json")
    assert_is_the_movement(recording, start=START)
    assert (recording.name, recording.tags) == ("walk", (Tag(START + 2, None, "sitting"),))


def test_sensor_logger_pushes_that_were_saved(read_text):
    payload = [
        {"name": "totalacceleration", "time": t, "values": v} for t, v in readings(TOTAL * G)
    ]
    pushes = [
        {"messageId": n, "sessionId": "s", "payload": payload[n : n + 50]}
        for n in range(0, ROWS, 50)
    ]
    assert_is_the_movement(read_text("\n".join(map(json.dumps, pushes)), "walk.jsonl"), start=START)


def phyphox(name, values, separator=",", unit="m/s^2"):
    header = f'"Time (s)"{separator}' + xyz(f'"{name} ({unit})"', separator)
    cells = [[f"{v:.9E}" for v in row] for row in np.column_stack([TIME, values])]
    return text_of(header, cells, separator=separator)


@pytest.mark.parametrize(("separator", "mark"), [",.", ";.", ";,", "\t.", "\t,"])
def test_phyphox_dialects(read_text, separator, mark):
    for name, values in [("Acceleration #", TOTAL), ("@", TOTAL), ("@", LINEAR)]:
        text = phyphox(name, values * G, separator).replace(".", mark)
        recording = read_text(text + separator.join(["NaN"] * 4) + "\n")
        assert_is_the_movement(recording, values)
        assert recording.format == "phyphox"


def test_a_steady_push_is_not_taken_for_gravity(read_text):
    push = np.tile([0.0, 0.0, 1.0], (ROWS, 1))
    recording = read_text(phyphox("Linear Acceleration #", push))
    assert (recording.gravity, recording.samples.values[0, 2]) == (False, 1 / G)


def test_sensors_side_by_side_each_have_their_own_time(read_text):
    header = f"Time (s),{xyz('Gyroscope # (rad/s)')},Time (s),{xyz('Acceleration # (m/s^2)')}"
    assert_is_the_movement(read_text(text_of(header, TIME / 2, SPIN, TIME, TOTAL * G)))


def test_a_phyphox_zip_with_several_sensors_and_a_pause(tmp_path):
    events = (
        '"event","experiment time","system time","system time text"\n'
        f'"START",0E0,{START}.0,"2024-03-05 11:00:00.000 UTC+01:00"\n'
        f'"PAUSE",3E0,{START + 3}.0,""\n"START",3E0,{START + 63}.0,""\n'
    )
    files = {
        "Linear Accelerometer.csv": phyphox("@", LINEAR * G),
        "Gravity.csv": phyphox("@", GRAVITY * G),
        "Gyroscope.csv": phyphox("@", SPIN, unit="rad/s"),
        "Raw Data.csv": phyphox("@", TOTAL * G),
        "meta/time.csv": events,
    }
    recording = read(zipped(write(tmp_path / "walk", files).parent))
    np.testing.assert_allclose(recording.samples.values, np.hstack([TOTAL, SPIN]), atol=1e-5)
    np.testing.assert_allclose(recording.samples.time - START, TIME + 60 * (TIME >= 3), atol=1e-5)
    assert str(recording.timebase.zone) == "UTC+01:00"


def test_a_phyphox_zip_of_another_experiment(tmp_path):
    files = {"Raw Data.csv": phyphox("@", SPIN, unit="rad/s"), "meta/device.csv": "property,value"}
    with pytest.raises(InputError, match="no file with three axes of acceleration"):
        read(zipped(write(tmp_path / "spin", files).parent))


SENSORLOG = (
    "loggingTime(txt),loggingSample(N),locationTimestamp_since1970(s),gyroTimestamp_sinceReboot(s),"
    f"{xyz('motionUserAcceleration@(G)')},{xyz('motionGravity@(G)')},activity(txt),label(N),"
)
APPS = {
    "physics-toolbox": [
        text_of(f"\ntime,{xyz('a#')},{xyz('gF#')},", TIME, LINEAR * G, TOTAL, ""),
        text_of(f"time;{xyz('gF#', ';')};Gain", stamps("%H:%M:%S:%f"), TOTAL, "-∞", separator=";")
        .replace(".", ",")
        .replace("-", "−"),
        text_of(f"time,{xyz('gF#')},TgF", stamps("%H:%M:%S:%f"), TOTAL, "1.0").replace(".", ","),
    ],
    "androsensor": [
        text_of(
            f"sep=;\n{xyz('LINEAR ACCELERATION @ (m/s²)', ';')};"
            f"{xyz('ACCELEROMETER @ (m/s²)', ';')};LOCATION Latitude : ;Satellites in range;"
            "Time since start in ms ;YYYY-MO-DD HH-MI-SS_SSS",
            *(LINEAR * G, TOTAL * G, "", "0 / 0", ticks(1000, 0), stamps("%Y-%m-%d %H:%M:%S:%f")),
            separator=";",
        ).encode(encoding)
        for encoding in ("utf-8", "cp1252")
    ],
    "sensorlog": [
        text_of(
            SENSORLOG + last,
            *(stamps("%Y-%m-%d 11:%M:%S.%f +0100"), np.arange(ROWS), "1709632000.5", TIME * 2),
            *(-LINEAR, -GRAVITY, "Stationary", "0", TIME + 6000, *more),
        )
        for last, more in [
            ("motionTimestamp_sinceReboot(s)", []),
            (
                f"accelerometerTimestamp_sinceReboot(s),{xyz('accelerometerAcceleration@(G)')}",
                [-TOTAL],
            ),
        ]
    ],
    "core-motion": [
        text_of(f"time,{xyz('gravity.#')},{xyz('userAcceleration.#')}", TIME, -GRAVITY, -LINEAR)
    ],
    "axivity": [
        text_of(None, START + TIME, TOTAL, end="\r\n"),
        text_of(None, stamps("%Y-%m-%d %H:%M:%S.%f"), TOTAL, SPIN * 57),
    ],
    "actigraph": [
        text_of(
            "--- Data File Created By ActiGraph date format M/d/yyyy at 50 Hz ---\n"
            f"Start Time 10:00:00\nStart Date 3/5/2024\n------\n{xyz('Accelerometer @')}",
            TOTAL,
        )
    ],
}


@pytest.mark.parametrize(("app", "at"), [(a, at) for a in APPS for at in range(len(APPS[a]))])
def test_apps_that_write_one_table(read_text, app, at):
    recording = read_text(APPS[app][at])
    dated = app not in ("physics-toolbox", "core-motion")
    assert_is_the_movement(recording, start=START if dated else None)
    assert (recording.format, recording.tags) == (app, ())
    assert [warning for warning in recording.warnings if "--time-zone" not in warning] == []


def test_physics_toolbox_linear_is_in_metres_with_the_date_from_a_comment(read_text):
    header = f"# Recording started at: 2024-03-05 09:59:59.990\ntime,{xyz('a#')},aT"
    recording = read_text(text_of(header, stamps("%H:%M:%S:%f"), LINEAR * G, "0.1"))
    assert_is_the_movement(recording, LINEAR, START)
