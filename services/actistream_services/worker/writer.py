"""One partition's own Kafka clients. Every call blocks, so a lease makes them on a thread."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing

from confluent_kafka import (
    Consumer,
    KafkaError,
    KafkaException,
    Producer,
    TopicPartition,
)

from actistream_services.kafka.layout import STATE_BYTES
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.worker.partition import Partition
from actistream_services.worker.recovery import Recovery
from actistream_services.worker.transaction import Transaction

TIMEOUT_S = 15
"""Also the longest that a dead worker's open transaction can hold readers up."""


class Writer:
    """Its transactional id belongs to the partition, so Kafka refuses any earlier owner."""

    def __init__(self, kafka: KafkaSettings, number: int) -> None:
        self._kafka, self._number = kafka, number
        self._producer = Producer(
            kafka.producer_config()
            | {
                "transactional.id": f"{kafka.topic_prefix}.workers.{number}",
                "transaction.timeout.ms": TIMEOUT_S * 1000,
                "message.max.bytes": STATE_BYTES,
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

    def recover(self, recovery: Recovery, on_progress: Callable[[], None]) -> Partition:
        """Fence the last owner first: only then is what it stored final."""
        topics = self._kafka.topics
        self.fence()
        config = self._kafka.client_config() | {
            "group.id": f"{self._kafka.topic_prefix}.workers",
            "enable.auto.commit": False,
            "enable.partition.eof": True,
            "isolation.level": "read_committed",
            "auto.offset.reset": "earliest",
            "fetch.wait.max.ms": 10,
            "fetch.queue.backoff.ms": 10,
            "max.partition.fetch.bytes": STATE_BYTES,
            "queued.max.messages.kbytes": 2 * STATE_BYTES // 1024,
        }
        # To this one, a topic ends after any transaction whose commit is still under way.
        with closing(Consumer(config | {"isolation.level": "read_uncommitted"})) as prober:
            samples, tags, state = (
                range(*prober.get_watermark_offsets(TopicPartition(name, self._number), TIMEOUT_S))
                for name in (topics.samples, topics.tags, topics.state)
            )
        with closing(Consumer(config)) as consumer:
            stored = self._stored(consumer, state, on_progress)
            return recovery(stored, samples, tags, time.monotonic())

    def commit(self, transaction: Transaction) -> None:
        """After an error nobody knows what was written, so the partition is taken over anew."""
        producer, number = self._producer, self._number
        producer.begin_transaction()
        for name, messages in transaction.writes.items():
            topic = getattr(self._kafka.topics, name)
            for key, value in messages:
                try:
                    producer.produce(topic, value, key, number)
                except BufferError:
                    producer.flush(TIMEOUT_S)
                    producer.produce(topic, value, key, number)
        producer.commit_transaction(TIMEOUT_S)

    def close(self) -> None:
        self._producer.purge()
        self._producer.poll(0)
        del self._producer

    def _stored(
        self, consumer: Consumer, offsets: range, on_progress: Callable[[], None]
    ) -> Iterator[tuple[bytes, bytes | None]]:
        if not offsets:
            return
        consumer.assign([TopicPartition(self._kafka.topics.state, self._number, offsets.start)])
        deadline = time.monotonic() + TIMEOUT_S
        while time.monotonic() < deadline:
            for message in consumer.consume(500, 0.02):
                deadline = time.monotonic() + TIMEOUT_S
                on_progress()
                if (error := message.error()) is None:
                    yield message.key() or b"", message.value()
                elif error.code() != KafkaError._PARTITION_EOF:
                    raise KafkaException(error)
                elif (message.offset() or 0) >= offsets.stop:
                    return
        raise KafkaException(KafkaError(KafkaError._TIMED_OUT, "reading the state timed out"))
