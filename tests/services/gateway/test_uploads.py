"""Our own JSON, from a request to Kafka."""

import gzip
import json
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pydantic import ValidationError

from actistream_schemas import EndMessage, SamplesMessage, TagMessage
from actistream_schemas.inputs import MAX_MESSAGE_BYTES
from actistream_services.gateway.batch import Batch
from actistream_services.gateway.uploads import SAMPLES, read_samples
from support.servers import second_of_samples

SECOND = second_of_samples()


def test_a_batch_is_in_kafka_by_the_time_it_is_answered(phone):
    answer = phone.post("samples", SECOND)
    assert (answer.status_code, answer.json()) == (200, {"samples": 50, "tags": 0})
    assert phone.written() == [SamplesMessage(device=phone.name, **SECOND)]


def test_one_sample_a_gyroscope_and_missing_values_are_taken(phone):
    phone.post("samples", {"time": 1, "x": 0, "y": 0, "z": 1, "gx": 2, "gy": 3, "gz": 4})
    phone.post("samples", content=b'{"time": [2, 3], "x": [NaN, 0], "y": [null, 0], "z": [1, 1]}')
    assert [message.columns() for message in phone.written()] == [
        [[1], [0], [0], [1], [2], [3], [4]],
        [[2, 3], [None, 0], [None, 0], [1, 1]],
    ]


def test_a_resent_batch_is_written_once_however_it_is_packed(phone):
    packed = gzip.compress(json.dumps(SECOND, indent=1).encode())
    first = phone.post("samples", content=packed, headers={"Content-Encoding": "gzip"})
    again = phone.post("samples", SECOND | {"device": phone.name})
    assert first.json() == again.json() == {"samples": 50, "tags": 0}
    assert len(phone.written()) == 1


def test_an_hour_at_once_becomes_messages_that_fit_and_counts_once(phone):
    draw = random.Random(1)
    hour = {"time": [1_750_000_000 + i / 50 for i in range(180_000)]}
    hour |= {axis: [-draw.random() / 7e5] * 180_000 for axis in ("x", "y", "z", "gx", "gy", "gz")}
    body = json.dumps(hour, separators=",:").encode()
    for _ in range(2):
        assert phone.post("samples", content=body).json()["samples"] == 180_000
    written = phone.written()
    assert [time for message in written for time in message.time] == hour["time"]
    assert max(len(message.to_bytes()) for message in written) <= MAX_MESSAGE_BYTES


def test_tags_go_to_their_topic_and_the_end_follows_the_samples(phone):
    one = {"start": 5, "activity": "walking", "teach": True}
    diary = {"start": 0, "end": 9, "activity": "cooking", "level": "routine", "place": "home"}
    assert phone.post("tags", one).json()["tags"] == 1
    assert phone.post("tags", [diary, one]).json()["tags"] == 2
    phone.post("samples", SECOND)
    assert phone.post("end").status_code == 200
    assert phone.written("tags") == [TagMessage(device=phone.name, **t) for t in (one, diary, one)]
    assert phone.written()[1:] == [EndMessage(device=phone.name)]


def test_phones_that_send_together_keep_their_own_order(gateway):
    def send(phone):
        return [phone.post("samples", second_of_samples(n)).status_code for n in range(10)]

    phones = [gateway.add() for _ in range(4)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(send, phones)) == [[200] * 10] * 4
    for phone in phones:
        assert [message.time[0] for message in phone.written()] == list(range(10))


@pytest.mark.parametrize(
    ("route", "body", "cause"),
    [
        ("samples", SECOND | {"x": [0]}, "differ in length"),
        ("samples", SECOND | {"gx": SECOND["x"]}, "all of gx, gy and gz"),
        ("samples", SECOND | {"z": ["up"] * 50}, "z.0: Input should be a valid number"),
        ("samples", {"time": [], "x": [], "y": [], "z": []}, "time: List should have at least 1"),
        ("samples", second_of_samples(1_750_000_000_000), "must be in seconds"),
        ("samples", SECOND | {"version": 2}, "version"),
        ("samples", SECOND | {"type": "forget"}, "type"),
        ("samples", [], "should be an object"),
        ("tags", {"start": 2, "end": 1, "activity": "walking"}, "end must be after start"),
        ("tags", [{"start": 1, "activity": "a"}, {"start": 2}], "1.activity: Field required"),
        ("tags", {"start": 1, "activity": "\x1b[2J"}, "activity"),
        ("end", {"type": "forget"}, "type"),
    ],
)
def test_a_malformed_request_is_told_why(phone, route, body, cause):
    answer = phone.post(route, body)
    assert answer.status_code == 400
    assert cause in answer.json()["detail"]


