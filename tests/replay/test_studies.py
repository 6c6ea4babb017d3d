"""What studies have: wearables' files, a folder for each person, and spreadsheets."""

import json
import shutil
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
import xlwt

from actistream.errors import InputError
from actistream_replay.readers import read_channels
from support.files import (
    LINEAR,
    PLAIN,
    ROWS,
    SPIN,
    START,
    TIME,
    TOTAL,
    G,
    assert_is_the_movement,
    read,
    read_all,
    stamps,
    text_of,
    ticks,
    warned,
    write,
)

HALVES = slice(150), slice(150, None)
MS = ticks(1000)


@pytest.mark.parametrize("start", [f"{START}.000000", "2024-03-05 10:00:00"])
def test_empatica(tmp_path, start):
    def above(rate, columns):
        return "\n".join(", ".join([cell] * columns) for cell in (start, rate))

    files = {
        "ACC.csv": text_of(above("50.000000", 3), TOTAL * 64),
        "EDA.csv": text_of(above("4.000000", 1), TIME),
        "tags.csv": "",
    }
    file = write(tmp_path / "A01", files)
    for path in (file, file.parent, shutil.make_archive(tmp_path / "A01", "zip", file.parent)):
        recording = read(path)
        assert_is_the_movement(recording, start=START)
        assert (recording.format, recording.warnings) == ("empatica", [])


@pytest.mark.parametrize("padding", ["\0" * 300, " " * 20, ""], ids=len)
def test_geneactiv(read_text, padding):
    fields = ["Device Type,GENEActiv", "Measurement Frequency,50.0 Hz", "Time Zone,GMT +02"]
    fields += ["Start Time,2024-03-05 12:00:00:000", "Subject Code,P17", "Height,", *[""] * 40]
    fields += ["Sensor type,MEMS accelerometer", "Range,-8 to 8", "Resolution,0.0039"] * 6
    above = "\n".join(field + padding * bool(field) for field in fields) + "\n" * 20
    light = np.arange(ROWS) // 40
    text = text_of(above, stamps("%Y-%m-%d 12:%M:%S:%f"), TOTAL, light, "0", "24.5", end="\r\n")
    recording = read_text(text)
    assert_is_the_movement(recording, start=START)
    assert (recording.format, recording.person, recording.warnings) == ("geneactiv", "P17", [])


def test_edge_impulse(read_text):
    units = {"gyr": "deg/s", "acc": "m/s2"}
    payload = {
        "device_name": "ac:87:a3:0a:2d:1b",
        "interval_ms": 20.0,
        "sensors": [{"name": s + a, "units": unit} for s, unit in units.items() for a in "XYZ"],
        "values": np.hstack([np.degrees(SPIN), TOTAL * G]).tolist(),
    }
    signed = {"protected": {"ver": "v1", "alg": "HS256", "iat": START}, "signature": "b0ee"}
    recording = read_text(json.dumps(signed | {"payload": payload}, indent=1), "walk.json")
    np.testing.assert_allclose(recording.samples.values, np.hstack([TOTAL, SPIN]), atol=1e-5)
    assert_is_the_movement(recording)
    assert (recording.format, recording.warnings) == ("edge-impulse", [])


def test_json_that_states_its_start_and_rate(read_text):
    text = json.dumps({"start_time": START, "sample_rate": 50, "samples": TOTAL.tolist()})
    assert_is_the_movement(read_text(text, "walk.json"), start=START)


def beiwe(values, rows=slice(None)):
    dates = stamps("%Y-%m-%dT%H:%M:%S.%f")[rows]
    header = "timestamp,UTC time,accuracy,x,y,z"
    return text_of(header, MS[rows], dates, ["unknown"] * len(dates), values[rows])


def aware(values, device, rows=slice(None)):
    header = f"_id,timestamp,device_id,{'double_values_{},' * 3}accuracy,label".format(0, 1, 2)
    fixed = [[cell] * len(MS[rows]) for cell in (device, "3", "")]
    return text_of(header, np.arange(ROWS)[rows], MS[rows], fixed[0], values[rows], *fixed[1:])


