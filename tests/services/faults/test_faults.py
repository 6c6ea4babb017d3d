"""After each fault the result topics hold exactly what an undisturbed run gives, once each."""

import os
import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from confluent_kafka.admin import (
    AdminClient,
    AlterConfigOpType,
    ConfigEntry,
    ConfigResource,
    ResourceType,
)

from actistream.records import Samples
from actistream_replay.messages import message_of
from actistream_schemas.inputs import MAX_MESSAGE_BYTES
from actistream_services.kafka.admin import delete_topics, ensure_topics
from actistream_services.kafka.layout import MESSAGE_BYTES
from actistream_services.kafka.reader import read_all
from actistream_services.worker.stored import PROGRESS_KEY, Progress
from support.kafka import fresh_settings, start_local_broker
from support.waiting import wait_until
from support.worker import (
    Worker,
    committed_output,
    expected_output,
    fleet_logs,
    interleaved,
    send,
    stored_state,
    wait_finished,
)

KILLS = 20
PARTITIONS = 4


@pytest.fixture(scope="module")
def broker():
    """One that may be restarted, and that allows short sessions."""
    with ExitStack() as stack:
        yield start_local_broker(stack)


@pytest.fixture
def kafka(broker):
    settings = fresh_settings(broker.address)
    yield settings
    broker.start()
    delete_topics(settings)


@pytest.fixture(scope="module")
def logs():
    return fleet_logs(12, 240)


@pytest.fixture(scope="module")
def undisturbed(logs):
    return expected_output(logs)


@pytest.fixture
def start(kafka, tmp_path):
    """Starts a worker and does not wait for it."""
    workers = []

    def start_worker(*flags):
        workers.append(Worker(kafka, tmp_path, "--session-timeout-s=2", *flags))
        return workers[-1]

    yield start_worker
    for worker in workers:
        worker.kill()
        print(worker.last_lines(20))


class Fleet:
    """Sends the logs a share at a time, spread out so that faults fall among the messages."""

    def __init__(self, kafka, logs, undisturbed):
        ensure_topics(kafka, PARTITIONS)
        self._kafka, self._logs, self._undisturbed = kafka, logs, undisturbed
        self._unsent = interleaved(logs)
        self._total = len(self._unsent)
        self._thread = ThreadPoolExecutor(1)
        self._sending = []

    def begin(self, share, over_s=1.0):
        count = round(share * self._total)
        inputs, self._unsent = self._unsent[:count], self._unsent[count:]
        self._sending.append(self._thread.submit(send, self._kafka, paced(inputs, over_s)))

    def send(self, share):
        self.begin(share, over_s=0)
        self._sending[-1].result()

    def finish_and_compare(self):
        self.send(1)
        for sending in self._sending:
            sending.result()
        wait_finished(self._kafka, self._logs)
        assert committed_output(self._kafka) == self._undisturbed


def paced(inputs, over_s):
    for item in inputs:
        time.sleep(over_s / len(inputs))
        yield item


@pytest.fixture
def fleet(kafka, logs, undisturbed):
    return Fleet(kafka, logs, undisturbed)


def wait_working(worker):
    """Until it commits more input than it has so far."""
    before = worker.metric("messages_total")
    wait_until(lambda: worker.metric("messages_total") > before)


def wait_logged(worker, text):
    wait_until(lambda: any(event["event"] == text for event in worker.events()))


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
    broker.start()
    fleet.finish_and_compare()
    assert worker.running


def limit_message_bytes(kafka, topic, size):
    entry = ConfigEntry("max.message.bytes", str(size), incremental_operation=AlterConfigOpType.SET)
    resource = ConfigResource(ResourceType.TOPIC, topic, incremental_configs=[entry])
    admin = AdminClient(kafka.client_config())
    admin.incremental_alter_configs([resource])[resource].result()


def test_the_broker_refuses_writes_for_a_while(fleet, start, kafka):
    worker = start()
    worker.wait_ready()
    fleet.send(0.3)
    wait_until(lambda: worker.metric("messages_total"))
    # Too small for any result, but not for a transaction's marker, which Kafka would not retry.
    limit_message_bytes(kafka, kafka.topics.episodes, 100)
    fleet.begin(0.4, over_s=2)
    wait_logged(worker, "partition lost")
    limit_message_bytes(kafka, kafka.topics.episodes, MESSAGE_BYTES)
    fleet.finish_and_compare()
    assert worker.running


def test_poison_among_good_messages(fleet, start, kafka, logs):
    device, log = next(iter(logs.items()))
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


def test_everything_is_stopped_and_started_again(fleet, start, kafka, broker, logs):
    worker = start()
    fleet.send(0.5)
    wait_until(lambda: worker.metric("messages_total") == round(sum(map(len, logs.values())) / 2))
    worker.stop()
    assert worker.exit_code == 0
    broker.stop()
    broker.start()
    stored = stored_state(kafka)
    progress = Progress.from_bytes(stored.pop(PROGRESS_KEY))
    assert progress.replay_from == progress.samples
    assert stored.keys() == {device.encode() for device in logs}
    start()
    fleet.finish_and_compare()
