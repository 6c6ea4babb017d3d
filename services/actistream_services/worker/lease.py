"""Holding one partition for as long as the group gives it to this worker."""

import asyncio
import logging
import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

from confluent_kafka import KafkaError, KafkaException

from actistream.errors import ActistreamError
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.metrics import Metrics
from actistream_services.worker.logs import event
from actistream_services.worker.options import WorkerOptions
from actistream_services.worker.partition import Partition
from actistream_services.worker.recovery import Recovery
from actistream_services.worker.writer import Writer

Value = TypeVar("Value")

COMMIT_EVERY_S = 0.25
_SLOW_COMMIT_S = 2.0
_OUT_OF_TOUCH_S = 3.0
# Long enough for a heartbeat to tell us if we were fenced because the partition has moved on.
_RETRY_S = 2.0
_FORBIDDEN = (
    KafkaError.TRANSACTIONAL_ID_AUTHORIZATION_FAILED,
    KafkaError.TOPIC_AUTHORIZATION_FAILED,
    KafkaError.CLUSTER_AUTHORIZATION_FAILED,
)


@dataclass(frozen=True)
class Context:
    """What a worker's leases share. `between_rounds` is held while jobs are in the stages."""

    kafka: KafkaSettings
    options: WorkerOptions
    recovery: Recovery
    metrics: Metrics
    between_rounds: asyncio.Lock = field(default_factory=asyncio.Lock)


class Lease:
    def __init__(self, number: int, context: Context) -> None:
        self.number = number
        self.partition: Partition | None = None
        self.unfetched = 0
        self._context = context
        self._thread = ThreadPoolExecutor(1, f"partition-{number}")
        self._draining = asyncio.Event()
        self._committing_since = math.inf
        self._kafka_heard_at = self._in_touch_since = self._tidied_at = -math.inf
        self.progress_at = time.monotonic()

    @property
    def ready(self) -> bool:
        return self.partition is not None and self.partition.recovered

    @property
    def lagging(self) -> bool:
        return self.unfetched > 0

    def has_room(self, now: float) -> bool:
        """While Kafka takes no output, more input would only fill the memory."""
        return now - self._committing_since < _SLOW_COMMIT_S

    def note_fetch(self, unfetched: int, answered_at: float) -> None:
        if answered_at - self._kafka_heard_at > _OUT_OF_TOUCH_S:
            self._in_touch_since = answered_at
        self.unfetched, self._kafka_heard_at = unfetched, answered_at

    def drain(self) -> None:
        """Have `hold` save every device, commit, and return."""
        self._draining.set()

    async def hold(self) -> None:
        try:
            while not self._draining.is_set():
                try:
                    await self._own()
                except KafkaException as failure:
                    error = failure.args[0]
                    if error.code() in _FORBIDDEN:
                        raise ActistreamError(f"Kafka refuses the worker: {error.str()}") from None
                    event(
                        "partition lost", logging.WARNING, partition=self.number, cause=error.str()
                    )
                    await self._pause(_RETRY_S)
        finally:
            self._thread.shutdown(wait=False)

    async def _own(self) -> None:
        began = time.monotonic()
        writer = Writer(self._context.kafka, self.number)
        try:
            partition = await self._off_loop(writer.recover, self._context.recovery, self._progress)
            self.partition = partition
            while not (partition.recovered or self._draining.is_set()):
                await self._pause(0.02)
                self.progress_at = max(self.progress_at, self._kafka_heard_at)
            if partition.recovered:
                self._context.metrics.observe_recovery(seconds := time.monotonic() - began)
                event("partition recovered", partition=self.number, seconds=round(seconds, 2))
            while not self._draining.is_set():
                due = time.monotonic() + COMMIT_EVERY_S
                await self._commit(writer, partition, save_all=False)
                await self._pause(due - time.monotonic())
            await self._commit(writer, partition, save_all=True)
        finally:
            # A round that is under way still uses it, so it is left to the garbage collector.
            self.partition, self._committing_since = None, math.inf
            self._thread.submit(writer.close)

    async def _commit(self, writer: Writer, partition: Partition, *, save_all: bool) -> None:
        async with self._context.between_rounds:
            now, began = time.monotonic(), time.thread_time()
            self._tidy(partition, now)
            transaction = partition.seal(now, save_all=save_all, lagging=self.lagging)
        if transaction:
            self._context.metrics.observe_stage("snapshot", time.thread_time() - began)
            self._committing_since = now
            await self._off_loop(writer.commit, transaction)
            self._committing_since = math.inf
            transaction.count(self._context.metrics)
        self.progress_at = now if transaction else max(self.progress_at, self._kafka_heard_at)

    def _tidy(self, partition: Partition, now: float) -> None:
        """A phone is not silent while we lag, nor for the time that Kafka was out of reach."""
        if now - self._tidied_at < 1:
            return
        self._tidied_at = now
        options = self._context.options
        in_touch = now - self._kafka_heard_at < _OUT_OF_TOUCH_S
        if in_touch and not self.lagging and now - self._in_touch_since >= options.silence_s:
            partition.end_silent(since=now - options.silence_s)
        partition.table.evict_idle(since=now - options.idle_s)

    def _progress(self) -> None:
        self.progress_at = time.monotonic()

    async def _off_loop(self, call: Callable[..., Value], *arguments: Any) -> Value:
        return await asyncio.get_running_loop().run_in_executor(self._thread, call, *arguments)

    async def _pause(self, seconds: float) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self._draining.wait()