def plain(values, rows):
    return text_of("time,x,y,z", MS[rows], values[rows])


LAYOUTS = {
    "Beiwe": ("{who}/{sensor}/2024-03-05 1{n}_00_00+00_00.csv", lambda v, _, rows: beiwe(v, rows)),
    "by Unix time": ("{who}/{sensor}/170963280{n}000.csv", lambda v, _, rows: plain(v, rows)),
    "AWARE by day": ("{who}/2024-03-0{n}/{sensor}.csv", aware),
    "AWARE in parts": ("{who}/{sensor}_{n}.csv", aware),
    "AWARE named": ("{who}/{sensor}/{who}_{sensor}_2024030{n}.csv", aware),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_folder_of_many_files_is_one_recording_for_each_person(tmp_path, layout):
    pattern, text = LAYOUTS[layout]
    files = {}
    for who, acceleration in {"android1": TOTAL * G, "iphone2": -TOTAL}.items():
        sensors = {"accelerometer": acceleration, "gyroscope": SPIN, "magnetometer": TOTAL * G}
        for sensor, values in sensors.items():
            for n, rows in enumerate(HALVES[::-1], 1):
                files[pattern.format(who=who, sensor=sensor, n=n)] = text(values, who, rows)
        files[pattern.format(who=who, sensor="accelerometer", n=0)] = ""
    study = tmp_path / "study"
    write(study, files)
    for path in (study, shutil.make_archive(study, "zip", study)):
        found = read_all(path, **{"sign": "ios"} if layout == "by Unix time" else {})
        assert [(r.name, r.person) for r in found] == [("android1",) * 2, ("iphone2",) * 2]
        for recording in found[layout == "by Unix time" :]:
            assert_is_the_movement(recording, start=START)
            np.testing.assert_allclose(recording.samples.values[:, 3:], SPIN, atol=1e-5)
            assert recording.warnings == []
    assert read(study / "android1").name == "android1"


def test_awares_tables_of_all_devices_are_split_with_their_gyroscopes(tmp_path):
    def table(first, second):
        return aware(first, "d1") + aware(second, "d2").partition("\n")[2]

    files = {
        "accelerometer.csv": table(TOTAL * G, TOTAL * G),
        "gyroscope.csv": table(SPIN, -SPIN),
        "linear_accelerometer.csv": table(LINEAR * G, LINEAR * G),
    }
    first, second = read_all(write(tmp_path, files).parent)
    assert (first.name, second.person) == ("d1", "d2")
    np.testing.assert_allclose(first.samples.values, np.hstack([TOTAL, SPIN]), atol=1e-5)
    np.testing.assert_allclose(second.samples.values, np.hstack([TOTAL, -SPIN]), atol=1e-5)


def test_a_damaged_hour_is_left_out_with_a_warning(tmp_path):
    files = {
        "p/accelerometer/2024-03-05 10_00_00.csv": beiwe(TOTAL * G),
        "p/accelerometer/2024-03-05 11_00_00.csv": b"\x1f\x8b\x08" + bytes(40),
        "p/gps/2024-03-05 10_00_00.csv": "timestamp,latitude\n1,2\n",
    }
    folder = write(tmp_path, files).parent
    for recording in (read(tmp_path), read(folder)):
        assert_is_the_movement(recording, start=START)
        assert (recording.name, len(recording.warnings)) == ("p", 1)
        assert warned(recording, "11_00_00.csv: it is damaged")


@pytest.mark.parametrize("name", ["p/gyro/2024-03-05 10_00_00.csv", "p/gyroscope.csv"])
def test_a_gyroscope_that_turns_at_the_size_of_gravity_is_not_analysed(tmp_path, name):
    with pytest.raises(InputError, match="another sensor"):
        read(write(tmp_path, {name: beiwe(TOTAL)}))


@pytest.mark.parametrize(
    "pattern", ["p/hip__2024-03-0{}.csv", "p/accelerometer/2024-03-0{}.csv", "p/acc_{}.csv"]
)
def test_files_with_clocks_of_their_own_stay_apart(tmp_path, pattern):
    write(tmp_path, {pattern.format(n): PLAIN for n in (1, 2)})
    assert len(read_all(tmp_path)) == 2


def workbook(path, sheets):
    if path.suffix == ".xls":
        book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="YYYY-MM-DD hh:mm:ss.000")
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    sheet.write(r, c, cell, *[dated] * isinstance(cell, datetime))
        book.save(path)
        return path
    with pd.ExcelWriter(path) as writer:
        for name, rows in sheets.items():
            pd.DataFrame(rows).to_excel(writer, sheet_name=name, header=False, index=False)
    return path


