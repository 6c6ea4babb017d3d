"""Writing in transactions. Every call blocks, so a lease makes them on a thread."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from confluent_kafka import Producer

from actistream.errors import ActistreamError
from actistream_services.kafka.layout import STATE_BYTES
from actistream_services.kafka.placement import FORWARDED
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.worker.decoding import Entry
from actistream_services.worker.transaction import Transaction, Writes

TIMEOUT_S = 15
"""Also the longest that a dead worker's open transaction can hold readers up."""
_TICK_S = 0.002  # Timestamps are in milliseconds.


class TransactionalProducer:
    """The producer of partition `number`. Its id is the partition's, which fences earlier owners.

    Kafka aborts a transaction that has been open for `timeout_s` seconds.
    """

    def __init__(self, kafka: KafkaSettings, number: int, timeout_s: int = TIMEOUT_S) -> None:
        self._topics, self._number, self._timeout_s = kafka.topics, number, timeout_s
        self._producer = Producer(
            kafka.producer_config()
            | {
                "transactional.id": f"{kafka.worker_group}.{number}",
                "transaction.timeout.ms": timeout_s * 1000,
                "allow.auto.create.topics": False,
                "message.max.bytes": STATE_BYTES,
                "queue.buffering.max.kbytes": 256 * 1024,
                "compression.type": "lz4",
                # A commit flushes, so nothing need leave before it.
                "linger.ms": 100,
                "retry.backoff.ms": 20,
                "reconnect.backoff.max.ms": 1000,
                "delivery.report.only.error": True,
            }
        )

    def fence(self) -> None:
        """Settle the last owner's transaction, and have Kafka refuse it any more."""
        self._producer.init_transactions(TIMEOUT_S)

    def commit(self, transaction: Transaction) -> None:
        """After an error nobody knows what was written, so the partition is recovered anew."""
        with self.transaction():
            if transaction.before_forget:
                self._write_all(transaction.before_forget)
                time.sleep(_TICK_S)
            self._write_all(transaction.writes)
            for entry, home in transaction.forwards:
                self.forward(entry, home)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Commit what is written within. An error of ours, or Ctrl-C, aborts it at once."""
        self._producer.begin_transaction()
        try:
            yield
        except (ActistreamError, KeyboardInterrupt):
            self._producer.abort_transaction(TIMEOUT_S)
            raise
        self._producer.commit_transaction(self._timeout_s)

    def write(
        self, topic: str, value: bytes | None, key: bytes | None, partition: int, **more: Any
    ) -> None:
        try:
            self._producer.produce(topic, value, key, partition, **more)
        except BufferError:
            self.flush()
            self._producer.produce(topic, value, key, partition, **more)

    def forward(self, entry: Entry, home: int) -> None:
        """Copy a message to the partition `home`. Results depend on its timestamp, which stays."""
        more = {"timestamp": max(entry.timestamp, 0), "headers": {FORWARDED: b""}}
        self.write(entry.topic, entry.value, entry.key, home, **more)

    def flush(self) -> None:
        self._producer.flush(self._timeout_s)

    def close(self) -> None:
        self._producer.purge()
        self._producer.poll(0)
        del self._producer

    def _write_all(self, writes: Writes) -> None:
        for name, messages in writes.items():
            topic = getattr(self._topics, name)
            for key, value in messages:
                self.write(topic, value, key, self._number)
