"""The least that a Python service can spend on a live phone: read its batch, and write an answer.

There is no state, transaction or algorithm. Run as `python -m ...floor BROKER SAMPLES ANSWERS`.
"""

import sys

import msgspec
from confluent_kafka import OFFSET_BEGINNING, Consumer, Producer, TopicPartition

READY = "reading"
_GATHER_MS = 100


class _Batch(msgspec.Struct):
    """A message of the samples topic. Tags and ends have none of the columns."""

    device: str
    time: list[float] = []
    x: list[float] = []
    y: list[float] = []
    z: list[float] = []


def answer_for_ever(broker: str, samples: str, answers: str) -> None:
    """It lets messages gather, as a worker does, so that it pays for few fetches."""
    client = {"bootstrap.servers": broker, "log_level": 0}
    gathering = {"fetch.min.bytes": 2**19, "fetch.wait.max.ms": _GATHER_MS}
    consumer = Consumer(client | gathering | {"group.id": answers, "enable.auto.commit": False})
    producer = Producer(client | {"linger.ms": _GATHER_MS})
    partitions = consumer.list_topics(samples).topics[samples].partitions
    consumer.assign([TopicPartition(samples, number, OFFSET_BEGINNING) for number in partitions])
    parse, write = msgspec.json.Decoder(_Batch).decode, msgspec.json.Encoder().encode
    print(READY, flush=True)
    while True:
        for message in consumer.consume(10_000, _GATHER_MS / 1000):
            batch = parse(message.value() or b"")
            answer = write({"device": batch.device, "samples": len(batch.time)})
            producer.produce(answers, answer, message.key())
        producer.poll(0)


if __name__ == "__main__":
    answer_for_ever(*sys.argv[1:])
