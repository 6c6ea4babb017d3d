"""What the brokers' own settings say of a cluster, where we may read them."""

from typing import NamedTuple

from confluent_kafka import KafkaError, KafkaException
from confluent_kafka.admin import AdminClient, ConfigResource, ResourceType

from actistream.errors import ActistreamError
from actistream_services.kafka.settings import KafkaSettings

_TIMEOUT_S = 10
_TRANSACTION_REPLICAS = "transaction.state.log.replication.factor"
_TRANSACTION_MIN_ISR = "transaction.state.log.min.isr"
_OFFSET_REPLICAS = "offsets.topic.replication.factor"
_INTERNAL_TOPICS = {
    _TRANSACTION_REPLICAS: "__transaction_state",
    _OFFSET_REPLICAS: "__consumer_offsets",
}


class Cluster(NamedTuple):
    """The number of `brokers` that are up, and the replication `settings` that one of them has."""

    brokers: int
    settings: dict[str, int]

    @property
    def size(self) -> int:
        """The fewest brokers that it is meant to have, though some may be down."""
        return max(self.brokers, self.settings.get(_TRANSACTION_REPLICAS, 1))


def describe_cluster(admin: AdminClient, kafka: KafkaSettings) -> Cluster:
    """It has no settings where access control or a managed service hides them."""
    brokers: dict[int, object] = {}
    try:
        metadata = admin.list_topics(kafka.topics.samples, _TIMEOUT_S)
        brokers = dict(metadata.brokers)
        resource = ConfigResource(ResourceType.BROKER, str(next(iter(brokers), 0)))
        entries = admin.describe_configs([resource], request_timeout=_TIMEOUT_S)[resource].result()
    except KafkaException:
        return Cluster(len(brokers), {})
    names = entries.keys() & {*_INTERNAL_TOPICS, _TRANSACTION_MIN_ISR}
    settings = {name: int(entries[name].value) for name in names if entries[name].value}
    return Cluster(len(brokers), settings)


def check_coordinators(admin: AdminClient, kafka: KafkaSettings) -> None:
    """Raise if Kafka cannot run transactions or a group, where clients would only time out."""
    brokers, settings = describe_cluster(admin, kafka)
    too_high = [
        name
        for name, topic in _INTERNAL_TOPICS.items()
        if settings.get(name, 0) > brokers and _is_missing(admin, topic)
    ]
    replicas = brokers if too_high else settings.get(_TRANSACTION_REPLICAS, brokers)
    if settings.get(_TRANSACTION_MIN_ISR, 0) > replicas:
        too_high.append(_TRANSACTION_MIN_ISR)
    if too_high:
        found = ", ".join(f"{name}={settings[name]}" for name in too_high)
        raise ActistreamError(
            f"Kafka at {kafka.broker} cannot run a worker's transactions and group: it has "
            f"{found}, and {brokers} broker{'s' * (brokers != 1)} up. Start the other brokers or, "
            f"on a single node, set {_TRANSACTION_REPLICAS}, {_TRANSACTION_MIN_ISR} and "
            f"{_OFFSET_REPLICAS} to 1."
        )


def _is_missing(admin: AdminClient, topic: str) -> bool:
    try:
        error = admin.list_topics(topic, _TIMEOUT_S).topics[topic].error
    except KafkaException:
        return False
    return error is not None and error.code() == KafkaError.UNKNOWN_TOPIC_OR_PART
