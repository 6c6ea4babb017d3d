"""The Sensor Logger app's push, in every form that it takes."""

import csv
import json

import msgspec
import numpy as np
import pytest

from actistream_schemas import TagMessage
from actistream_services.gateway.registry import Platform
from actistream_services.gateway.sensor_logger import STANDARD_GRAVITY, Push, SensorLogger

START_S = 1_750_000_000
G = STANDARD_GRAVITY


def readings(name, xyz, first=0, count=5):
    times = (START_S * 10**9 + 20_000_000 * i for i in range(first, first + count))
    return [{"name": name, "time": t, "values": dict(zip("xyz", xyz, strict=True))} for t in times]


def push(*sensors, session="first"):
    mixed = sorted((r for sensor in sensors for r in sensor), key=lambda r: r["time"])
    return {"messageId": 0, "sessionId": session, "deviceId": "app-id", "payload": mixed}


def convert(logger, *sensors, **options):
    return logger.convert(msgspec.convert(push(*sensors, **options), Push), "phone", teach=False)


@pytest.mark.parametrize(
    ("platform", "sensors"),
    [
        ("android", {"accelerometer": (G / 2, 0, 0), "gravity": (0, 0, G)}),
        ("android", {"totalacceleration": (G / 2, 0, G)}),
        ("android", {"totalacceleration": (G / 2, 0, G), "accelerometer": (G / 2, 0, 0)}),
        ("android", {"accelerometeruncalibrated": (G / 2, 0, G), "accelerometer": (G / 2, 0, 0)}),
        ("ios", {"accelerometer": (-G / 2, 0, 0), "gravity": (0, 0, -G)}),
        ("ios", {"accelerometeruncalibrated": (-0.5, 0, -1)}),
        ("ios-standardised", {"accelerometer": (G / 2, 0, 0), "gravity": (0, 0, G)}),
        ("ios-standardised", {"accelerometeruncalibrated": (G / 2, 0, G)}),
    ],
)
def test_every_source_gives_g_with_gravity_in_androids_sign(platform, sensors):
    batch = convert(SensorLogger(Platform(platform)), *(readings(*s) for s in sensors.items()))
    assert batch.hint is None
    assert batch.columns[0] == pytest.approx(START_S + np.arange(5) / 50, abs=1e-6, rel=0)
    assert np.transpose(batch.columns[1:]) == pytest.approx(np.tile([0.5, 0, 1], (5, 1)))


def test_gravity_bridges_the_edge_of_a_batch_but_not_a_long_time_or_a_new_recording():
    logger, still = SensorLogger(Platform.ANDROID), (0, 0, 0)
    convert(logger, readings("accelerometer", still), readings("gravity", (0, 0, G)))
    assert convert(logger, readings("accelerometer", still, first=5)).columns[3] == [1] * 5
    assert "Gravity" in convert(logger, readings("accelerometer", still, first=500)).hint
    assert "Gravity" in convert(logger, readings("accelerometer", still), session="next").hint


def test_a_push_reaches_kafka_with_its_gyroscope_and_without_its_other_sensors(gateway):
    phone = gateway.add(platform=Platform.IOS)
    place = [{"name": "location", "time": START_S * 10**9, "values": {"latitude": 51.5}}]
    sensors = {"accelerometer": (0, 0, 0), "gravity": (0, 0, -G), "gyroscope": (1, 2, 3)}
    body = push(place, *(readings(*sensor) for sensor in sensors.items()))
    for _ in range(2):
        answer = gateway.http.post(f"/v1/sensor-logger?token={phone.token}", json=body)
        assert answer.json() == {"samples": 5, "tags": 0}
    [message] = phone.written()
    assert [column[0] for column in message.columns()] == [START_S, 0, 0, 1, 1, 2, 3]


def test_the_test_button_is_answered_and_writes_nothing(phone):
    assert phone.post("sensor-logger", {"payload": [{"name": "test"}]}).status_code == 200
    assert phone.written() == []


def test_annotations_become_tags_that_teach_only_when_asked(phone):
    notes = [
        {"name": "annotation", "time": START_S * 10**9, "values": {"text": text}}
        for text in (" brisk\nwalk ", "")
    ]
    phone.post("sensor-logger", push(notes))
    phone.post("sensor-logger?teach=true", push(notes))
    assert phone.written("tags") == [
        TagMessage(device=phone.name, start=START_S, activity="brisk walk", teach=teach)
        for teach in (False, True)
    ]


