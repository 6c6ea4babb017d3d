"""Holding one partition for as long as the group gives it to this worker."""

import asyncio
import logging
import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

from confluent_kafka import KafkaError, KafkaException
from confluent_kafka.admin import AdminClient

from actistream.errors import ActistreamError
from actistream_services.kafka.partition_log import LogReader
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.metrics import Metrics
from actistream_services.worker.logs import event
from actistream_services.worker.options import WorkerOptions
from actistream_services.worker.partition import Partition
from actistream_services.worker.partition_topics import PartitionTopics
from actistream_services.worker.producer import TransactionalProducer
from actistream_services.worker.recovery import Loaded, Recovery
from actistream_services.worker.stored import PROGRESS_KEY

Value = TypeVar("Value")

COMMIT_EVERY_S = 0.25
"""A round and a commit each have a fixed cost, so messages gather for this long."""
_SLOW_COMMIT_S = 2.0
_OUT_OF_TOUCH_S = 3.0
# Long enough for a heartbeat to tell us if we were fenced because the partition has moved on.
_RETRY_S = 2.0
_FORBIDDEN = (
    KafkaError.TRANSACTIONAL_ID_AUTHORIZATION_FAILED,
    KafkaError.GROUP_AUTHORIZATION_FAILED,
    KafkaError.TOPIC_AUTHORIZATION_FAILED,
    KafkaError.CLUSTER_AUTHORIZATION_FAILED,
)


@dataclass(frozen=True)
class Context:
    """What a worker's leases share. `between_rounds` is held while jobs are in the stages.

    A quiet partition writes its progress again after `rewrite_after_s` seconds, because Kafka
    compacts a forgotten wearer's snapshots away only once a later write has closed their segment.
    """

    kafka: KafkaSettings
    options: WorkerOptions
    recovery: Recovery
    metrics: Metrics
    admin: AdminClient
    rewrite_after_s: float
    between_rounds: asyncio.Lock = field(default_factory=asyncio.Lock)


class Lease:
    """Recovers the partition `number` and commits its output, again after every failure."""

    def __init__(self, number: int, context: Context) -> None:
        self.number = number
        self.partition: Partition | None = None
        self.unfetched = 0
        self._context = context
        self._thread = ThreadPoolExecutor(1, f"partition-{number}")
        self._draining, self._commit_now = asyncio.Event(), asyncio.Event()
        self._commit_from = -math.inf
        self._committing_since = self._committed_at = math.inf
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

    def note_round(self, began: float) -> None:
        """Commit right after a round, unless a lag has rounds follow each other closely."""
        if began >= self._commit_from:
            self._commit_from = began + 0.8 * COMMIT_EVERY_S
            self._commit_now.set()

    def drain(self) -> None:
        """Have `hold` save every device, commit, and return."""
        self._commit_now.set()
        self._draining.set()

    def recover_again(self, cause: str) -> None:
        """The log is not as the partition knew it. Save every device, and let recovery see why."""
        if self.partition:
            self.partition = None
            event("partition lost", logging.WARNING, partition=self.number, cause=cause)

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
        producer = TransactionalProducer(self._context.kafka, self.number)
        try:
            self.partition = partition = await self._recover(producer)
            while self._going_on() and not partition.recovered:
                await self._pause(0.02)
                self.progress_at = max(self.progress_at, self._kafka_heard_at)
            if partition.recovered:
                self._context.metrics.observe_recovery(seconds := time.monotonic() - began)
                event("partition recovered", partition=self.number, seconds=round(seconds, 2))
            self._committed_at = time.monotonic()
            while self._going_on():
                self._commit_now.clear()
                await self._commit(producer, partition, save_all=False)
                await self._pause(4 * COMMIT_EVERY_S, self._commit_now)
            await self._commit(producer, partition, save_all=True)
        finally:
            # A round that is under way still uses it, so it is left to the garbage collector.
            self.partition, self._committing_since = None, math.inf
            self._thread.submit(producer.close)

    def _going_on(self) -> bool:
        return self.partition is not None and not self._draining.is_set()

    async def _recover(self, producer: TransactionalProducer) -> Partition:
        """Fence the last owner first: only then is what it stored final."""
        await self._off_loop(producer.fence)
        loaded = await self._off_loop(self._load)
        async with self._context.between_rounds:
            partition = self._context.recovery.restore(loaded, time.monotonic())
        if loaded.first:
            await self._off_loop(producer.commit, loaded.first)
        loaded.first.count(self._context.metrics)
        return partition

    def _load(self) -> Loaded:
        context = self._context
        with closing(LogReader(context.kafka, context.admin, "workers", self._progress)) as reader:
            return context.recovery.load(PartitionTopics(context.kafka, reader, self.number))

    async def _commit(
        self, producer: TransactionalProducer, partition: Partition, *, save_all: bool
    ) -> None:
        async with self._context.between_rounds:
            now, began = time.monotonic(), time.thread_time()
            self._tidy(partition, now)
            transaction = partition.seal(now, save_all=save_all, lagging=self.lagging)
        if transaction:
            self._context.metrics.observe_stage("snapshot", time.thread_time() - began)
            self._committing_since = now
            await self._off_loop(producer.commit, transaction)
            self._committing_since, self._committed_at = math.inf, now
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
        if now - self._committed_at > self._context.rewrite_after_s:
            partition.store(PROGRESS_KEY, partition.written.to_bytes())

    def _progress(self) -> None:
        self.progress_at = time.monotonic()

    async def _off_loop(self, call: Callable[..., Value], *arguments: Any) -> Value:
        return await asyncio.get_running_loop().run_in_executor(self._thread, call, *arguments)

    async def _pause(self, seconds: float, until: asyncio.Event | None = None) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await (until or self._draining).wait()
