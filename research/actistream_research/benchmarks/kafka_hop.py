"""What one Kafka topic between two stages would cost, where the worker uses a channel.

    python -m actistream_research.benchmarks.kafka_hop [BROKER]

The framer's output for a second of a simulated phone is packed, written in transactions, fetched
with aiokafka and unpacked: the cheapest way that the worker's own clients allow.
"""

import asyncio
import sys
import time
import uuid
from contextlib import ExitStack

from aiokafka import AIOKafkaConsumer, TopicPartition

from actistream.feed import inputs_of
from actistream.records import Framed, Frames
from actistream.stages import Settings, StageFactory
from actistream.state import pack, unpack
from actistream_replay.simulator import simulate
from actistream_services.kafka.admin import delete_topics, ensure_topics
from actistream_services.kafka.local_broker import LocalBroker
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.worker.lease import COMMIT_EVERY_S
from actistream_services.worker.producer import TransactionalProducer
from actistream_services.worker.transaction import Transaction

ROUNDS = 50


def write(kafka: KafkaSettings, seconds: list[Framed]) -> None:
    producer = TransactionalProducer(kafka, 0)
    producer.fence()
    for _ in range(ROUNDS):
        transaction = Transaction()
        for framed in seconds:
            transaction.writes["samples"].append((b"phone", pack({"frames": framed})))
        producer.commit(transaction)


async def read(kafka: KafkaSettings, count: int) -> None:
    config = {"isolation_level": "read_committed", "auto_offset_reset": "earliest"}
    async with AIOKafkaConsumer(bootstrap_servers=kafka.broker, **config) as consumer:
        consumer.assign([TopicPartition(kafka.topics.samples, 0)])
        while count:
            for entries in (await consumer.getmany(timeout_ms=1000)).values():
                for entry in entries:
                    Framed(*(part and Frames(*part) for part in unpack(entry.value)["frames"]))
                count -= len(entries)


def main() -> None:
    framer = StageFactory(Settings()).stages["framer"]()
    records = [r for batch in inputs_of(simulate(1, 600).samples) for r in framer.process([batch])]
    seconds = [record for record in records if isinstance(record, Framed)]
    with ExitStack() as stack:
        broker = sys.argv[1] if sys.argv[1:] else stack.enter_context(LocalBroker()).address
        kafka = KafkaSettings(broker, f"hop-{uuid.uuid4().hex[:8]}")
        ensure_topics(kafka, partitions=1)
        stack.callback(delete_topics, kafka)
        began = time.process_time()
        write(kafka, seconds)
        asyncio.run(read(kafka, ROUNDS * len(seconds)))
        cost_us = (time.process_time() - began) * 1e6 / ROUNDS / len(seconds)
    print(f"A hop: {cost_us:.0f} µs per phone-second, and up to {COMMIT_EVERY_S} s for its commit")


if __name__ == "__main__":
    main()
