"""A worker's life: join the group, turn fetches into rounds, and drain when told to stop."""

import asyncio
import logging
import time
from collections.abc import Coroutine, Set
from typing import Any

from aiokafka import TopicPartition

from actistream_services.metrics import Load
from actistream_services.worker.app import WorkerApp
from actistream_services.worker.consumer import Fetched
from actistream_services.worker.lease import COMMIT_EVERY_S, Context, Lease
from actistream_services.worker.logs import event
from actistream_services.worker.partition import Partition

STALLED_AFTER_S = 60.0
DRAIN_S = 20.0
BACKLOG_BYTES = 256 * 2**20
_OFFSETS_EVERY_S = 2.0


class Worker:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._leases: dict[int, Lease] = {}
        self._holders: dict[int, asyncio.Task[None]] = {}
        self._joined = False
        self._round_at = time.monotonic()
        self._stopping = asyncio.Event()
        self._error: BaseException | None = None

    @property
    def ready(self) -> bool:
        """Whether it is in the group and has recovered all that it was given."""
        recovered = all(lease.ready for lease in list(self._leases.values()))
        return self._joined and recovered and not self._stopping.is_set()

    @property
    def alive(self) -> bool:
        """Whether every partition has lately committed, or learnt that it has nothing to do."""
        times = [self._round_at, *(lease.progress_at for lease in list(self._leases.values()))]
        return time.monotonic() - min(times) < STALLED_AFTER_S

    def stop(self) -> None:
        self._stopping.set()

    async def run(self) -> None:
        """Until `stop`. Any unexpected error ends the worker, which loses nothing."""
        app = WorkerApp(self._context, self._assign)
        tasks = [self._spawn(self._work(app)), self._spawn(self._report(app))]
        try:
            await self._stopping.wait()
            if self._error is None:
                await self._drain(tasks)
        finally:
            for task in [*tasks, *self._holders.values()]:
                task.cancel()
            await asyncio.wait([asyncio.create_task(app.stop())], timeout=5)
        if self._error:
            raise self._error

    async def _work(self, app: WorkerApp) -> None:
        await app.join_group()
        while True:
            began = time.monotonic()
            held = {lease: lease.partition for lease in self._leases.values() if lease.partition}
            held = {lease: partition for lease, partition in held.items() if lease.has_room(began)}
            waiting = any(partition.backlog.size_bytes for partition in held.values())
            fetched = await app.consumer.fetch(self._wanted(held), 0 if waiting else 0.2)
            fetched_at = time.monotonic()
            async with self._context.between_rounds:
                await self._round(app, held, fetched)
            for lease in held:
                lease.note_round(fetched_at)
            if self._joined:
                self._round_at = time.monotonic()
            if not waiting and not any(lease.lagging for lease in held):
                await asyncio.sleep(began + COMMIT_EVERY_S - time.monotonic())

    def _wanted(self, held: dict[Lease, Partition]) -> dict[TopicPartition, int]:
        full = sum(partition.backlog.size_bytes for partition in held.values()) > BACKLOG_BYTES
        wanted = {}
        for lease, partition in held.items():
            samples, tags = self._inputs(lease)
            wanted[tags] = partition.next_tag
            if not (full and partition.backlog.size_bytes):
                wanted[samples] = partition.next_sample
        return wanted

    async def _round(
        self, app: WorkerApp, held: dict[Lease, Partition], fetched: dict[TopicPartition, Fetched]
    ) -> None:
        metrics, now, began = self._context.metrics, time.monotonic(), time.thread_time()
        plans = {}
        for lease, partition in held.items():
            samples, tags = map(fetched.get, self._inputs(lease))
            if any(part and part.out_of_range for part in (samples, tags)):
                lease.recover_again("the log no longer has the offset that comes next")
            elif samples:
                lease.note_fetch(samples.unfetched, samples.answered_at)
            partition.move_tags(tags.entries if tags else ())
            entries = samples.entries if samples else ()
            plans[partition] = partition.plan(entries, now, lagging=lease.lagging)
        if jobs := [job for plan in plans.values() for job in plan]:
            metrics.observe_stage("decode", time.thread_time() - began)
            await app.run_stages(jobs)
            began = time.thread_time()
            for partition, plan in plans.items():
                partition.finish(plan)
            metrics.observe_stage("encode", time.thread_time() - began)

    async def _report(self, app: WorkerApp) -> None:
        while True:
            await asyncio.sleep(_OFFSETS_EVERY_S)
            if app.crash_reason:
                raise app.crash_reason
            if offsets := self._offsets():
                await app.consumer.publish_offsets(offsets)

    def _offsets(self) -> dict[TopicPartition, int]:
        offsets: dict[TopicPartition, int] = {}
        for lease in self._leases.values():
            if lease.partition:
                samples, tags = self._inputs(lease)
                written = lease.partition.written
                offsets |= {samples: min([written.samples, *written.waiting.values()])}
                offsets |= {tags: written.tags}
        return offsets

    def load(self) -> Load:
        """Called from the thread that serves the metrics."""
        leases = list(self._leases.values())
        held = [partition for lease in leases if (partition := lease.partition)]
        lag = sum(lease.unfetched for lease in leases) + sum(len(p.backlog) for p in held)
        devices = [device for partition in held for device in list(partition.table.awake.values())]
        active = sum(not device.silenced for device in devices)
        health = [record for partition in held for record in list(partition.health.values())]
        return Load(active, len(leases), lag, health=health)

    def _inputs(self, lease: Lease) -> tuple[TopicPartition, TopicPartition]:
        topics, number = self._context.kafka.topics, lease.number
        return TopicPartition(topics.samples, number), TopicPartition(topics.tags, number)

    def _assign(self, numbers: Set[int]) -> None:
        if self._stopping.is_set():
            return
        event("partitions assigned", partitions=sorted(numbers))
        for number in self._leases.keys() - numbers:
            del self._leases[number]
            self._holders.pop(number).cancel()
        for number in numbers - self._leases.keys():
            self._leases[number] = Lease(number, self._context)
            self._holders[number] = self._spawn(self._leases[number].hold())
        self._joined = True

    async def _drain(self, tasks: list[asyncio.Task[None]]) -> None:
        event("draining")
        async with self._context.between_rounds:
            for task in tasks:
                task.cancel()
        for lease in self._leases.values():
            lease.drain()
        if self._holders:
            _, late = await asyncio.wait(self._holders.values(), timeout=DRAIN_S)
            if late:
                event("drain timed out; the next owner will replay", logging.WARNING)

    def _spawn(self, coroutine: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        def ended(task: asyncio.Task[None]) -> None:
            if not task.cancelled() and (error := task.exception()):
                self._error = self._error or error
                self.stop()

        task = asyncio.create_task(coroutine)
        task.add_done_callback(ended)
        return task
