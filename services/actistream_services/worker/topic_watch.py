"""Noticing that Kafka is out of reach, or that the topics have changed under a running worker."""

import threading
import time

from confluent_kafka import KafkaException
from confluent_kafka.admin import AdminClient

from actistream.errors import ActistreamError
from actistream_services.kafka.admin import topic_identities
from actistream_services.kafka.layout import GROW_ADVICE, topic_names
from actistream_services.kafka.settings import KafkaSettings

_EVERY_S = 1.5
_UNREACHABLE_AFTER_S = 6.0


class TopicWatch:
    """A thread that asks Kafka for the topics every few seconds, until it is closed.

    `fault` is a change that the worker must stop for.
    """

    def __init__(self, kafka: KafkaSettings, admin: AdminClient) -> None:
        self._names, self._admin = topic_names(kafka.topics), admin
        self._ids: dict[str, str] = {}
        self._answered_at = time.monotonic()
        self._closed = threading.Event()
        self.fault: ActistreamError | None = None
        threading.Thread(target=self._watch, daemon=True).start()

    @property
    def reachable(self) -> bool:
        return time.monotonic() - self._answered_at < _UNREACHABLE_AFTER_S

    def close(self) -> None:
        self._closed.set()

    def _watch(self) -> None:
        """Brokers learn of a change one by one, so it must be seen twice."""
        seen, change = None, self._change()
        while not (change and change == seen):
            if self._closed.wait(_EVERY_S):
                return
            seen, change = change, self._change()
        self.fault = ActistreamError(change)

    def _change(self) -> str | None:
        try:
            found = topic_identities(self._admin, self._names, _EVERY_S)
        except KafkaException:
            return None
        self._answered_at = time.monotonic()
        for name in self._names:
            if name not in found or self._ids.setdefault(name, found[name].id) != found[name].id:
                return f"The topic {name} was deleted. Start the worker again: no id is reused."
        most = max(topic.partitions for topic in found.values())
        raised = [name for name, topic in found.items() if topic.partitions == most]
        if len(raised) == len(found):
            return None
        return f"Partitions were added to only {', '.join(raised)}. {GROW_ADVICE.format(most)}"