def sheet(header, *columns):
    return [header, *np.column_stack(columns).tolist()]


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_a_spreadsheet_with_a_title_notes_and_tags(tmp_path, suffix):
    rows = [["A walk"], [], *sheet(["time", "x", "y", "z"], START + TIME, TOTAL)]
    path = workbook(
        tmp_path / f"walk{suffix}", {"Notes": [["by", "me"]], "Data": rows, "Empty": []}
    )
    workbook(tmp_path / f"walk.tags{suffix}", {"T": [["start", "end", "activity"], [1, 2, "up"]]})
    for recording in (read(path), read(tmp_path)):
        assert_is_the_movement(recording, start=START)
        assert (recording.name, recording.format, len(recording.tags)) == ("walk", "spreadsheet", 1)


@pytest.mark.parametrize("suffix", [".xlsx", ".xls"])
def test_a_spreadsheets_dates_keep_their_milliseconds_over_midnight(tmp_path, suffix):
    first = datetime(2024, 3, 5, 23, 59, 57)
    rows = [[first + timedelta(seconds=t), *v] for t, v in zip(TIME, TOTAL.tolist(), strict=True)]
    rows = [["when", "x", "y", "z"], *rows]
    if suffix == ".xls":  # Its writer leaves out fractions of a second.
        rows[1:] = [
            [45356 + (86_397 + t) / 86_400, *r[1:]] for t, r in zip(TIME, rows[1:], strict=True)
        ]
    recording = read(workbook(tmp_path / f"a{suffix}", {"S": rows}), time_zone="UTC")
    assert_is_the_movement(recording, start=START + 14 * 3600 - 3)


def test_each_sheet_of_samples_is_a_recording(tmp_path):
    rows = sheet(["time", "x", "y", "z"], TIME, TOTAL)
    path = workbook(tmp_path / "study.xlsx", {"p2": rows, "p1": rows})
    assert [recording.name for recording in read_all(path)] == ["study-p2", "study-p1"]
    np.testing.assert_allclose(read_channels(path).values, TOTAL)


def test_phyphoxs_excel_export(tmp_path):
    def sensor(name, unit, values):
        return sheet(["Time (s)", *(f"{name} {axis} ({unit})" for axis in "xyz")], TIME, values)

    sheets = {
        "Linear Acceleration": sensor("Linear Acceleration", "m/s^2", LINEAR * G),
        "Gyroscope": sensor("Gyroscope", "rad/s", SPIN),
        "Accelerometer": sensor("Acceleration", "m/s^2", TOTAL * G),
        "Metadata Device": [["property", "value"], ["version", "1.1.16"]],
        "Metadata Time": [
            ["event", "experiment time", "system time", "system time text"],
            ["START", 0.0, START, "2024-03-05 11:00:00.000 UTC+01:00"],
        ],
    }
    recording = read(workbook(tmp_path / "walk.xls", sheets))
    assert_is_the_movement(recording, start=START)
    np.testing.assert_allclose(recording.samples.values[:, 3:], SPIN, atol=1e-5)
    assert (recording.name, recording.format, recording.warnings) == ("walk", "phyphox", [])
