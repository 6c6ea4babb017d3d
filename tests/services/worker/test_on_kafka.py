"""The worker as users run it, on a real broker."""

import pytest
from confluent_kafka import Producer

from actistream.records import Stop, Tag
from actistream_schemas import ForgetMessage
from actistream_services.children import LOOPBACK, free_ports
from actistream_services.kafka.admin import ensure_topics
from actistream_services.kafka.reader import read_all
from support import run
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

PHONE = "simulated-1"


def test_several_devices_get_exactly_what_the_pipeline_gives(kafka, tmp_path):
    logs = fleet_logs(8, 150)
    with Worker(kafka, tmp_path) as worker:
        assert worker.get("/healthz") == (200, "ok\n")
        assert worker.get("/")[0] == 404
        send(kafka, interleaved(logs))
        wait_finished(kafka, logs)
        wait_until(lambda: worker.metric("messages_total") == sum(map(len, logs.values())))
        wait_until(lambda: worker.metric("consumer_lag_messages") == 0)
        worker.stop()
    assert committed_output(kafka) == expected_output(logs)
    assert worker.exit_code == 0
    assert {event["level"] for event in worker.events()} == {"info"}
    assert worker.events()[-1]["event"] == "stopped"


def test_a_device_is_tagged_goes_silent_comes_back_and_is_forgotten(kafka, tmp_path):
    log = [record for record in fleet_logs(1, 60)[PHONE] if not isinstance(record, Tag)]
    tag = Tag(0, 8, "standing about", teach=True)
    with Worker(kafka, tmp_path, "--silence-s=3", "--idle-s=1") as worker:
        send(kafka, [(PHONE, tag)], kafka.topics.tags)
        wait_until(lambda: worker.metric("messages_total") == 1)
        send(kafka, [(PHONE, record) for record in log[:30]])
        wait_until(lambda: worker.metric("episodes_total", cause="silence"))
        assert worker.metric("active_devices") == 0
        send(kafka, [(PHONE, record) for record in log[30:]])
        wait_finished(kafka, [PHONE])
        whole = [tag, *log[:30], Stop("silence"), *log[30:]]
        assert committed_output(kafka) == expected_output({PHONE: whole})

        assert PHONE.encode() in stored_state(kafka)
        send(kafka, [(PHONE, ForgetMessage(device=PHONE).to_bytes())])
        wait_until(lambda: PHONE.encode() not in stored_state(kafka))


def test_input_of_an_aborted_transaction_is_not_read(kafka, tmp_path):
    ensure_topics(kafka, partitions=1)
    producer = Producer(kafka.producer_config() | {"transactional.id": kafka.topic_prefix})
    producer.init_transactions(120)
    producer.begin_transaction()
    producer.produce(kafka.topics.samples, b"aborted", b"a")
    producer.flush(120)
    producer.abort_transaction(120)
    send(kafka, [("a", b"committed"), ("a", Stop())])
    with Worker(kafka, tmp_path):
        wait_finished(kafka, ["a"])
    assert [reject.value for reject in read_all(kafka, kafka.topics.rejects)] == [b"committed"]


def test_a_producer_with_another_partitioner_is_served_and_warned_of(kafka, tmp_path):
    ensure_topics(kafka)
    producer = Producer(kafka.client_config())
    for number in range(6):
        producer.produce(kafka.topics.samples, b'{"device":"a","type":"end"}', b"a", number)
    producer.flush(120)
    with Worker(kafka, tmp_path) as worker:
        wait_until(lambda: worker.metric("messages_total") == 6)
    assert any("murmur2" in event.get("fix", "") for event in worker.events())
    assert [scores.seq for scores in read_all(kafka, kafka.topics.scores)] == list(range(6))


@pytest.mark.slow
def test_an_unreachable_broker_gives_one_line():
    address = f"{LOOPBACK}:{free_ports(1)[0]}"
    failed = run("worker", "--broker", address, "--port=0", check=False)
    assert failed.returncode == 1
    assert [address in line for line in failed.stderr.splitlines()] == [True]
