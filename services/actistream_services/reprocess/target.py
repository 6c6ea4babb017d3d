"""Writing reprocessed results to the topics of another prefix."""

from collections.abc import Iterable

from confluent_kafka import KafkaError, KafkaException, Producer

from actistream.errors import InputError
from actistream_services.kafka.admin import connect, describe_topics, ensure_topics
from actistream_services.kafka.offsets import end_offsets
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.reprocess.fleet import Output

_DELIVERY_MS = 60_000


def write_to_prefix(target: KafkaSettings, outputs: Iterable[Output]) -> int:
    """Returns the number of results. Their `seq` starts at 0, so the topics must be unused."""
    places = [(t.name, number) for t in describe_topics(target) for number in range(t.partitions)]
    if places and any(end_offsets(connect(target), places, with_open=True).values()):
        raise InputError(
            f"The topics of {target.topic_prefix} have been written to. Name a new prefix."
        )
    ensure_topics(target)
    errors: list[KafkaError] = []
    producer = Producer(
        target.producer_config()
        | {
            "compression.type": "lz4",
            "message.timeout.ms": _DELIVERY_MS,
            "queue.buffering.max.kbytes": 64 * 1024,
            "delivery.report.only.error": True,
            "on_delivery": lambda error, _: errors.append(error),
        }
    )
    topics, written = target.topics, 0
    for written, (topic, key, value) in enumerate(outputs, 1):  # noqa: B007
        try:
            producer.produce(getattr(topics, topic), value, key)
        except BufferError:
            producer.flush()
            producer.produce(getattr(topics, topic), value, key)
        producer.poll(0)
        if errors:
            break
    producer.flush()
    if errors:
        raise KafkaException(errors[0])
    return written
