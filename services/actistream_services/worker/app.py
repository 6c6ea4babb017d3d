"""The Faust app: one agent for each stage, chained by in-memory channels."""

import asyncio
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Set
from typing import Any, NamedTuple

import faust
from faust.types import TP

from actistream_services.metrics import Metrics
from actistream_services.worker.consumer import FetchingConsumer
from actistream_services.worker.device import Job, run_stage
from actistream_services.worker.lease import Context

OnAssigned = Callable[[Set[int]], None]


class Round(NamedTuple):
    """A whole fetch on its way through the agents."""

    jobs: list[Job]
    done: asyncio.Future[None]


class WorkerApp(faust.App):
    """Faust keeps the group, fetches, and runs the agents. Output goes through the leases."""

    consumer: FetchingConsumer

    class BootStrategy(faust.app.BootStrategy):
        def server(self) -> Iterable[Any]:
            """No web server, tables or producer, and no conductor to hand out single events."""
            return [self.app.consumer, self.app.agents]

    def __init__(self, context: Context, on_assigned: OnAssigned) -> None:
        self.kafka, self._on_assigned = context.kafka, on_assigned
        super().__init__(
            f"{context.kafka.topic_prefix}.workers",
            broker_session_timeout=context.options.session_timeout_s,
            topic_allow_declare=False,
            topic_disable_leader=True,
            table_standby_replicas=0,
            stream_wait_empty=False,
            web_enabled=False,
        )
        send: Callable[[Round], Awaitable[None]] = _finish
        for name in reversed(context.recovery.factory.stages):
            channel = self.channel()
            self.agent(channel, name=name)(_stage_agent(name, send, context.metrics))
            send = channel.put  # type: ignore[assignment]
        self._send_to_first = send

    async def join_group(self) -> None:
        await self.start()
        self.flow_control.resume()
        await self.consumer.subscribe([self.kafka.topics.samples, self.kafka.topics.tags])

    async def run_stages(self, jobs: list[Job]) -> None:
        done = self.loop.create_future()
        await self._send_to_first(Round(jobs, done))
        await done

    def _new_consumer(self) -> FetchingConsumer:
        """Faust's own handlers would empty the channels in the middle of a round."""

        async def revoked(partitions: set[TP]) -> None:
            """Most partitions come straight back, and Kafka fences us from those that don't."""

        async def assigned(partitions: set[TP], generation_id: int = 0) -> None:
            self._on_assigned({tp.partition for tp in partitions})

        return FetchingConsumer(
            self.transport, self.topics.on_message, revoked, assigned, beacon=self.beacon
        )

    def _create_directories(self) -> None:
        """Nothing is kept on disk."""

    async def on_stop(self) -> None:
        """There is no producer to flush and no event to wait for."""


def _stage_agent(name: str, send: Callable[[Round], Awaitable[None]], metrics: Metrics) -> Any:
    async def agent(rounds: AsyncIterator[Round]) -> None:
        async for fetch in rounds:
            began = time.thread_time()
            run_stage(name, fetch.jobs)
            metrics.observe_stage(name, time.thread_time() - began)
            await send(fetch)

    return agent


async def _finish(fetch: Round) -> None:
    if not fetch.done.cancelled():
        fetch.done.set_result(None)
