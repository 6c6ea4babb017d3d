"""One-second batches that a gateway takes for each second of its processor time, on real Kafka.

Each simulated phone has its own token and connection, and posts once a second. An activity is
published for each batch, as a worker would, since the gateway reads those too. The live page
follows the same traffic.

    python -m actistream_research.benchmarks.gateway [--phones N] [--broker HOST:PORT]
"""

import argparse
import asyncio
import gzip
import json
import sys
import tempfile
import time
import uuid
from collections import Counter
from collections.abc import Awaitable, Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import aiohttp
import numpy as np
import psutil
from confluent_kafka import Producer

from actistream_replay.simulator import RATE_HZ, simulate
from actistream_schemas import ActivityMessage
from actistream_services.children import LOOPBACK, Child, free_ports, is_listening
from actistream_services.gateway.registry import Registry
from actistream_services.gateway.sensor_logger import STANDARD_GRAVITY
from actistream_services.kafka.admin import delete_topics, ensure_topics
from actistream_services.kafka.local_broker import LocalBroker
from actistream_services.kafka.reader import read_all
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.web.server import allow_many_connections

WARM_UP_S = 3
START_S = 1_750_000_000
WALK = simulate(1, 10, [("walking", 10)]).samples.values


def own_json(second: int, rate_hz: int) -> bytes:
    x, y, z = WALK[:rate_hz].T.tolist()
    times = (second + np.arange(rate_hz) / rate_hz).tolist()
    return json.dumps({"time": times, "x": x, "y": y, "z": z}).encode()


def push(second: int, rate_hz: int) -> bytes:
    """The accelerometer and gravity, with all the digits that the app sends."""
    rows = WALK[:rate_hz] * STANDARD_GRAVITY
    gravity = rows.mean(axis=0)
    payload = [
        {
            "name": name,
            "time": second * 10**9 + i * 10**9 // rate_hz,
            "values": dict(zip("xyz", values.tolist(), strict=True)),
        }
        for i, row in enumerate(rows)
        for name, values in (("accelerometer", row - gravity), ("gravity", gravity))
    ]
    return json.dumps({"messageId": second, "sessionId": "s", "payload": payload}).encode()


class Form(NamedTuple):
    route: str
    body: Callable[[int, int], bytes]
    rate_hz: int = RATE_HZ
    packed: bool = False


FORMS = {
    "own JSON, 50 Hz": Form("samples", own_json),
    "own JSON, 50 Hz, gzip": Form("samples", own_json, packed=True),
    "Sensor Logger, 50 Hz": Form("sensor-logger", push),
    "Sensor Logger, 100 Hz": Form("sensor-logger", push, rate_hz=100),
}


class Phones:
    def __init__(self, tokens: dict[str, str], port: int, kafka: KafkaSettings) -> None:
        self.statuses: Counter[int] = Counter()
        self._tokens = tokens
        self._url = f"http://{LOOPBACK}:{port}/v1/"
        self._activities = kafka.topics.activities
        self._producer = Producer(kafka.producer_config())
        self._second = START_S

    async def send(
        self, form: Form, seconds: int, sessions: Sequence[aiohttp.ClientSession]
    ) -> None:
        bodies = {
            s: form.body(s, form.rate_hz) for s in range(self._second, self._second + seconds)
        }
        if form.packed:
            bodies = {second: gzip.compress(body) for second, body in bodies.items()}
        encoding = "gzip" if form.packed else "identity"

        async def phone(name: str, session: aiohttp.ClientSession, due: float) -> None:
            headers = {"Authorization": self._tokens[name], "Content-Encoding": encoding}
            for n, (second, body) in enumerate(bodies.items()):
                await asyncio.sleep(due + n - time.monotonic())
                async with session.post(self._url + form.route, data=body, headers=headers) as got:
                    await got.read()
                self.statuses[got.status] += 1
                self._publish_activity(name, second)

        starts = time.monotonic() + np.arange(len(sessions)) / len(sessions)
        await asyncio.gather(*map(phone, self._tokens, sessions, starts.tolist()))
        self._second += seconds
        self._producer.flush()

    def _publish_activity(self, name: str, second: int) -> None:
        times = {"start": second - 2, "end": second + 1, "decided_at": second + 1}
        frame = ActivityMessage(device=name, seq=0, activity="walking", confidence=1, **times)
        self._producer.produce(self._activities, frame.to_bytes(), name)


async def cpu_s_during(work: Awaitable[None], servers: Sequence[psutil.Process]) -> list[float]:
    """User and system time, of all threads."""
    before = [sum(server.cpu_times()[:2]) for server in servers]
    await work
    await asyncio.sleep(1)
    return [sum(s.cpu_times()[:2]) - spent for s, spent in zip(servers, before, strict=True)]


async def measure(phones: Phones, count: int, seconds: int, servers: list[psutil.Process]) -> None:
    sessions = [aiohttp.ClientSession() for _ in range(count)]
    print(f"{'batches a CPU-second':24}{'gateway':>9}{'live page':>11}{'sent a second':>15}")
    for title, form in FORMS.items():
        await phones.send(form, WARM_UP_S, sessions)
        began, batches = time.monotonic(), count * seconds
        gateway_s, live_s = await cpu_s_during(phones.send(form, seconds, sessions), servers)
        rate = batches / (time.monotonic() - began - 1)
        print(f"{title:24}{batches / gateway_s:9,.0f}{batches / live_s:11,.0f}{rate:15,.0f}")
    gateway_mb, live_mb = (server.memory_info().rss / 1e6 for server in servers)
    print(f"{'memory, MB':24}{gateway_mb:9.0f}{live_mb:11.0f}")
    await asyncio.gather(*(session.close() for session in sessions))


def serve(stack: ExitStack, folder: Path, port: int, *arguments: str) -> psutil.Process:
    command = [str(Path(sys.executable).with_name("actistream")), *arguments, f"--port={port}"]
    child = Child(command, folder / f"{port}.log")
    stack.callback(child.kill)
    while not is_listening(port):
        if not child.running:
            sys.exit(child.last_lines())
        time.sleep(0.1)
    return psutil.Process(child.pid)


def main(count: int, seconds: int, broker: str | None) -> None:
    allow_many_connections()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        broker = broker or stack.enter_context(LocalBroker()).address
        kafka = KafkaSettings(broker, f"bench-{uuid.uuid4().hex[:8]}")
        ensure_topics(kafka)
        stack.callback(delete_topics, kafka)
        registry = Registry(folder / "devices.json")
        tokens = {name: registry.add(name) for name in map("phone-{}".format, range(count))}
        flags = f"--broker={broker}", f"--topic-prefix={kafka.topic_prefix}"
        ports = free_ports(2)
        servers = [
            serve(stack, folder, ports[0], "gateway", f"--registry={registry.path}", *flags),
            serve(stack, folder, ports[1], "live", *flags),
        ]
        phones = Phones(tokens, ports[0], kafka)
        asyncio.run(measure(phones, count, seconds, servers))
        written = sum(1 for _ in read_all(kafka, kafka.topics.samples))
        print(f"answers by status: {dict(phones.statuses)}; batches in Kafka: {written}")
        if phones.statuses != {200: written}:
            sys.exit("Not every batch was taken once, so the figures do not count.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--phones", type=int, default=1000)
    parser.add_argument("--seconds", type=int, default=15, help="of each form")
    parser.add_argument("--broker", help="a local one is started unless this is given")
    given = parser.parse_args()
    main(given.phones, given.seconds, given.broker)
