"""Requests that are too large, too deep or too frequent."""

import asyncio
import gzip
import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from fastapi import HTTPException

from actistream_services.gateway import limits
from actistream_services.gateway.body import BodyReader
from actistream_services.gateway.callers import Callers
from actistream_services.gateway.registry import Registry
from actistream_services.gateway.router import Call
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


def test_a_backlog_in_one_second_batches_is_not_held_up(phone):
    def send(second):
        return phone.post("samples", second_of_samples(second)).status_code

    with ThreadPoolExecutor(20) as pool:
        assert set(pool.map(send, range(2 * limits.REQUEST_BURST))) == {200}


def status_of_reading(folder, *pieces, backlog_bytes=0):
    """That of a body whose pieces come, and then nothing more. The last is None if it is whole."""
    registry = Registry(folder / f"{len(list(folder.iterdir()))}.json")
    arriving = asyncio.Queue()
    for piece in pieces:
        arriving.put_nowait(
            {"type": "http.request", "body": piece or b"", "more_body": bool(piece)}
        )
    call = Call({"headers": [(b"authorization", registry.add("a").encode())]}, arriving.get)

    async def read():
        phone = Callers(registry).admit(call)
        phone.backlog_bytes.spend(backlog_bytes)
        try:
            await BodyReader().read(call, phone)
        except HTTPException as error:
            return error.status_code
        return 200

    return asyncio.run(read())


def test_live_batches_pass_while_a_backlog_must_wait(tmp_path):
    spent = {"backlog_bytes": 2 * limits.BYTE_BURST}
    assert status_of_reading(tmp_path, b" " * 30_000, None, **spent) == 200
    assert status_of_reading(tmp_path, b" " * 100_000, None, **spent) == 429
    assert status_of_reading(tmp_path, b" " * 100_000, None) == 200


def test_a_body_that_stalls_is_given_up(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "BODY_TIMEOUT_S", 0.05)
    assert status_of_reading(tmp_path, b"{") == 408
