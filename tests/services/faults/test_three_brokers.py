"""On a cluster of three, the failure of a broker changes no result."""

import os
import signal
from contextlib import ExitStack

import pytest

from actistream.errors import ActistreamError
from actistream_services.kafka.admin import connect, ensure_topics
from actistream_services.kafka.local_cluster import three_brokers
from actistream_services.kafka.reader import Reader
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
    worker.wait_ready()
    fleet.begin(0.55, over_s=3)
    wait_until(lambda: worker.metric("messages_total"))
    os.kill(broker[0].pid, signal.SIGSTOP)
    # A commit whose answer was lost is not counted, so the metric cannot say when all is done.
    with Reader(kafka, [kafka.topics.activities]) as reader:
        reached = {}

        def nearly_half_done():
            reached.update({activity.device: activity.end for activity in reader.poll()})
            return sum(end > 110 for end in reached.values()) == len(fleet.logs)

        wait_until(nearly_half_done)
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
