"""A single node that has kept Kafka's defaults for three."""

from contextlib import ExitStack

import pytest

from actistream_services.kafka.admin import ensure_topics
from support.commands import invoke
from support.forked import ForkedWorker
from support.kafka import fresh_settings, kafka_flags, start_local_broker
from support.waiting import wait_until

DEFAULTS = {"transaction.state.log.replication.factor": "3", "transaction.state.log.min.isr": "2"}


@pytest.fixture
def broker():
    with ExitStack() as stack:
        yield start_local_broker(stack, DEFAULTS).address


def test_the_worker_names_the_settings_and_topics_warn_of_their_replicas(broker, tmp_path, caplog):
    kafka = fresh_settings(broker)
    worker = ForkedWorker(kafka, tmp_path)
    wait_until(lambda: not worker.running)
    assert worker.exit_code == 1
    assert all(f"{name}={value}" in worker.last_lines(1) for name, value in DEFAULTS.items())

    ensure_topics(kafka, partitions=1)
    assert "have 1 of the 3 replicas" in caplog.text
    said = invoke("topics", "--check", *kafka_flags(kafka)).stderr
    assert "have 1 of the 3 replicas" in " ".join(said.split())
