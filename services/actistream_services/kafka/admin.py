"""Reaching the cluster, and creating and checking the topics."""

import logging
import re
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any, NamedTuple

from confluent_kafka import KafkaError, KafkaException, TopicCollection
from confluent_kafka.admin import AdminClient, ConfigResource, ResourceType
from confluent_kafka.cimpl import NewPartitions

from actistream.errors import ActistreamError, InputError
from actistream_services.kafka.cluster import describe_cluster
from actistream_services.kafka.creation import create_topics, default_replication
from actistream_services.kafka.layout import (
    DEFAULT_PARTITIONS,
    DEFAULT_RETENTION_DAYS,
    Topic,
    planned_topics,
    refuse_unfit,
    too_few_replicas,
    topic_names,
)
from actistream_services.kafka.settings import KafkaSettings

REQUEST_TIMEOUT_S = 60
# Waiting longer does not help once every address, or our credentials, have been refused.
_HOPELESS = (KafkaError._ALL_BROKERS_DOWN, KafkaError._AUTHENTICATION, KafkaError._SSL)
_NOT_THERE_YET = (KafkaError.UNKNOWN_TOPIC_OR_PART, KafkaError.LEADER_NOT_AVAILABLE)
_FORBIDDEN = (KafkaError.TOPIC_AUTHORIZATION_FAILED, KafkaError.CLUSTER_AUTHORIZATION_FAILED)

_log = logging.getLogger("actistream")


class UnreachableError(ActistreamError):
    """The cluster does not answer, or does not let us in."""


class Identity(NamedTuple):
    """A topic's `id`, which changes if it is deleted and created again, and its partition count."""

    id: str
    partitions: int


def check_reachable(kafka: KafkaSettings, timeout_s: float = 10) -> None:
    """Raise `UnreachableError`, naming the address and the cause, unless the cluster answers."""
    connect(kafka, timeout_s)


def ensure_topics(
    kafka: KafkaSettings,
    partitions: int | None = None,
    replication: int | None = None,
    retention_days: float | None = None,
) -> list[Topic]:
    """Create the topics that are missing, refuse any that would not work, and describe them all.

    Topics that exist are never changed. New ones take their partition count and replication
    unless told otherwise, and on an empty cluster up to three replicas.
    """
    admin = connect(kafka)
    with explained(kafka, "describe the topics"):
        found = _describe(admin, kafka)
    refuse_unfit(found, kafka.topics, partitions)
    names = topic_names(kafka.topics)
    if not (missing := [name for name in names if name not in {topic.name for topic in found}]):
        return found
    with explained(kafka, "create the topics"):
        replicas = replication or (
            found[0].replication if found else default_replication(admin, missing[0])
        )
        partitions = partitions or (found[0].partitions if found else None)
        days = retention_days or (found[0].retention_days if found else None)
        planned = planned_topics(
            kafka.topics, partitions or DEFAULT_PARTITIONS, replicas, days or DEFAULT_RETENTION_DAYS
        )
        _create(admin, kafka, [topic for topic in planned if topic.name in missing])
        found = _await(admin, kafka, lambda shown: len(shown) == len(names))
    refuse_unfit(found, kafka.topics, partitions)
    if not replication:
        for weakness in too_few_replicas(found, describe_cluster(admin, kafka).size):
            _log.warning(weakness)
    return found


def add_partitions(kafka: KafkaSettings, partitions: int) -> int:
    """Give every topic this many, and return how many they had. It moves no device."""
    admin = connect(kafka)
    require_topics(admin, kafka, [kafka.topics.samples])
    found = _describe(admin, kafka)
    if (most := max(topic.partitions for topic in found)) > partitions:
        raise InputError(f"The topics have up to {most} partitions, and Kafka cannot remove any.")
    if fewer := [NewPartitions(t.name, partitions) for t in found if t.partitions < partitions]:
        for added in admin.create_partitions(fewer, request_timeout=REQUEST_TIMEOUT_S).values():
            added.result()
        _await(admin, kafka, lambda shown: {topic.partitions for topic in shown} == {partitions})
    ensure_topics(kafka)
    return min(topic.partitions for topic in found)


def check_topics(kafka: KafkaSettings, partitions: int | None = None) -> list[Topic]:
    """Describe the topics, and refuse them if one is missing or would not work."""
    found = describe_topics(kafka)
    refuse_unfit(found, kafka.topics, partitions)
    if missing := sorted({*topic_names(kafka.topics)} - {topic.name for topic in found}):
        raise ActistreamError(
            f"Kafka at {kafka.broker} lacks {', '.join(missing)}. `actistream topics` creates them."
        )
    return found


def describe_topics(kafka: KafkaSettings) -> list[Topic]:
    """Those of the deployment's topics that exist."""
    admin = connect(kafka)
    with explained(kafka, "describe the topics"):
        return _describe(admin, kafka)


def topic_identities(
    admin: AdminClient, names: list[str], timeout_s: float = REQUEST_TIMEOUT_S
) -> dict[str, Identity]:
    """Of those of the topics that exist, in one request."""
    asked = admin.describe_topics(TopicCollection(names), request_timeout=timeout_s)
    found = (_result(asked[name], unless=KafkaError.UNKNOWN_TOPIC_OR_PART) for name in names)
    return {t.name: Identity(str(t.topic_id), len(t.partitions)) for t in found if t}


