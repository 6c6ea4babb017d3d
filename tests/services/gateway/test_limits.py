"""Requests that are too large, too deep or too frequent."""

import gzip
import json

import pytest

from actistream_services.gateway import limits
from support.servers import second_of_samples
from support.waiting import wait_until

GZIP = {"Content-Encoding": "gzip"}
PACKED = gzip.compress(json.dumps(second_of_samples()).encode())


def test_too_many_bytes_are_refused_declared_or_not_packed_or_not(phone):
    spaces = b" " * (limits.BODY_BYTES + 1)
    answers = [
        phone.post("samples", content=spaces),
        phone.post("samples", content=iter([spaces])),
        phone.post("sensor-logger", content=gzip.compress(spaces, 1), headers=GZIP),
    ]
    assert [answer.status_code for answer in answers] == [413] * 3
    assert "32 MiB" in answers[2].text
    assert phone.post("samples", second_of_samples()).status_code == 200


def test_too_many_samples_values_or_tags_are_refused_whole(phone):
    column = [0] * (limits.SAMPLES + 1)
    tags = [{"start": start, "activity": "walking"} for start in range(limits.TAGS + 1)]
    answers = [
        phone.post("samples", {"time": column, "x": column, "y": column, "z": column}),
        phone.post("samples", content=b"[" + b"[]," * limits.BODY_VALUES + b"0]"),
        phone.post("tags", tags),
    ]
    assert [answer.status_code for answer in answers] == [413] * 3
    assert phone.written() == phone.written("tags") == []


@pytest.mark.parametrize("route", ["samples", "tags", "end", "sensor-logger"])
def test_deep_nesting_is_refused(phone, route):
    answer = phone.post(route, content=b'{"extra":' + b"[" * 50_000 + b"]" * 50_000 + b"}")
    assert answer.status_code == 400
    assert "recursion limit" in answer.text


@pytest.mark.parametrize(
    ("body", "encoding", "status", "cause"),
    [
        (PACKED[:-9], "gzip", 400, "cut off"),
        (PACKED + b"more", "gzip", 400, "goes on after"),
        (b"{}", "gzip", 400, "not sound gzip"),
        (PACKED, "br", 415, "gzip"),
    ],
    ids=["cut", "trailing", "plain", "other"],
)
def test_bad_packing_is_named(phone, body, encoding, status, cause):
    answer = phone.post("samples", content=body, headers={"Content-Encoding": encoding})
    assert (answer.status_code, cause in answer.text) == (status, True)


def test_a_device_that_sends_too_often_waits_and_others_do_not(gateway, phone):
    allowed = 0
    while (answer := phone.status()).status_code == 200:
        allowed += 1
        assert allowed < 20 * limits.REQUEST_BURST
    assert (answer.status_code, answer.headers["Retry-After"]) == (429, "1")
    assert allowed >= limits.REQUEST_BURST
    assert gateway.add().status().status_code == 200
    wait_until(lambda: phone.status().status_code == 200)


def test_an_overdrawn_allowance_says_how_long_to_wait():
    allowance = limits.Allowance(per_s=1, burst=100)
    assert allowance.wait_s() == 0
    allowance.spend(1099)
    assert allowance.wait_s() == pytest.approx(1000, abs=30)
