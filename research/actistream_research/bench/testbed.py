"""Fresh topics with real worker processes on them, and the means to watch those."""

import os
import sys
import tempfile
import time
import urllib.request
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import psutil
from confluent_kafka import Producer
from prometheus_client.parser import text_string_to_metric_families

from actistream.errors import ActistreamError
from actistream.stages import Settings
from actistream_research.bench import floor
from actistream_services.children import LOOPBACK, Child, free_ports, variables_of
from actistream_services.kafka.admin import delete_topics, ensure_topics
from actistream_services.kafka.settings import KafkaSettings

PATIENCE_S = 300
"""How long nothing may happen before the bench gives up."""

_LONGEST_POLL_S = 10.0
_OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def cpu_seconds(pid: int) -> float:
    """Of all its threads, in user and kernel mode."""
    times = psutil.Process(pid).cpu_times()
    return times.user + times.system


class WorkerProcess(Child):
    def __init__(self, kafka: KafkaSettings, settings: Settings, folder: Path) -> None:
        [self._port] = free_ports(1)
        command = [sys.executable, "-P", "-m", "actistream_cli", "worker"]
        command += [f"--port={self._port}", "--silence-s=3600", "--idle-s=3600"]
        environment = {
            name: value for name, value in os.environ.items() if not name.startswith("ACTISTREAM_")
        }
        environment |= variables_of(vars(kafka) | vars(settings))
        super().__init__(command, folder / f"{self._port}.log", environment)

    def get(self, path: str) -> str:
        """The page, or nothing unless it is served and well."""
        if not self.running:
            raise ActistreamError(f"A worker stopped:\n{self.last_lines()}")
        try:
            with _OPENER.open(f"http://{LOOPBACK}:{self._port}{path}", timeout=60) as answer:
                return answer.read().decode()
        except OSError:
            return ""

    def series(self, name: str) -> Iterator[tuple[dict[str, str], float]]:
        for family in text_string_to_metric_families(self.get("/metrics")):
            yield from ((s.labels, s.value) for s in family.samples if s.name == name)


@dataclass
class Testbed:
    kafka: KafkaSettings
    workers: list[WorkerProcess]

    def cpu_seconds(self) -> float:
        return sum(cpu_seconds(worker.pid) for worker in self.workers)

    def memory_bytes(self) -> int:
        return sum(psutil.Process(worker.pid).memory_info().rss for worker in self.workers)

    def total(self, metric: str) -> float:
        return sum(value for w in self.workers for _, value in w.series(f"actistream_{metric}"))

    def stage_seconds(self) -> dict[str, float]:
        seconds: dict[str, float] = {}
        for worker in self.workers:
            for labels, value in worker.series("actistream_stage_duration_seconds_sum"):
                seconds[labels["stage"]] = seconds.get(labels["stage"], 0.0) + value
        return seconds

    def send(self, messages: Iterable[tuple[float, bytes, bytes]], began: float = 0.0) -> None:
        """Each message is held until its time after `began`, on the monotonic clock."""
        producer = Producer(
            self.kafka.producer_config()
            | {"compression.type": "lz4", "queue.buffering.max.kbytes": 32 * 1024}
        )
        for due_s, key, value in messages:
            if began and (wait_s := began + due_s - time.monotonic()) > 0:
                time.sleep(wait_s)
            while not _produced(producer, self.kafka.topics.samples, key, value):
                producer.poll(0.05)
        if producer.flush(PATIENCE_S):
            raise ActistreamError(f"Kafka at {self.kafka.broker} did not take the messages.")

    def wait_processed(self, messages: int) -> None:
        """Until the workers have committed this many.

        A scrape costs them time for each phone, so it asks again only after half of the time that
        seems to be left.
        """
        began = progress_at = time.monotonic()
        first = done = self.total("messages_total")
        while done < messages:
            waited_s = time.monotonic() - began
            left_s = waited_s * (messages - done) / (done - first) if done > first else 0.0
            time.sleep(max(0.5, min(left_s / 2, waited_s, _LONGEST_POLL_S)))
            before, done = done, self.total("messages_total")
            if done > before:
                progress_at = time.monotonic()
            elif time.monotonic() - progress_at > PATIENCE_S:
                raise ActistreamError(f"The workers processed {done:.0f} of {messages} messages.")


@contextmanager
def beside_the_floor(testbed: Testbed) -> Iterator[Child]:
    """A process that reads the same samples as the workers, and does the least with them."""
    kafka, topics = testbed.kafka, testbed.kafka.topics
    # The bench's input is all sound, so the workers leave `rejects` to the floor's answers.
    command = [
        sys.executable,
        "-P",
        "-m",
        floor.__name__,
        kafka.broker,
        topics.samples,
        topics.rejects,
    ]
    child = Child(command, testbed.workers[0].log.with_name("floor.log"))
    try:
        _wait(lambda: floor.READY in child.last_lines() or not child.running)
        yield child
        if not child.running:
            raise ActistreamError(f"The floor stopped:\n{child.last_lines()}")
    finally:
        child.kill()


@contextmanager
def running(cluster: KafkaSettings, settings: Settings, workers: int = 1) -> Iterator[Testbed]:
    """Ready workers on topics of their own, which are deleted afterwards."""
    kafka = replace(cluster, topic_prefix=f"{cluster.topic_prefix}-bench-{uuid.uuid4().hex[:8]}")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        partitions = ensure_topics(kafka)[0].partitions
        stack.callback(delete_topics, kafka)
        testbed = Testbed(kafka, [])
        for _ in range(workers):
            testbed.workers.append(WorkerProcess(kafka, settings, folder))
            stack.callback(testbed.workers[-1].kill)
        _wait(lambda: all(worker.get("/readyz") for worker in testbed.workers))
        _wait(lambda: testbed.total("partitions") == partitions)
        yield testbed


def _wait(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        if time.monotonic() > deadline:
            raise ActistreamError(f"The workers were not ready in {PATIENCE_S} s.")
        time.sleep(0.2)


def _produced(producer: Producer, topic: str, key: bytes, value: bytes) -> bool:
    try:
        producer.produce(topic, value, key)
    except BufferError:
        return False
    producer.poll(0)
    return True
