"""On a cluster of three, the failure of a broker changes no result."""

import os
import signal
from contextlib import ExitStack

import pytest

from actistream.errors import ActistreamError
from actistream_services.kafka.admin import connect, ensure_topics
from actistream_services.kafka.local_cluster import three_brokers
from support import unavailable
from support.kafka import fresh_settings
from support.waiting import wait_until


@pytest.fixture
def broker():
    """Three, which miss one of their number sooner than by default."""
    with ExitStack() as stack:
        try:
            yield stack.enter_context(three_brokers({"broker.session.timeout.ms": "3000"}))
        except ActistreamError as error:
            unavailable(f"no Kafka can be had: {error}")


@pytest.fixture
def kafka(broker):
    return fresh_settings(",".join(node.address for node in broker))


def test_one_is_frozen_and_another_is_killed(fleet, start, broker, kafka):
    worker = start()
    fleet.work_through(0.2, worker)

    fleet.begin(0.2)
    os.kill(broker[0].pid, signal.SIGSTOP)
    fleet.work_through(0.1, worker)
    os.kill(broker[0].pid, signal.SIGCONT)
    admin = connect(kafka)

    def in_sync():
        topics = admin.list_topics(timeout=60).topics.values()
        return {len(p.isrs) for topic in topics for p in topic.partitions.values()}

    wait_until(lambda: in_sync() == {3})
    fleet.begin(0.2)
    broker[1].kill()
    fleet.finish_and_compare()
    assert worker.running

    made_in_the_outage = ensure_topics(fresh_settings(kafka.broker), partitions=1)
    assert {topic.replication for topic in made_in_the_outage} == {3}
