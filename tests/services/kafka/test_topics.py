from concurrent.futures import ThreadPoolExecutor

import pytest
from confluent_kafka.admin import AdminClient
from confluent_kafka.cimpl import NewTopic

from actistream.errors import ActistreamError
from actistream_services.kafka import admin as admin_module
from actistream_services.kafka.admin import delete_topics, describe_topics, ensure_topics
from actistream_services.kafka.layout import planned_topics, topic_names
from support.commands import invoke
from support.kafka import kafka_flags
from support.waiting import wait_until


def create(kafka, name, partitions, **config):
    admin = AdminClient(kafka.client_config())
    config = {key.replace("_", "."): value for key, value in config.items()}
    admin.create_topics([NewTopic(name, partitions, 1, config=config)])[name].result()
    wait_until(lambda: describe_topics(kafka))


def test_topics_are_created_alike_and_only_state_is_compacted(kafka):
    topics = ensure_topics(kafka, partitions=2, retention_days=3)

    assert len(topics) == len(topic_names(kafka.topics))
    assert {topic.partitions for topic in topics} == {2}
    assert [t.name for t in topics if "compact" in t.policies] == [kafka.topics.state]
    assert {t.retention_days for t in topics if t.name != kafka.topics.state} == {3}
    assert ensure_topics(kafka) == topics

    delete_topics(kafka)
    wait_until(lambda: not describe_topics(kafka))


def test_services_that_start_together_agree_on_the_topics(kafka):
    with ThreadPoolExecutor(3) as pool:
        first, *others = pool.map(lambda _: ensure_topics(kafka, 1), range(3))
    assert others == [first, first]


def test_missing_topics_take_the_partitions_and_retention_of_those_that_exist(kafka):
    create(kafka, kafka.topics.tags, 2, retention_ms=str(30 * 86_400_000))
    found = ensure_topics(kafka)
    assert {topic.partitions for topic in found} == {2}
    assert {topic.retention_days for topic in found} == {30, None}


def test_settings_that_the_cluster_refuses_are_left_out_and_named(kafka, monkeypatch, caplog):
    def refused(*arguments):
        """This broker has its limits too, if lower than a managed one's."""
        planned = planned_topics(*arguments)
        planned[-1].config.update({"segment.bytes": "1", "max.compaction.lag.ms": "0"})
        return planned

    monkeypatch.setattr(admin_module, "planned_topics", refused)
    said = " ".join(invoke("topics", "--partitions=1", *kafka_flags(kafka)).stderr.split())
    state = describe_topics(kafka)[-1]
    assert (state.policies, state.max_message_bytes) == ({"compact"}, 8 * 2**20)
    assert "segment.bytes=1, max.compaction.lag.ms=0, so they were left out" in caplog.text
    assert "may stay readable" in said


def test_mismatched_partition_counts_are_refused_with_the_reason(kafka):
    create(kafka, kafka.topics.samples, 2)
    with pytest.raises(ActistreamError, match="have 2 partitions, not 3"):
        ensure_topics(kafka, partitions=3)

    create(kafka, kafka.topics.tags, 1)
    wait_until(lambda: len(describe_topics(kafka)) == 2)
    with pytest.raises(ActistreamError, match=r"samples has 2, \S+tags has 1"):
        ensure_topics(kafka)
    assert len(describe_topics(kafka)) == 2


@pytest.mark.parametrize(
    ("topic", "config", "reason"),
    [
        ("state", {}, "needs cleanup.policy=compact"),
        ("samples", {"cleanup_policy": "compact"}, "needs cleanup.policy=delete"),
        ("samples", {"max_message_bytes": "1000"}, "needs max.message.bytes"),
    ],
)
def test_topics_that_would_lose_data_are_refused(kafka, topic, config, reason):
    create(kafka, getattr(kafka.topics, topic), 1, **config)
    with pytest.raises(ActistreamError, match=reason):
        ensure_topics(kafka)


def test_more_replicas_than_brokers_is_a_short_message(kafka):
    with pytest.raises(
        ActistreamError, match=r"Cannot create the topics on Kafka at .*replication"
    ):
        ensure_topics(kafka, replication=99)


def test_the_command_creates_checks_and_says_what_differs(kafka):
    flags = kafka_flags(kafka)
    with pytest.raises(ActistreamError, match=f"lacks {kafka.topics.activities}"):
        invoke("topics", "--check", *flags)
    assert not describe_topics(kafka)

    created = invoke("topics", "--partitions=2", "--retention-days=3", *flags)
    rows = [line.split() for line in created.stdout.splitlines()]
    assert [kafka.topics.samples, "2", "1", "3", "days"] in rows

    checked = invoke("topics", "--check", "--retention-days=30", *flags)
    assert checked.stdout == created.stdout
    assert f"{kafka.topics.samples} keeps messages for 3 days, not 30" in " ".join(
        checked.stderr.split()
    )
