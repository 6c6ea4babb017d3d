"""After each fault the result topics hold exactly what an undisturbed run gives, once each."""

import os
import random
import signal
import time
from contextlib import ExitStack
from functools import partial

import pytest

from actistream.records import Samples
from actistream_replay.messages import message_of
from actistream_schemas import ForgetMessage
from actistream_schemas.inputs import MAX_MESSAGE_BYTES
from actistream_services.kafka.admin import connect, delete_topics, ensure_topics
from actistream_services.kafka.layout import MESSAGE_BYTES
from actistream_services.kafka.partition_log import LogReader
from actistream_services.kafka.reader import read_all
from actistream_services.worker.stored import PROGRESS_KEY, Progress
from support.faults import PARTITIONS, set_topic_config, wait_logged
from support.kafka import fresh_settings, start_local_broker
from support.waiting import wait_until
from support.worker import (
    committed_output,
    expected_output,
    fleet_logs,
    send,
    stored_state,
    wait_finished,
)

KILLS = 20


@pytest.fixture(scope="module")
def broker():
    """One that may be restarted, that allows short sessions, and that compacts promptly."""
    with ExitStack() as stack:
        yield start_local_broker(stack, {"log.cleaner.backoff.ms": "200"})


@pytest.fixture
def kafka(broker):
    settings = fresh_settings(broker.address)
    yield settings
    broker.start()
    delete_topics(settings)


@pytest.fixture
def start(start):
    return partial(start, "--session-timeout-s=2")


def wait_working(worker):
    """Until it commits more input than it has so far."""
    before = worker.metric("messages_total")
    wait_until(lambda: worker.metric("messages_total") > before)


def test_kill_9_at_random_moments(fleet, start):
    dice = random.Random(7)
    for kill in range(KILLS):
        worker = start()
        if kill % 4 == 3:  # while it recovers
            wait_logged(worker, "partitions assigned")
            fleet.begin(1 / (KILLS + 2))
            time.sleep(dice.uniform(0, 0.2))
        else:
            worker.wait_ready()
            fleet.begin(1 / (KILLS + 2))
            time.sleep(dice.uniform(0.1, 1))
        worker.kill()
    start()
    fleet.finish_and_compare()


def test_a_second_worker_joins_and_leaves(fleet, start):
    first = start()
    first.wait_ready()
    fleet.begin(0.5, over_s=6)
    second = start()
    wait_until(lambda: second.metric("partitions") == PARTITIONS / 2)
    fleet.begin(0.3, over_s=3)
    wait_until(lambda: second.metric("messages_total"))
    second.stop()
    assert second.exit_code == 0
    fleet.finish_and_compare()
    assert first.metric("partitions") == PARTITIONS


def test_a_worker_is_paused_past_its_session_and_resumed(fleet, start):
    paused, other = start(), start()
    wait_until(lambda: paused.metric("partitions") == other.metric("partitions") == PARTITIONS / 2)
    fleet.begin(0.4, over_s=2)
    wait_until(lambda: paused.metric("messages_total"))
    os.kill(paused.pid, signal.SIGSTOP)
    wait_until(lambda: other.metric("partitions") == PARTITIONS and other.ready)
    fleet.begin(0.4, over_s=3)
    wait_working(other)
    os.kill(paused.pid, signal.SIGCONT)
    wait_until(lambda: other.metric("partitions") == PARTITIONS / 2 and paused.ready)
    fleet.finish_and_compare()


@pytest.mark.parametrize("end", ["stop", "kill"])
def test_the_broker_is_restarted(fleet, start, broker, end):
    worker = start()
    worker.wait_ready()
    fleet.begin(0.6, over_s=3)
    wait_until(lambda: worker.metric("messages_total"))
    getattr(broker, end)()
    if end == "kill":
        wait_until(lambda: worker.metric("kafka_reachable") == 0)
    broker.start()
    fleet.finish_and_compare()
    wait_until(lambda: worker.metric("kafka_reachable") == 1)
    assert worker.running


def test_the_broker_refuses_writes_for_a_while(fleet, start, kafka):
    worker = start()
    worker.wait_ready()
    fleet.send(0.3)
    wait_until(lambda: worker.metric("messages_total"))
    # Too small for any result, but not for a transaction's marker, which Kafka would not retry.
    set_topic_config(kafka, kafka.topics.episodes, {"max.message.bytes": 100})
    fleet.begin(0.4, over_s=2)
    wait_logged(worker, "partition lost")
    set_topic_config(kafka, kafka.topics.episodes, {"max.message.bytes": MESSAGE_BYTES})
    fleet.finish_and_compare()
    assert worker.running


def test_poison_among_good_messages(fleet, start, kafka):
    device, log = next(iter(fleet.logs.items()))
    good = message_of(device, next(r for r in log if isinstance(r, Samples))).to_bytes()
    poison = [
        ("malformed", device, good[:-9]),
        ("malformed", device, b""),
        ("malformed", None, b"\x80\x04\x95"),
        ("oversized", device, good + b" " * MAX_MESSAGE_BYTES),
        ("unknown_version", device, good.replace(b'"version":1', b'"version":2')),
        ("wrong_key", "someone else", good),
        ("wrong_key", PROGRESS_KEY.decode(), good),
    ]
    worker = start()
    for _, key, value in poison:
        fleet.send(0.1)
        send(kafka, [(key, value)])
    fleet.finish_and_compare()
    wait_until(lambda: worker.metric("rejects_total") == len(poison))
    rejects = [(reject.reason, reject.value) for reject in read_all(kafka, kafka.topics.rejects)]
    assert sorted(rejects) == sorted((reason, value) for reason, _, value in poison)


def test_a_flood_does_not_hold_up_its_partition(kafka, start):
    ensure_topics(kafka, partitions=1)
    [flood], [calm] = fleet_logs(1, 3600).values(), fleet_logs(1, 20).values()
    send(kafka, [*(("flood", record) for record in flood), *(("calm", record) for record in calm)])
    start()
    wait_finished(kafka, ["flood", "calm"])
    assert committed_output(kafka) == expected_output({"flood": flood, "calm": calm})
    # The calm phone's samples came after the whole flood, but its results do not.
    order = [activity.device for activity in read_all(kafka, kafka.topics.activities)]
    assert order.index("calm") < len(order) / 2


def test_everything_is_stopped_and_started_again(fleet, start, kafka, broker):
    worker = start()
    fleet.work_through(0.5, worker)
    worker.stop()
    assert worker.exit_code == 0
    broker.stop()
    broker.start()
    stored = stored_state(kafka)
    progress = Progress.from_bytes(stored.pop(PROGRESS_KEY))
    assert progress.replay_from == progress.samples
    assert stored.keys() == {device.encode() for device in fleet.logs}
    start()
    fleet.finish_and_compare()


def test_a_forgotten_wearers_snapshots_leave_a_quiet_partition_in_time(kafka, start):
    """The bound follows the topic's compaction lag, which is a day unless it is changed."""
    ensure_topics(kafka, partitions=1)
    set_topic_config(kafka, kafka.topics.state, {"max.compaction.lag.ms": 3000})
    reader = LogReader(kafka, connect(kafka))

    def snapshots():
        [state] = reader.logs([(kafka.topics.state, 0)])
        return [entry for entry in state.read() if entry.key == b"phone" and entry.value]

    start()
    [log] = fleet_logs(1, 40).values()
    send(kafka, [("phone", record) for record in log])
    wait_until(snapshots)
    send(kafka, [("phone", ForgetMessage(device="phone").to_bytes())])
    wait_until(lambda: not snapshots())
    reader.close()
