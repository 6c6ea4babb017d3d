"""A fleet moves to more partitions, and its results are those of an undisturbed run."""

import pytest
from confluent_kafka import Producer

from actistream.errors import ActistreamError
from actistream.records import Stop
from actistream_replay.messages import message_of
from actistream_services.kafka.admin import describe_topics
from actistream_services.kafka.layout import topic_names
from actistream_services.kafka.placement import home_partition
from actistream_services.kafka.reader import Reader
from actistream_services.worker import grow as grow_module
from actistream_services.worker.grow import grow
from support.commands import invoke
from support.faults import PARTITIONS, raise_partitions, wait_logged
from support.kafka import kafka_flags
from support.waiting import wait_until
from support.worker import committed_output


@pytest.fixture
def stopped(fleet, start):
    """A fleet whose worker has done a part and stopped, and which has sent more since."""
    worker = start()
    fleet.work_through(0.3, worker)
    worker.stop()
    fleet.send(0.2)
    return fleet


def test_devices_move_with_their_state_and_unread_input(stopped, start, kafka):
    with Reader(kafka, [kafka.topics.scores]) as reader:
        said = invoke("grow", "--partitions=7", *kafka_flags(kafka)).stdout
        assert "from 4 to 7 partitions" in said
        assert {topic.partitions for topic in describe_topics(kafka)} == {7}
        assert "already" in invoke("grow", "--partitions=7", *kafka_flags(kafka)).stdout
        worker = start()
        stopped.finish_and_compare()
        assert {m.device for m in reader.to_end() if m.final} == stopped.logs.keys()
    assert {event["level"] for event in worker.events()} == {"info"}

    # A producer that has not heard of the new count loses nothing.
    device = next(d for d in stopped.logs if home_partition(d.encode(), 7) >= PARTITIONS)
    producer = Producer(kafka.producer_config())
    key, former = device.encode(), home_partition(device.encode(), PARTITIONS)
    producer.produce(kafka.topics.samples, message_of(device, Stop()).to_bytes(), key, former)
    producer.flush(120)
    count = len(stopped.undisturbed[device, "scores"]) + 1
    wait_until(lambda: len(committed_output(kafka)[device, "scores"]) == count)
    assert {m.seq for m in committed_output(kafka)[device, "scores"]} == set(range(count))


def test_it_can_be_interrupted_and_run_again_and_again(stopped, start, kafka):
    def interrupt_with(error):
        def on_progress(doing, done, total):
            if doing == "Moving devices" and done == 2:
                raise error

        with pytest.raises(error):
            grow(kafka, 6, on_progress)

    interrupt_with(KeyboardInterrupt)
    stopped.send(0.1)
    interrupt_with(SystemExit)  # It leaves its transaction open, as kill -9 would.
    assert grow(kafka, 6).before == PARTITIONS
    stopped.send(0.1)
    assert grow(kafka, 8).before == 6
    start()
    stopped.finish_and_compare()


def test_it_refuses_what_could_lose_or_double_a_result(fleet, start, kafka, monkeypatch):
    monkeypatch.setattr(grow_module, "_LEAVING_S", 0)
    worker = start()
    fleet.work_through(0.05, worker)  # Too little for every device to be due a snapshot.
    with pytest.raises(ActistreamError, match="Workers are running"):
        grow(kafka, 8)
    assert {topic.partitions for topic in describe_topics(kafka)} == {PARTITIONS}
    worker.kill()
    monkeypatch.setattr(grow_module, "_LEAVING_S", 120)
    with pytest.raises(ActistreamError, match="did not save every device"):
        grow(kafka, 8)
    with pytest.raises(ActistreamError, match="cannot remove"):
        grow(kafka, 2)


def test_partitions_added_behind_our_back_are_named_and_do_no_harm(fleet, start, kafka):
    worker = start()
    fleet.work_through(0.3, worker)
    raise_partitions(kafka, topic_names(kafka.topics), 7)
    fleet.work_through(0.3, worker)
    wait_logged(worker, "actistream grow --partitions 7")
    assert worker.metric("topic_faults_total", fault="partitions_added")
    worker.stop()
    assert grow(kafka, 7).before == PARTITIONS
    start()
    fleet.finish_and_compare()


def test_partitions_added_to_one_topic_stop_the_worker_until_all_have_grown(fleet, start, kafka):
    worker = start()
    fleet.work_through(0.3, worker)
    raise_partitions(kafka, [kafka.topics.samples], 6)
    fleet.send(0.2)
    wait_until(lambda: not worker.running)
    assert worker.exit_code == 1
    assert "actistream grow --partitions 6" in worker.last_lines(1)
    grow(kafka, 6)
    start()
    fleet.finish_and_compare()