def require_topics(
    admin: AdminClient, kafka: KafkaSettings, names: list[str]
) -> dict[str, Identity]:
    """`topic_identities`, of topics that must exist."""
    found = topic_identities(admin, names)
    if missing := [name for name in names if name not in found]:
        raise ActistreamError(
            f"Kafka at {kafka.broker} has no topic {missing[0]}. Check --topic-prefix, or "
            "create the topics with `actistream topics`."
        )
    return found


def delete_topics(kafka: KafkaSettings) -> None:
    """Delete the deployment's topics, with all that they hold."""
    admin = connect(kafka)
    with explained(kafka, "delete the topics"):
        names = topic_names(kafka.topics)
        for deleted in admin.delete_topics(names, request_timeout=REQUEST_TIMEOUT_S).values():
            _result(deleted, unless=KafkaError.UNKNOWN_TOPIC_OR_PART)


@contextmanager
def explained(kafka: KafkaSettings, attempt: str) -> Iterator[None]:
    """Turn a client's exception into a short message that names the cluster."""
    try:
        yield
    except KafkaException as error:
        cause = _cause(error.args[0])
        raise ActistreamError(f"Cannot {attempt} on Kafka at {kafka.broker}: {cause}") from None


def connect(kafka: KafkaSettings, timeout_s: float = 10) -> AdminClient:
    """A client of a cluster that has answered."""
    if not kafka.broker.strip():
        raise InputError("--broker takes the address of Kafka, as host:port")
    errors: list[KafkaError] = []
    config = kafka.client_config()
    config.update({"error_cb": errors.append, "allow.auto.create.topics": False})
    try:
        admin = AdminClient(config)
    except KafkaException as error:
        cause = _cause(error.args[0])
        raise UnreachableError(f"Cannot connect to Kafka at {kafka.broker}: {cause}") from None
    deadline = time.monotonic() + timeout_s
    while time.monotonic() < deadline and not any(e.code() in _HOPELESS for e in errors):
        try:
            admin.list_topics(kafka.topics.samples, timeout=min(1, timeout_s))
        except KafkaException:
            admin.poll(0)
        else:
            return admin
    causes = [error for error in errors if error.code() != KafkaError._ALL_BROKERS_DOWN]
    cause = _cause(causes[-1]) if causes else f"no answer in {timeout_s:g} s"
    raise UnreachableError(f"Cannot reach Kafka at {kafka.broker}: {cause}")


def _cause(error: KafkaError) -> str:
    """librdkafka's text without the connection's name before it and its timings after."""
    return re.sub(r"^\S+://\S+: |^\S+/bootstrap: | \(after \d+ms in state .*$", "", error.str())


def _describe(admin: AdminClient, kafka: KafkaSettings) -> list[Topic]:
    topics = []
    for name in topic_names(kafka.topics):
        found = admin.list_topics(name, REQUEST_TIMEOUT_S).topics[name]
        if found.error and found.error.code() in _NOT_THERE_YET:
            continue
        if found.error and found.error.code() in _FORBIDDEN:
            raise ActistreamError(
                f"Kafka at {kafka.broker} does not let this user describe {name}. Grant access to "
                f"the topics {kafka.topic_prefix}.*, as the manual's page on operations lists."
            )
        if found.error:
            raise KafkaException(found.error)
        resource = ConfigResource(ResourceType.TOPIC, name)
        asked = admin.describe_configs([resource], request_timeout=REQUEST_TIMEOUT_S)
        if entries := _result(asked[resource], unless=KafkaError.UNKNOWN_TOPIC_OR_PART):
            config = {key: entry.value for key, entry in entries.items()}
            replication = min(len(part.replicas) for part in found.partitions.values())
            topics.append(Topic(name, len(found.partitions), replication, config))
    return topics


def _create(admin: AdminClient, kafka: KafkaSettings, topics: list[Topic]) -> None:
    try:
        create_topics(admin, topics)
    except KafkaException as error:
        if error.args[0].code() not in _FORBIDDEN:
            raise
        raise ActistreamError(
            f"Kafka at {kafka.broker} lacks {', '.join(topic.name for topic in topics)}, and this "
            "user may not create topics. Run `actistream topics` once as a user who may."
        ) from None


def _await(
    admin: AdminClient, kafka: KafkaSettings, done: Callable[[list[Topic]], bool]
) -> list[Topic]:
    """Brokers learn of a change a moment after the controller has made it."""
    deadline = time.monotonic() + REQUEST_TIMEOUT_S
    while not done(found := _describe(admin, kafka)):
        if time.monotonic() > deadline:
            raise ActistreamError(f"Kafka at {kafka.broker} does not show the change that it made.")
        time.sleep(0.05)
    return found


def _result(future: Future[Any], *, unless: int) -> Any:
    """The request's result, or None if it failed with the one error that does no harm."""
    try:
        return future.result()
    except KafkaException as error:
        if error.args[0].code() != unless:
            raise
        return None