def test_no_damage_to_a_request_makes_the_gateway_fail(phone):
    draw = random.Random(2)
    reading = {"name": "totalacceleration", "time": 1e18, "values": {"x": 0, "y": 0, "z": 9.8}}
    note = {"name": "annotation", "time": 1e18, "values": {"text": "walking"}}
    sound = {
        "samples": {"time": [1, 2], "x": [0, 0], "y": [0, 0], "z": [1, 1]},
        "tags": [{"start": 1, "end": 2, "activity": "walking"}],
        "sensor-logger": {"sessionId": "s", "payload": [reading, note]},
    }
    junk = [None, True, "", "x", "\ud800", [], [[1, 2]], {}, {"x": []}, -1, 1e308, 10**400]

    def damaged(value):
        if draw.random() < 0.12:
            return draw.choice([*junk, float("nan"), float("inf")])
        if isinstance(value, dict):
            return {key: damaged(part) for key, part in value.items() if draw.random() > 0.04}
        return [damaged(part) for part in value] if isinstance(value, list) else value

    statuses = {
        phone.post(route, content=json.dumps(damaged(body))).status_code
        for route, body in sound.items()
        for _ in range(120)
    }
    assert {200, 400} <= statuses <= {200, 400, 499}


def test_a_tag_is_deleted_by_its_start(phone, gateway):
    def delete(**query):
        return gateway.http.delete("/v1/tags", params=query, headers=phone.headers)

    assert delete(start=1750000000.123456, level="routine").json() == {"samples": 0, "tags": 1}
    [tag] = phone.written("tags")
    assert (tag.start, tag.level, tag.deleted) == (1750000000.123456, "routine", True)
    for query in ({}, {"start": "nan"}, {"start": "soon"}, {"start": 1, "level": "other"}):
        assert delete(**query).status_code == 400
    assert gateway.http.delete("/v1/tags?start=1").status_code == 401


def test_rebatched_overtaken_and_old_samples_are_all_written(phone):
    def part(first, last):
        return {name: column[first:last] for name, column in SECOND.items()}

    old = second_of_samples(1_749_000_000)
    bodies = [part(25, 50), old, part(0, 25), part(10, 40), second_of_samples(1_749_000_001)]
    assert [phone.post("samples", body).status_code for body in bodies] == [200] * 5
    assert [message.time for message in phone.written()] == [body["time"] for body in bodies]


@pytest.mark.parametrize("seed", range(20))
def test_numbers_are_written_to_four_decimals(seed):
    draw = np.random.default_rng(seed)
    shape = draw.choice([4, 7]), draw.integers(1, 60)
    table = draw.normal(size=shape) * 10.0 ** draw.integers(-6, 10, shape)
    odd = draw.choice([0, -0.0, 1, -10, 0.99996, np.nan, -np.inf, 1.7e18, -1.7e308], shape)
    table = np.where(draw.random(shape) < 0.3, odd, table)
    [message] = Batch(table).sample_messages('Zoë "1"')
    parsed = SamplesMessage.model_validate_json(message)
    found, usual = np.array(parsed.columns(), float), np.abs(table) < 1e12
    assert parsed.device == 'Zoë "1"'
    assert found[usual].tolist() == table[usual].round(4).tolist()
    assert found == pytest.approx(
        np.where(np.isinf(table), np.nan, table), abs=1e-4, rel=1e-9, nan_ok=True
    )


def test_the_longest_numbers_fit_in_a_message():
    messages = Batch(np.full((7, 3000), -1.2345678912345678e300)).sample_messages("🙂" * 128)
    assert max(map(len, messages)) <= MAX_MESSAGE_BYTES


def test_the_quick_reader_agrees_with_the_schema():
    draw = random.Random(3)
    junk = [None, True, "", "a", "b", 1, 2, 1.0, [], [1], [1, 2], [1, None], [2e11, 3e11], ["1", 2]]
    names = ["time", "x", "gx", "gy", "gz", "device", "version", "type", "other"]
    accepted = 0
    for _ in range(2000):
        fields = dict.fromkeys(["time", *"xyz", *draw.choice([[], ["gx", "gy", "gz"]])], (1, 2.5))
        fields |= {draw.choice(names): draw.choice(junk) for _ in range(draw.randrange(3))}
        body = json.dumps(fields).encode()
        try:
            expected = SAMPLES.validate_json(body)
        except ValidationError:
            with pytest.raises(ValidationError):
                read_samples(body, "a")
        else:
            named, table = read_samples(body, "a")
            assert (named or "a") == (expected.device or "a")
            assert np.array_equal(table, np.array(expected.columns(), float), equal_nan=True)
            accepted += 1
    assert accepted > 500
