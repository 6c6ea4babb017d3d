"""One-second batches that a gateway takes for each second of its processor time, on real Kafka.

Each simulated phone has its own token and connection, and posts once a second. An activity is
published for each batch, as a worker would, since the gateway reads those too. The live page
follows the same traffic. Also gives the bytes that a batch takes in the samples topic.

    python -m actistream_research.benchmarks.gateway [RECORDINGS] [--phones N] [--broker HOST:PORT]
"""

import argparse
import asyncio
import json
import sys
import tempfile
import time
import uuid
from collections import Counter
from collections.abc import Awaitable, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

import aiohttp
import numpy as np
import psutil
from confluent_kafka import Consumer, Producer, TopicPartition

from actistream_research.benchmarks.gateway_requests import FORMS, Form, SignalPool
from actistream_schemas import ActivityMessage
from actistream_services.children import LOOPBACK, Child, free_ports, is_listening
from actistream_services.gateway.registry import NewDevice, Registry
from actistream_services.kafka.admin import delete_topics, ensure_topics
from actistream_services.kafka.local_broker import LocalBroker
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.web.server import allow_many_connections

WARM_UP_S = 3
START_S = 1_750_000_000


class Phones:
    """A fleet whose phones each have a token and a connection, and post once a second."""

    def __init__(self, tokens: dict[str, str], port: int, kafka: KafkaSettings) -> None:
        self.statuses: Counter[int] = Counter()
        self._tokens = tokens
        self._sessions = [aiohttp.ClientSession() for _ in tokens]
        self._url = f"http://{LOOPBACK}:{port}/v1/"
        self._activities = kafka.topics.activities
        self._producer = Producer(kafka.producer_config())
        self._second = START_S

    def __len__(self) -> int:
        return len(self._tokens)

    def bodies(self, form: Form, signal: SignalPool, seconds: int) -> list[dict[int, bytes]]:
        """Each phone's next requests, by their second."""
        first, self._second = self._second, self._second + seconds
        return [
            {second: form.body(signal, second) for second in range(first, self._second)}
            for _ in self._tokens
        ]

    async def send(self, form: Form, bodies: list[dict[int, bytes]]) -> None:
        encoding = "gzip" if form.packed else "identity"

        async def phone(
            name: str, session: aiohttp.ClientSession, own: dict[int, bytes], due: float
        ) -> None:
            headers = {"Authorization": self._tokens[name], "Content-Encoding": encoding}
            for n, (second, body) in enumerate(own.items()):
                await asyncio.sleep(due + n - time.monotonic())
                async with session.post(self._url + form.route, data=body, headers=headers) as got:
                    await got.read()
                self.statuses[got.status] += 1
                self._publish_activity(name, second)

        starts = time.monotonic() + np.arange(len(self)) / len(self)
        await asyncio.gather(*map(phone, self._tokens, self._sessions, bodies, starts.tolist()))
        self._producer.flush()

    async def close(self) -> None:
        await asyncio.gather(*(session.close() for session in self._sessions))

    def _publish_activity(self, name: str, second: int) -> None:
        frame = ActivityMessage(
            device=name,
            seq=0,
            activity="walking",
            confidence=1,
            start=second - 2,
            end=second + 1,
            decided_at=second + 1,
        )
        self._producer.produce(self._activities, frame.to_bytes(), name)


def stored_since(kafka: KafkaSettings, since: float) -> tuple[int, int]:
    """The messages in `samples` from that Unix time on, and their bytes as the broker has them."""
    topic, received = kafka.topics.samples, []
    settings = {
        "group.id": f"{kafka.topic_prefix}.bytes",
        "enable.auto.commit": False,
        "enable.partition.eof": True,
        "statistics.interval.ms": 100,
        "stats_cb": lambda text: received.append(json.loads(text)["rx_bytes"]),
    }
    with closing(Consumer(kafka.client_config() | settings)) as consumer:
        partitions = consumer.list_topics(topic).topics[topic].partitions
        starts = [TopicPartition(topic, index, int(since * 1000)) for index in partitions]
        consumer.assign(consumer.offsets_for_times(starts))
        messages, unfinished = 0, len(starts)
        while unfinished:
            if (record := consumer.poll(1)) is not None:
                messages += not record.error()
                unfinished -= bool(record.error())
        reports = len(received)
        while len(received) < reports + 2:
            consumer.poll(0.1)
        return messages, received[-1]


