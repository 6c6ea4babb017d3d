"""`demo --once --json` against `analyze --json`."""

import json
import math
import re
from dataclasses import replace

import pytest
from confluent_kafka.admin import AdminClient

from actistream.errors import ActistreamError
from actistream_replay.producer import Playback, replay
from actistream_replay.simulator import simulate
from actistream_services.kafka.admin import describe_topics, ensure_topics
from support.commands import invoke
from support.kafka import kafka_flags
from support.recordings import write_csv
from support.waiting import wait_until


def lines(*arguments):
    return [json.loads(line) for line in invoke(*arguments, "--json").stdout.splitlines()]


def over(transport, analyzed):
    assert all(line["segments"] and line["frames"] for line in analyzed)
    return [line | {"transport": transport} for line in analyzed]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Two simulated recordings of the same name: one on Unix time, and one with no tags."""
    recordings = simulate(1, 90, start=1_700_000_000), replace(simulate(2, 90), tags=())
    return [write_csv(each, tmp_path_factory.mktemp("phone") / "walk.csv") for each in recordings]


@pytest.fixture(scope="module")
def analyzed(files):
    return lines("analyze", *files, "--learn-from-tags")


def test_real_recordings_over_a_kafka_of_its_own_give_what_analyze_gives(data, broker):
    names = ["acc_exp01_user01.txt", "acc_exp03_user02.txt", "acc_exp05_user03.txt"]
    arguments = [*(data / "hapt" / name for name in names), "--model=waist"]

    assert lines("demo", *arguments, "--once") == over("kafka", lines("analyze", *arguments))


def test_on_a_cluster_it_leaves_no_topic_behind(kafka, files, analyzed):
    def demo_topics():
        topics = AdminClient(kafka.client_config()).list_topics(timeout=60).topics
        return {name for name in topics if name.startswith("actistream-demo-")}

    before = demo_topics()
    found = lines("demo", *files, "--learn-from-tags", "--broker", kafka.broker)

    assert found == over("kafka", analyzed)
    wait_until(lambda: demo_topics() <= before)


def test_named_topics_are_kept_and_an_earlier_run_changes_nothing(kafka, files, analyzed):
    ensure_topics(kafka, partitions=1)
    earlier = dict.fromkeys(["walk", "walk-2"], simulate(9, 60))
    replay(earlier, kafka.producer_config(), kafka.topics.samples, Playback(math.inf, teach=True))

    found = lines("demo", *files, "--learn-from-tags", *kafka_flags(kafka))

    assert found == over("kafka", analyzed)
    assert len(describe_topics(kafka)) == 12


def test_with_no_kafka_to_be_had_it_says_why_and_runs_in_process(files, analyzed, offline):
    done = invoke("demo", *files, "--learn-from-tags", "--json")

    assert list(map(json.loads, done.stdout.splitlines())) == over("in-process", analyzed)
    assert re.search(r"in-process.*Cannot\sdownload", done.stderr, re.DOTALL)


def test_simulated_phones_are_called_so_and_give_no_accuracy(offline):
    shown = invoke("demo", "--once", "--devices=2").stdout

    assert "simulated-2" in shown
    assert "F-measure" in shown
    assert "Accuracy" not in shown


@pytest.mark.parametrize("mistake", ["missing.csv", "--segmenter=missing", "--model=missing"])
def test_a_mistake_is_reported_before_kafka_starts(mistake, offline):
    with pytest.raises(ActistreamError, match="missing"):
        invoke("demo", mistake)
    assert not offline.exists()
