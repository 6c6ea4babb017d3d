"""The history's service, on real Kafka."""

import random
from contextlib import contextmanager
from datetime import UTC
from threading import Event, Thread

import pytest

from actistream.summary import bucket_totals, summarize
from actistream_schemas.outputs import forgotten_notice
from actistream_services.children import Child
from actistream_services.history import service
from actistream_services.history.database import Database
from actistream_services.history.queries import History
from actistream_services.kafka.admin import delete_topics, describe_topics, ensure_topics
from support import ACTISTREAM
from support.history import MIDNIGHT, episode, publish, wandering
from support.kafka import kafka_flags
from support.waiting import wait_until


@pytest.fixture
def kafka(kafka, monkeypatch):
    monkeypatch.setattr(service, "GATHER_S", 0.05)
    ensure_topics(kafka, partitions=2)
    return kafka


@contextmanager
def keeping(database, kafka):
    stop = Event()
    thread = Thread(target=service.keep_history, args=(database, kafka, stop))
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def steps(database):
    return {day.device: day.steps for day in History(database).summaries("week", lambda _: UTC)}


def test_a_kill_while_it_writes_doubles_and_loses_nothing(kafka, database, database_url, tmp_path):
    episodes = wandering("a", MIDNIGHT, 2000, random.Random(3))
    command = [ACTISTREAM, "history", f"--database={database_url}", *kafka_flags(kafka)]
    child = Child(command, tmp_path / "history.log")
    try:
        publish(kafka, episodes[:300])
        wait_until(lambda: steps(database) or not child.running)
        assert child.running, child.last_lines()
        publish(kafka, episodes[200:])
    finally:
        child.kill()
    expected = summarize("a", bucket_totals(episodes), "day", UTC)
    with keeping(database, kafka):
        wait_until(lambda: History(database).summaries("day", lambda _: UTC) == expected)
    assert len(History(database).episodes("a", 0, 2 * MIDNIGHT)) == len(episodes)


def test_it_waits_out_a_postgres_that_is_down(kafka, postgres, caplog):
    with Database(postgres.new_database()) as database:
        database.upgrade()
        with keeping(database, kafka):
            publish(kafka, [episode("a", 0, 0, 10, steps=1)])
            wait_until(lambda: steps(database))
            postgres.stop()
            try:
                publish(kafka, [episode("a", 1, 10, 20, steps=2)])
                wait_until(lambda: "Cannot use the history" in caplog.text)
            finally:
                postgres.start()
            wait_until(lambda: steps(database) == {"a": 3})


def test_a_rebuild_leaves_the_forgotten_out_and_new_topics_are_read_whole(kafka, tmp_path):
    publish(kafka, [episode(name, 0, 0, 10, steps=100) for name in "abc"])
    publish(kafka, [forgotten_notice(name, 0) for name in "ab"])
    publish(kafka, [episode("b", 0, 0, 10, steps=7)])
    with Database(tmp_path / "history.db") as database:
        database.upgrade()
        with keeping(database, kafka):
            wait_until(lambda: steps(database) == {"b": 7, "c": 100})
        delete_topics(kafka)
        wait_until(lambda: not describe_topics(kafka))
        ensure_topics(kafka, partitions=2)
        publish(kafka, [episode("c", n, 20 + n, 21 + n, steps=1) for n in range(5)])
        with keeping(database, kafka):
            wait_until(lambda: steps(database) == {"b": 7, "c": 105})
