"""Creating topics with as many of our settings and replicas as a cluster allows."""

import logging
from dataclasses import replace

from confluent_kafka import KafkaError, KafkaException
from confluent_kafka.admin import AdminClient
from confluent_kafka.cimpl import NewTopic

from actistream_services.kafka.layout import MOST_REPLICAS, Topic

_TIMEOUT_S = 60
_REFUSED = (KafkaError.INVALID_CONFIG, KafkaError.POLICY_VIOLATION, KafkaError.INVALID_REQUEST)

_log = logging.getLogger("actistream")


def default_replication(admin: AdminClient, name: str) -> int:
    """The most replicas, up to three, that the topic `name` could be given.

    The controller is asked, because it also counts the brokers that are down just now.
    """
    for replicas in range(MOST_REPLICAS, 1, -1):
        [error] = _errors(admin, [Topic(name, 1, replicas, {})], validate_only=True)
        if not error or error.code() != KafkaError.INVALID_REPLICATION_FACTOR:
            return replicas
    return 1


def create_topics(admin: AdminClient, topics: list[Topic]) -> None:
    """A setting that the cluster refuses is left out, with a warning."""
    left_out: dict[str, str] = {}
    for topic, error in zip(topics, _errors(admin, topics), strict=True):
        if error and error.code() in _REFUSED:
            allowed = _allowed_config(admin, topic)
            left_out |= {name: value for name, value in topic.config.items() if name not in allowed}
            [error] = _errors(admin, [replace(topic, config=allowed)])
        if error:
            raise KafkaException(error)
    if left_out:
        settings = ", ".join(f"{name}={value}" for name, value in left_out.items())
        _log.warning("Kafka refuses the topic settings %s, so they were left out.", settings)


def _allowed_config(admin: AdminClient, topic: Topic) -> dict[str, str]:
    allowed: dict[str, str] = {}
    for name, value in topic.config.items():
        tried = replace(topic, config=allowed | {name: value})
        [error] = _errors(admin, [tried], validate_only=True)
        if error is None:
            allowed = tried.config
    return allowed


def _errors(
    admin: AdminClient, topics: list[Topic], *, validate_only: bool = False
) -> list[KafkaError | None]:
    """Services that start together race to create the topics, so one that exists is no error."""
    new = [NewTopic(t.name, t.partitions, t.replication, config=t.config) for t in topics]
    asked = admin.create_topics(new, request_timeout=_TIMEOUT_S, validate_only=validate_only)
    failures = (asked[topic.name].exception() for topic in topics)
    errors = (failure.args[0] if failure else None for failure in failures)
    return [e if e and e.code() != KafkaError.TOPIC_ALREADY_EXISTS else None for e in errors]
