"""Faust's consumer, bent to give whole fetches from the offsets that the partitions ask for.

Every use of Faust's and aiokafka's private parts is here and in `app.WorkerApp`. Both are pinned.
"""

import asyncio
import math
import ssl
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from types import SimpleNamespace
from typing import Any, NamedTuple

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.errors import (
    ConsumerStoppedError,
    KafkaError,
    NoOffsetForPartitionError,
    OffsetOutOfRangeError,
)
from aiokafka.protocol.group import JoinGroupRequest
from faust.transport.drivers import aiokafka as driver

from actistream_services.kafka.settings import KafkaSettings
from actistream_services.worker.decoding import Entry

FETCH_BYTES = 512 * 1024
_LONG_POLL_MS, _FRESH_MS = 250, 20
# While it holds records, aiokafka soon long-polls the quiet partitions. A broker takes one fetch
# at a time, so the busy ones would then miss a round.
_PREFETCH_BACKOFF_S = 1.0
# A frozen broker keeps its connections open, so only a time-out sends us to another.
_REQUEST_S = 4


class Fetched(NamedTuple):
    """`unfetched` is how far the topic went on when Kafka last answered, at `answered_at`.

    `out_of_range` is whether the log lacks the wanted offset, after retention or a truncation.
    """

    entries: Sequence[Entry]
    unfetched: int
    answered_at: float
    out_of_range: bool = False


