"""Writing to Kafka from an event loop, and learning what the broker acknowledged."""

import asyncio
import logging
import time
from collections.abc import Sequence
from functools import partial

from confluent_kafka import KafkaError, KafkaException, Message, Producer

from actistream_services.kafka.settings import KafkaSettings

ACKNOWLEDGE_S = 5
GATHER_S = 0.1
"""The longest that a write waits for others. Together they compress better and cost less."""

_LULL_S = 0.02  # With no new write for so long, the gathered ones go.
_BUSY_FROM = 25
_TURNS_TO_ARRIVE = 6  # Of the loop, for a request to be read and reach `write`.
_POLL_S = 0.01

log = logging.getLogger(__name__)


class _Write:
    """Messages of one key, and the broker's answers to them."""

    __slots__ = ("acknowledged", "key", "messages", "over", "pending")

    def __init__(self, key: str, messages: Sequence[tuple[str, bytes]]) -> None:
        self.key, self.messages = key, messages
        self.acknowledged = [False] * len(messages)
        self.pending = 0
        self.over: asyncio.Future[list[bool]] = asyncio.Future()

    def note(self, index: int, error: KafkaError | None, _: Message) -> None:
        self.acknowledged[index] = error is None
        self.pending -= 1
        if not self.pending:
            self.end()

    def end(self) -> None:
        if not self.over.done():
            self.over.set_result(self.acknowledged)


class Writer:
    """A producer that gathers the writes of many phones into compressed batches."""

    def __init__(self, kafka: KafkaSettings) -> None:
        self._config = kafka.producer_config() | {
            "message.timeout.ms": ACKNOWLEDGE_S * 1000,
            "linger.ms": 5,
            "compression.type": "zstd",
            "compression.level": 1,
            "reconnect.backoff.max.ms": 1000,
            "allow.auto.create.topics": False,
        }
        self._producer = Producer(self._config)
        self._gathered: list[_Write] = []
        self._sending: set[asyncio.Task[None]] = set()  # The loop holds its tasks only weakly.
        self._worked_s = 0.0
        self.busy = False
        """Whether many writes were gathered the last time."""
        self._complaint = ""

    async def write(self, key: str, messages: Sequence[tuple[str, bytes]]) -> list[bool]:
        """Send (topic, value) pairs with nothing between them; say which were acknowledged."""
        if not messages:
            return []
        if not self._gathered:
            self._sending.add(task := asyncio.create_task(self._send()))
            task.add_done_callback(self._sending.discard)
        self._gathered.append(write := _Write(key, messages))
        return await write.over

    async def _send(self) -> None:
        await (self._gather_in_a_burst() if self.busy else self._gather_until_a_lull())
        writes, self._gathered = self._gathered, []
        self.busy = len(writes) >= _BUSY_FROM
        # The client's own timeout does not cover a request that a frozen broker holds.
        deadline = asyncio.get_running_loop().time() + ACKNOWLEDGE_S + 2
        for write in writes:
            self._produce(write)
        await self._await_answers(writes, deadline)

    async def _gather_until_a_lull(self) -> None:
        for _ in range(round(GATHER_S / _LULL_S)):
            before = len(self._gathered)
            await asyncio.sleep(_LULL_S)
            if len(self._gathered) == before:
                return

    async def _gather_in_a_burst(self) -> None:
        """Block the loop for as long as it was idle last time, then take all that has arrived.

        A processor that wakes for each request is slow and cold, and takes twice as long over it.
        """
        worked_s, self._worked_s = time.thread_time() - self._worked_s, time.thread_time()
        time.sleep(max(0.0, GATHER_S - worked_s))
        for _ in range(_TURNS_TO_ARRIVE):
            await asyncio.sleep(0)

    def _produce(self, write: _Write) -> None:
        try:
            for index, (topic, value) in enumerate(write.messages):
                self._producer.produce(
                    topic, value, write.key, on_delivery=partial(write.note, index)
                )
                write.pending += 1
        except (BufferError, KafkaException) as error:
            self._note(error)
        if not write.pending:
            write.end()

    async def _await_answers(self, writes: list[_Write], deadline: float) -> None:
        """Polls on the loop itself: a thread would cost two switches for every answer."""
        while any(w.pending for w in writes) and asyncio.get_running_loop().time() < deadline:
            await asyncio.sleep(_POLL_S)
            try:
                self._producer.poll(0)
            except KafkaException as error:
                self._note(error)
        for write in writes:
            write.end()

    def _note(self, error: Exception) -> None:
        if str(error) != self._complaint:
            self._complaint = str(error)
            log.warning("Kafka's client refused a write: %s", error)
        cause = error.args[0]
        if isinstance(cause, KafkaError) and (cause.fatal() or cause.code() == KafkaError._FATAL):
            self._producer = Producer(self._config)
