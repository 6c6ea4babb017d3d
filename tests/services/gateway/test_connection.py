"""Requests get the same answers, in order, however their bytes fall into packets."""

import asyncio
import gzip
import json
import random
import re
import socket
import time
from itertools import pairwise

import httpx
import pytest

from actistream_schemas import EndMessage
from actistream_services.gateway.writer import Writer
from actistream_services.kafka.admin import ensure_topics
from actistream_services.kafka.reader import read_all
from support.servers import second_of_samples


def request(phone, body, *headers, route="samples"):
    sized = any(header.startswith(("Transfer", "Content-Length")) for header in headers)
    lines = [f"POST /v1/{route} HTTP/1.1", "Host: a", f"Authorization: {phone.token}", *headers]
    lines += [] if sized else [f"Content-Length: {len(body)}"]
    return "\r\n".join([*lines, "", ""]).encode() + body


def second(start):
    return json.dumps(second_of_samples(start)).encode()


def exchange(gateway, packets):
    """All that the gateway says before it closes the connection, but for its dates."""
    with socket.create_connection(("127.0.0.1", httpx.URL(gateway.url).port), 120) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for packet, pause_s in packets:
            connection.sendall(packet)
            time.sleep(pause_s)
        return re.sub(rb"date: .*\r\n", b"", connection.makefile("rb").read())


def statuses(answers):
    return [int(status) for status in re.findall(rb"HTTP/1.1 (\d+)", answers)]


def test_packets_and_pipelining_change_no_answer(gateway):
    def said(cut):
        phone = gateway.add()
        inner = request(phone, b"{}", route="end")
        chunked = b"%x\r\n%b\r\n0\r\n\r\n" % (len(second(2)), second(2))
        requests = [
            request(phone, second(0)),
            request(phone, gzip.compress(second(1)), "Content-Encoding: gzip"),
            request(phone, chunked, "Transfer-Encoding: chunked"),
            request(phone, b"", f"Content-Length: {len(inner)}"),
            inner,  # This is the body of the one before, and no request.
            request(phone, b"{}", route="nowhere"),
            request(phone, second(3), route="samples?token=wrong"),
            request(phone, second(4), "Connection: close"),
        ]
        answers = exchange(gateway, cut(requests))
        assert [message.time[0] for message in phone.written()] == [0, 1, 2, 3, 4]
        return answers

    def at_random(requests):
        data, draw = b"".join(requests), random.Random(0)
        edges = [0, *sorted(draw.sample(range(len(data)), 15)), len(data)]
        return [(data[a:b], 0.003) for a, b in pairwise(edges)]

    together = said(lambda requests: [(b"".join(requests), 0)])
    assert statuses(together) == [200, 200, 200, 400, 404, 200, 200]
    assert said(lambda requests: [(each, 0.08) for each in requests]) == together
    assert said(lambda requests: [(each, 0.003) for each in requests]) == together
    assert said(at_random) == together


@pytest.mark.parametrize("other", ["Content-Length: 1", "Transfer-Encoding: chunked"])
def test_a_request_of_two_lengths_is_refused(gateway, phone, other):
    twice = request(phone, second(0), other, f"Content-Length: {len(second(0))}")
    assert statuses(exchange(gateway, [(twice, 0)])) == [400]
    assert phone.written() == []


def test_a_busy_writer_keeps_each_keys_order_and_acknowledges_all(kafka):
    ensure_topics(kafka)

    async def write_all():
        writer, busy = Writer(kafka), []
        for turn in range(3):
            ends = [EndMessage(device=f"phone-{n}", after=turn) for n in range(40)]
            writes = (writer.write(e.device, [(kafka.topics.samples, e.to_bytes())]) for e in ends)
            assert await asyncio.gather(*writes) == [[True]] * 40
            busy.append(writer.busy)
        await writer.write("alone", [(kafka.topics.tags, b"")])
        return [*busy, writer.busy]

    assert asyncio.run(write_all()) == [True, True, True, False]
    written = sorted(read_all(kafka, kafka.topics.samples), key=lambda end: end.device)
    assert [end.after for end in written] == [0, 1, 2] * 40