async def cpu_s_during(work: Awaitable[None], servers: Sequence[psutil.Process]) -> list[float]:
    """User and system time, of all threads."""
    before = [sum(server.cpu_times()[:2]) for server in servers]
    await work
    await asyncio.sleep(1)
    return [sum(s.cpu_times()[:2]) - spent for s, spent in zip(servers, before, strict=True)]


async def measure(
    phones: Phones, kafka: KafkaSettings, servers: list[psutil.Process], given: argparse.Namespace
) -> None:
    signal, batches = SignalPool(given.recordings), len(phones) * given.seconds
    print(f"{'':30}{'batches a CPU-second':>20}{'bytes in':>10}{'sent a':>8}")
    print(f"{'':30}{'gateway':>9}{'live page':>11}{'samples':>10}{'second':>8}")
    for title, form in list(FORMS.items())[: given.forms]:
        await phones.send(form, phones.bodies(form, signal, WARM_UP_S))
        bodies = phones.bodies(form, signal, given.seconds)
        began = time.time()
        gateway_s, live_s = await cpu_s_during(phones.send(form, bodies), servers)
        rate = batches / (time.time() - began - 1)
        messages, size = stored_since(kafka, began)
        if messages != batches or set(phones.statuses) != {200}:
            sys.exit(f"Of {batches} batches, Kafka has {messages}. Answers: {phones.statuses}")
        print(
            f"{title:30}{batches / gateway_s:9,.0f}{batches / live_s:11,.0f}"
            f"{size / batches:10,.0f}{rate:8,.0f}"
        )
    gateway_mb, live_mb = (server.memory_info().rss / 1e6 for server in servers)
    print(f"{'memory, MB':30}{gateway_mb:9.0f}{live_mb:11.0f}")
    await phones.close()


def serve(stack: ExitStack, folder: Path, port: int, *arguments: str) -> psutil.Process:
    command = [str(Path(sys.executable).with_name("actistream")), *arguments, f"--port={port}"]
    child = Child(command, folder / f"{port}.log")
    stack.callback(child.kill)
    while not is_listening(port):
        if not child.running:
            sys.exit(child.last_lines())
        time.sleep(0.1)
    return psutil.Process(child.pid)


async def main(given: argparse.Namespace) -> None:
    allow_many_connections()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        broker = given.broker or stack.enter_context(LocalBroker()).address
        kafka = KafkaSettings(broker, f"bench-{uuid.uuid4().hex[:8]}")
        ensure_topics(kafka)
        stack.callback(delete_topics, kafka)
        registry = Registry(folder / "devices.json")
        with registry.adding([NewDevice(f"phone-{n}") for n in range(given.phones)]) as tokens:
            pass
        flags = f"--broker={broker}", f"--topic-prefix={kafka.topic_prefix}"
        ports = free_ports(2)
        servers = [
            serve(stack, folder, ports[0], "gateway", f"--registry={registry.path}", *flags),
            serve(stack, folder, ports[1], "live", *flags),
        ]
        await measure(Phones(tokens, ports[0], kafka), kafka, servers, given)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", nargs="*", type=Path, help="with none, signal is simulated")
    parser.add_argument("--phones", type=int, default=1000)
    parser.add_argument("--seconds", type=int, default=10, help="of each form")
    parser.add_argument("--forms", type=int, default=len(FORMS), help="how many, from the first")
    parser.add_argument("--broker", help="a local one is started unless this is given")
    asyncio.run(main(parser.parse_args()))
