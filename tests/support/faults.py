"""Fixtures and helpers for tests that disturb running workers."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from confluent_kafka.admin import (
    AdminClient,
    AlterConfigOpType,
    ConfigEntry,
    ConfigResource,
    ResourceType,
)
from confluent_kafka.cimpl import NewPartitions

from actistream_services.kafka.admin import describe_topics, ensure_topics
from support.forked import ForkedWorker
from support.waiting import wait_until
from support.worker import (
    committed_output,
    expected_output,
    fleet_logs,
    interleaved,
    send,
    wait_finished,
)

PARTITIONS = 4


@pytest.fixture(scope="session")
def fleet_and_output():
    logs = fleet_logs(12, 240)
    return logs, expected_output(logs)


@pytest.fixture
def fleet(kafka, fleet_and_output):
    return PacedFleet(kafka, *fleet_and_output)


@pytest.fixture
def start(kafka, tmp_path):
    """Starts a worker and does not wait for it. Whatever befalls it, its log must be orderly."""
    workers = []

    def start_worker(*flags):
        workers.append(ForkedWorker(kafka, tmp_path, *flags))
        return workers[-1]

    yield start_worker
    for worker in workers:
        worker.kill()
        print(worker.last_lines(20))
    for worker in workers:
        assert "never retrieved" not in worker.log.read_text()


class PacedFleet:
    """Sends the `logs` a share at a time, spread out so that faults fall among the messages."""

    def __init__(self, kafka, logs, undisturbed):
        ensure_topics(kafka, PARTITIONS)
        self._kafka, self.logs, self.undisturbed = kafka, logs, undisturbed
        self._unsent = interleaved(logs)
        self._total = len(self._unsent)
        self._thread = ThreadPoolExecutor(1)
        self._sending = []

    def begin(self, share, over_s=1.0):
        """Returns the number of messages."""
        count = round(share * self._total)
        inputs, self._unsent = self._unsent[:count], self._unsent[count:]
        self._sending.append(self._thread.submit(send, self._kafka, _paced(inputs, over_s)))
        return len(inputs)

    def send(self, share):
        count = self.begin(share, over_s=0)
        self._sending[-1].result()
        return count

    def work_through(self, share, worker):
        """Send, and wait until the worker has committed it all."""
        worker.wait_ready()
        total = worker.metric("messages_total") + self.send(share)
        wait_until(lambda: worker.metric("messages_total") >= total)

    def finish(self):
        """Send the rest, and return the output in the shape of `expected_output`."""
        self.send(1)
        for sending in self._sending:
            sending.result()
        wait_finished(self._kafka, self.logs)
        return committed_output(self._kafka)

    def finish_and_compare(self):
        output = by_seq(self.finish())
        assert output.keys() == self.undisturbed.keys()
        for key, messages in output.items():
            assert messages == self.undisturbed[key]


def by_seq(output):
    """A device's results lie on two partitions once it has moved."""
    return {key: sorted(found, key=lambda message: message.seq) for key, found in output.items()}


def assert_no_id_twice(output):
    for messages in output.values():
        assert len({message.seq for message in messages}) == len(messages)


def wait_logged(worker, text):
    wait_until(lambda: text in worker.log.read_text())


def set_topic_config(kafka, topic, settings):
    entries = [
        ConfigEntry(name, str(value), incremental_operation=AlterConfigOpType.SET)
        for name, value in settings.items()
    ]
    resource = ConfigResource(ResourceType.TOPIC, topic, incremental_configs=entries)
    admin = AdminClient(kafka.client_config())
    admin.incremental_alter_configs([resource])[resource].result()


def raise_partitions(kafka, names, count):
    """As Kafka's own tools would."""
    admin = AdminClient(kafka.client_config())
    for added in admin.create_partitions([NewPartitions(name, count) for name in names]).values():
        added.result()
    wait_until(
        lambda: all(t.partitions == count for t in describe_topics(kafka) if t.name in names)
    )


def delete_topic(kafka, name):
    admin = AdminClient(kafka.client_config())
    admin.delete_topics([name])[name].result()
    wait_until(lambda: name not in [topic.name for topic in describe_topics(kafka)])


def _paced(inputs, over_s):
    for item in inputs:
        if over_s:
            time.sleep(over_s / len(inputs))
        yield item