@pytest.mark.parametrize(
    ("platform", "sensor", "hint"),
    [
        ("android", ("accelerometer", (0, 0, 0)), "Turn on Gravity"),
        ("android", ("magnetometer", (1, 2, 3)), "Turn on Accelerometer and Gravity"),
        ("android", ("accelerometeruncalibrated", (0, 0, -1)), "--platform ios."),
        ("ios", ("accelerometeruncalibrated", (0, 0, G)), "android or ios-standardised"),
    ],
)
def test_an_unusable_push_gets_a_hint_that_the_app_shows(gateway, platform, sensor, hint):
    phone = gateway.add(platform=Platform(platform))
    answer = phone.post("sensor-logger", push(readings(*sensor)))
    assert answer.status_code == 499
    assert answer.headers["content-type"].startswith("text/plain")
    assert hint in answer.text
    assert phone.written() == []


@pytest.mark.parametrize("platform", ["android", "ios"])
def test_real_recordings_pushed_by_the_second_give_their_known_readings(data, platform):
    folder = data / "exports" / f"sensor_logger_{platform}"
    seconds = {}
    for name in ("Accelerometer", "AccelerometerUncalibrated", "Gravity"):
        if (path := folder / f"{name}.csv").exists():
            for row in csv.DictReader(path.read_text().splitlines()):
                reading = {"name": name.lower(), "time": int(row["time"]), "values": row}
                seconds.setdefault(reading["time"] // 10**9, []).append(reading)
    logger = SensorLogger(Platform(platform))
    rows = np.hstack([convert(logger, second).columns for second in seconds.values()])
    known = json.loads((data / "exports" / "expected.json").read_text())[folder.name]
    assert rows[1:].mean(axis=1) == pytest.approx(known["mean_g"], abs=0.003)


def note(text, second):
    return [{"name": "annotation", "time": (START_S + second) * 10**9, "values": {"text": text}}]


def lying(second):
    return readings("totalacceleration", (0, 0, G), first=50 * second, count=50)


def spans(tags):
    return [(t.activity, t.start - START_S, t.end and round(t.end - START_S, 2)) for t in tags]


def test_the_last_annotation_ends_with_its_own_recording(phone):
    phone.post("sensor-logger?teach=true", push(lying(0), note("still", 0)))
    phone.post("sensor-logger?teach=true", push(lying(1), note("walking", 1)))
    for session, second in [("first", 2), ("next", 60), ("next", 61), ("first", 3), ("next", 62)]:
        phone.post("sensor-logger", push(lying(second), session=session))
    tags = phone.written("tags")
    assert spans(tags) == [("still", 0, None), *(("walking", 1, end) for end in (None, 2.98, 3.98))]
    assert all(tag.teach for tag in tags)


def test_a_backlog_does_not_end_a_live_annotation_and_its_own_never_runs_on():
    logger = SensorLogger(Platform.ANDROID)
    convert(logger, lying(100), note("live", 100), session="today")
    old = convert(logger, lying(0), note("old", 0), session="yesterday")
    assert spans(old.tags)[-1] == ("old", 0, 0.98)
    # Until Kafka has the end, it is given again.
    assert spans(convert(logger, lying(101), session="today").tags) == [("old", 0, 0.98)]
    logger.note_written(old.tags)
    assert convert(logger, lying(102), session="today").tags == []


@pytest.mark.parametrize("seed", range(5))
def test_batches_their_order_and_another_recording_change_no_sample(seed):
    random, logger = np.random.default_rng(seed), SensorLogger(Platform.IOS)
    pairs = [
        readings("accelerometer", random.normal(size=3).tolist(), n, 1)
        + readings("gravity", random.normal(size=3).tolist(), n, 1)
        for n in range(200)
    ]
    whole = np.transpose(convert(SensorLogger(Platform.IOS), *pairs).columns).tolist()
    parts = np.split(np.arange(200), np.sort(random.choice(np.arange(1, 200), 9, replace=False)))
    found = []
    for n in random.permutation(10):
        found += np.transpose(convert(logger, *(pairs[i] for i in parts[n])).columns).tolist()
        convert(logger, lying(-500), session="backlog")
    assert sorted(found) == whole


def test_a_reading_finds_its_gravity_in_a_push_that_overtook_its_own():
    logger = SensorLogger(Platform.ANDROID)
    convert(
        logger, readings("gravity", (0, G, 0), first=4), readings("accelerometer", (0, 0, 0), 5)
    )
    convert(logger, lying(-500), session="backlog")
    late = convert(
        logger, readings("accelerometer", (0, 0, 0)), readings("gravity", (0, 0, G), 0, 4)
    )
    assert late.columns[2:] == [[0, 0, 0, 0, 1], [1, 1, 1, 1, 0]]
