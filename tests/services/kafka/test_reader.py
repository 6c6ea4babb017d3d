import time
from threading import Timer

import pytest
from confluent_kafka import Producer

from actistream.errors import ActistreamError
from actistream_schemas import TagMessage
from actistream_services.kafka.admin import ensure_topics
from actistream_services.kafka.reader import Reader, read_all


def tag(start, device="phone"):
    return TagMessage(device=device, start=start, activity="walking")


def send(producer, kafka, *tags, **options):
    for message in tags:
        producer.produce(kafka.topics.tags, message.to_bytes(), message.device, **options)
    producer.flush()


@pytest.fixture
def producer(kafka):
    ensure_topics(kafka, partitions=2)
    return Producer(kafka.producer_config())


def test_reads_each_device_in_order_and_passes_over_what_does_not_parse(kafka, producer):
    assert list(read_all(kafka, kafka.topics.tags)) == []
    sent = [tag(start, f"phone-{start % 5}") for start in range(50)]
    producer.produce(kafka.topics.tags, b"\xff not JSON")
    send(producer, kafka, *sent)

    with Reader(kafka, [kafka.topics.tags]) as reader:
        found = list(reader.to_end())
        assert reader.unreadable == 1
        assert sorted(found, key=lambda m: m.device) == sorted(sent, key=lambda m: m.device)

        send(producer, kafka, tag(99))
        assert next(reader.follow()) == tag(99)


def test_aborted_transactions_are_never_seen(kafka):
    ensure_topics(kafka, partitions=1)
    producer = Producer(kafka.producer_config() | {"transactional.id": kafka.topic_prefix})
    producer.init_transactions()
    for start, finish in enumerate([producer.commit_transaction, producer.abort_transaction] * 2):
        producer.begin_transaction()
        send(producer, kafka, tag(start))
        finish()

    assert list(read_all(kafka, kafka.topics.tags)) == [tag(0), tag(2)]


def test_since_leaves_out_older_messages(kafka, producer):
    now = time.time()
    send(producer, kafka, tag(1), timestamp=round((now - 100) * 1000))
    send(producer, kafka, tag(2))

    with Reader(kafka, [kafka.topics.tags], since=now - 50) as reader:
        assert list(reader.to_end()) == [tag(2)]
    with Reader(kafka, [kafka.topics.tags], since=now + 1000) as reader:
        assert list(reader.to_end()) == []


def test_a_missing_topic_is_named(kafka):
    with pytest.raises(ActistreamError, match=f"has no topic {kafka.topics.episodes}"):
        Reader(kafka, [kafka.topics.episodes])


def test_an_open_transaction_is_waited_for_only_on_request(kafka):
    ensure_topics(kafka, partitions=1)
    producer = Producer(kafka.producer_config() | {"transactional.id": kafka.topic_prefix})
    producer.init_transactions()
    producer.begin_transaction()
    send(producer, kafka, tag(1))

    with Reader(kafka, [kafka.topics.tags]) as reader:
        assert list(reader.to_end()) == []
        commit = Timer(1, producer.commit_transaction)
        commit.start()
        assert list(reader.to_end(await_open=True)) == [tag(1)]
        commit.join()


def test_topics_can_be_read_the_moment_they_are_created(kafka):
    topics = [topic.name for topic in ensure_topics(kafka, partitions=12)]
    with Reader(kafka, topics[:-1], since=time.time()) as reader:
        assert list(reader.to_end()) == []
