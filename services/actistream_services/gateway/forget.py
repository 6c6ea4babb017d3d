"""Erasing a device: its entry in the registry, and what the workers know of its wearer."""

import asyncio
import time

from actistream.errors import ActistreamError
from actistream_schemas import ForgetMessage
from actistream_schemas.outputs import forgotten_notice
from actistream_services.gateway.registry import Registry, check_name
from actistream_services.gateway.writer import GATHER_S, Writer
from actistream_services.kafka.admin import describe_topics
from actistream_services.kafka.settings import KafkaSettings


def forget_device(name: str, registry: Registry, kafka: KafkaSettings) -> bool:
    """Say whether it was registered. One that writes to Kafka directly need not be."""
    check_name(name)
    topic = kafka.topics.samples
    existing = {found.name for found in describe_topics(kafka)}
    if topic not in existing:
        raise ActistreamError(
            f"Kafka at {kafka.broker} has no topic {topic}, so nothing was forgotten. "
            "Check --topic-prefix."
        )
    # The token goes first, and gateways write what they hold, so that no samples follow.
    registered = registry.remove(name)
    time.sleep(3 * GATHER_S if registered else 0)
    requests = [(topic, ForgetMessage(device=name).to_bytes())]
    if kafka.topics.notices in existing:  # Its worker will say so too, but may be lagging.
        requests.append((kafka.topics.notices, forgotten_notice(name, time.time()).to_bytes()))
    if not all(asyncio.run(Writer(kafka).write(name, requests))):
        raise ActistreamError(
            f"{name!r} has no token now, but Kafka did not acknowledge the request to erase its "
            "state. Run this again."
        )
    return registered
