"""What Kafka has lost is named, the work goes on, and no id is used twice."""

import os
import signal
import time

from confluent_kafka import TopicPartition
from confluent_kafka.admin import AdminClient

from actistream_services.kafka.admin import ensure_topics
from actistream_services.kafka.offsets import group_offsets
from actistream_services.worker.stored import SEQ_SKIP
from support.faults import PARTITIONS, assert_no_id_twice, delete_topic, wait_logged
from support.waiting import wait_until


def test_a_deleted_state_topic_is_named_and_its_input_is_not_done_again(fleet, start, kafka):
    admin, done = AdminClient(kafka.client_config()), 0
    for _ in range(2):
        worker = start()
        fleet.work_through(0.3, worker)
        done += worker.metric("messages_total")
        wait_until(lambda n=done: sum(group_offsets(admin, kafka.worker_group).values()) == n)
        delete_topic(kafka, kafka.topics.state)
        ensure_topics(kafka)  # as a gateway that starts would
        wait_until(lambda w=worker: not w.running)
        assert f"{kafka.topics.state} was deleted" in worker.last_lines(1)
    worker = start()
    output = fleet.finish()
    assert_no_id_twice(output)
    wait_logged(worker, "the state topic was deleted")
    for device in fleet.logs:
        activities = output[device, "activities"]
        assert SEQ_SKIP < activities[-1].seq < 2**53
        assert [a.start for a in activities] == sorted({a.start for a in activities})


def test_input_that_retention_takes_from_a_running_worker_is_counted(fleet, start, kafka):
    worker = start("--session-timeout-s=30")
    fleet.work_through(0.3, worker)
    os.kill(worker.pid, signal.SIGSTOP)
    time.sleep(0.5)  # for its waiting fetch to be answered with nothing
    lost = fleet.send(0.2)
    admin = AdminClient(kafka.client_config())
    ends = [TopicPartition(kafka.topics.samples, number, -1) for number in range(PARTITIONS)]
    for deleted in admin.delete_records(ends).values():
        deleted.result()
    os.kill(worker.pid, signal.SIGCONT)
    assert_no_id_twice(fleet.finish())
    assert worker.metric("lost_messages_total") == lost
    wait_logged(worker, "input was lost")


def test_a_log_that_is_shorter_than_what_was_read_keeps_the_wearers_state(fleet, start, kafka):
    worker = start()
    fleet.work_through(0.4, worker)
    worker.stop()
    delete_topic(kafka, kafka.topics.samples)
    ensure_topics(kafka)
    fleet.send(0.5)  # so that it is longer again by the time that a worker looks
    worker = start()
    output = fleet.finish()
    wait_logged(worker, "truncated")
    assert_no_id_twice(output)
    for key, expected in fleet.undisturbed.items():
        assert [m.model_dump(exclude={"seq"}) for m in output[key]] == [
            m.model_dump(exclude={"seq"}) for m in expected
        ]