class FetchingThread(driver.AIOKafkaConsumerThread):
    """aiokafka runs on a thread of Faust's, so heartbeats go on while the stages work."""

    _assignment: object = None
    _publishing: asyncio.Task[None] | None = None
    _given_until: dict[TopicPartition, int]

    def _create_worker_consumer(self, transport: Any) -> AIOKafkaConsumer:
        """Faust's own would read aborted transactions."""
        app: Any = self.app
        session_ms = round(app.conf.broker_session_timeout * 1000)
        consumer = AIOKafkaConsumer(
            **aiokafka_config(app.kafka),
            client_id="actistream-worker",
            group_id=app.conf.id,
            # It keeps the topics' partitions together, and moves as few as it can.
            partition_assignment_strategy=[app.assignor],
            isolation_level="read_committed",
            enable_auto_commit=False,
            auto_offset_reset="none",
            request_timeout_ms=_REQUEST_S * 1000,
            metadata_max_age_ms=_REQUEST_S * 1000,
            max_partition_fetch_bytes=FETCH_BYTES,
            fetch_max_wait_ms=_LONG_POLL_MS,
            session_timeout_ms=session_ms,
            heartbeat_interval_ms=min(1000, session_ms // 4),
        )
        _wait_longer_to_join(consumer._client, session_ms / 1000 + 2 * _REQUEST_S)
        return consumer

    async def fetch(
        self, wanted: Mapping[TopicPartition, int], timeout_s: float
    ) -> dict[TopicPartition, Fetched]:
        """A fetch that a rebalance spoils is dropped, and the next seeks back to `wanted`."""
        consumer = self._ensure_consumer()
        consumer._fetcher._prefetch_backoff = _PREFETCH_BACKOFF_S
        assignment = self._current_assignment()
        if assignment is not self._assignment:
            self._assignment, self._given_until = assignment, {}
        assigned = consumer.assignment() if assignment else set()
        active = assigned & wanted.keys()
        consumer.pause(*(assigned - active))
        consumer.resume(*active)
        for tp in assigned:  # Even a paused one needs a position, or aiokafka looks for one.
            offset = wanted.get(tp, self._given_until.get(tp, 0))
            if self._given_until.get(tp) != offset:
                consumer.seek(tp, offset)
                self._given_until[tp] = offset
        try:
            async with asyncio.timeout(timeout_s + 1):  # It ignores its own during a rebalance.
                entries = await _all_that_has_come(consumer, timeout_s)
        except (TimeoutError, NoOffsetForPartitionError):
            self._given_until = {}
            return {}
        except OffsetOutOfRangeError as error:
            [tp] = error.args[0]
            self._given_until = {}
            return {tp: Fetched((), 0, time.monotonic(), out_of_range=True)} if tp in active else {}
        if not assignment or self._current_assignment() is not assignment:
            return {}
        self._given_until |= {tp: found[-1].offset + 1 for tp, found in entries.items()}
        return {tp: _fetched(entries.get(tp, ()), assignment.state_value(tp)) for tp in active}

    async def publish_offsets(self, offsets: Mapping[TopicPartition, int]) -> None:
        """For tools that watch a group's lag, and for when the state topic is lost.

        Nothing waits for the answer: aiokafka's task would outlive a time-out, and fail unheard.
        """
        if self._publishing is None or self._publishing.done():
            self._publishing = asyncio.create_task(self._send_offsets(offsets))

    async def _send_offsets(self, offsets: Mapping[TopicPartition, int]) -> None:
        consumer = self._ensure_consumer()
        with suppress(KafkaError, ConsumerStoppedError):
            await consumer.commit({tp: offsets[tp] for tp in consumer.assignment() & {*offsets}})

    def _current_assignment(self) -> Any:
        state = self._ensure_consumer()._subscription
        return None if state.reassignment_in_progress else state.subscription.assignment


class FetchingConsumer(driver.Consumer):
    _thread: FetchingThread

    def _new_consumer_thread(self) -> FetchingThread:
        return FetchingThread(self, loop=self.loop, beacon=self.beacon)

    async def fetch(
        self, wanted: Mapping[TopicPartition, int], timeout_s: float
    ) -> dict[TopicPartition, Fetched]:
        return await self._on_thread(self._thread.fetch(wanted, timeout_s))

    async def publish_offsets(self, offsets: Mapping[TopicPartition, int]) -> None:
        await self._on_thread(self._thread.publish_offsets(offsets))

    async def verify_all_partitions_active(self) -> None:
        """Faust's check looks for acknowledgements, which transactions have replaced."""

    def _on_thread(self, coroutine: Any) -> asyncio.Future[Any]:
        loop = self._thread.thread_loop
        return asyncio.wrap_future(asyncio.run_coroutine_threadsafe(coroutine, loop))


def aiokafka_config(kafka: KafkaSettings) -> dict[str, Any]:
    protocol = kafka.security_protocol.upper()
    context = None
    if protocol.endswith("SSL"):
        context = ssl.create_default_context(cafile=kafka.tls_ca)
        if kafka.tls_cert:
            context.load_cert_chain(kafka.tls_cert, kafka.tls_key)
    return {
        "bootstrap_servers": [address.strip() for address in kafka.broker.split(",")],
        "security_protocol": protocol,
        "ssl_context": context,
        "sasl_mechanism": kafka.sasl_mechanism.upper(),
        "sasl_plain_username": kafka.sasl_username,
        "sasl_plain_password": kafka.sasl_password,
    }


async def _all_that_has_come(
    consumer: AIOKafkaConsumer, timeout_s: float
) -> dict[TopicPartition, list[Entry]]:
    """aiokafka holds what it fetched just after the last round, and only then fetches the rest."""
    entries = await consumer.getmany(timeout_ms=timeout_s * 1000)
    if entries and timeout_s:
        for tp, more in (await consumer.getmany(timeout_ms=_FRESH_MS)).items():
            entries.setdefault(tp, []).extend(more)
    return entries


def _wait_longer_to_join(client: Any, timeout_s: float) -> None:
    """Kafka answers a join only when all have joined, but aiokafka has one time-out for all."""
    send = client.send

    async def send_patiently(node: int, request: Any, **options: Any) -> Any:
        if not isinstance(request, JoinGroupRequest):
            return await send(node, request, **options)
        connection = await client._get_conn(node, **options) or SimpleNamespace()
        connection._request_timeout = timeout_s
        try:
            return await send(node, request, **options)
        finally:
            connection._request_timeout = _REQUEST_S

    client.send = send_patiently


def _fetched(entries: Sequence[Entry], state: Any) -> Fetched:
    if state.timestamp is None or not state.has_valid_position:
        return Fetched(entries, 0, -math.inf)
    age_s = time.time() - state.timestamp / 1000
    return Fetched(entries, max(0, state.highwater - state.position), time.monotonic() - age_s)
