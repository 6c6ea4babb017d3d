"""`actistream replay` and the simulator, against real Kafka."""

import signal
import subprocess
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from actistream.errors import InputError
from actistream.records import Tag
from actistream_replay.fleet import fleet_of
from actistream_replay.producer import replay
from actistream_replay.simulator import simulate
from actistream_schemas import EndMessage, SamplesMessage, TagMessage
from actistream_services.kafka.admin import ensure_topics
from actistream_services.kafka.reader import Reader, read_all
from support import ACTISTREAM, run
from support.kafka import kafka_flags
from support.recordings import write_csv
from support.streams import of_kind
from support.waiting import wait_until


def logs(kafka):
    by_device = defaultdict(list)
    for message in read_all(kafka, kafka.topics.samples):
        by_device[message.device].append(message)
    return by_device


def table_of(log):
    return np.hstack([message.columns() for message in of_kind(log, SamplesMessage)]).T


def test_a_recording_fans_out_whole_with_its_tags(kafka, tmp_path):
    recording = simulate(4, 70)
    path = write_csv(recording, tmp_path / "walk.csv")
    done = run("replay", path, "--devices=3", "--speed=0", *kafka_flags(kafka))
    assert "10,500 samples from 3 devices" in done.stdout
    found = logs(kafka)
    assert sorted(found) == ["walk", "walk-2", "walk-3"]
    for log in found.values():
        np.testing.assert_array_equal(table_of(log), np.column_stack(recording.samples))
        assert max(len(message.time) for message in of_kind(log, SamplesMessage)) == 50
        tags = [Tag(m.start, m.end, m.activity, teach=m.teach) for m in of_kind(log, TagMessage)]
        assert tuple(tags) == recording.tags
        assert isinstance(log[-1], EndMessage)


def test_flat_out_a_folder_is_sent_one_recording_after_another(kafka, tmp_path):
    recordings = [simulate(seed, 20) for seed in (1, 2)]
    for folder, recording in zip("ab", recordings, strict=True):
        (tmp_path / folder).mkdir()
        write_csv(recording, tmp_path / folder / "walk.csv")
    done = run("replay", tmp_path, "--speed=0", *kafka_flags(kafka))
    assert "2,000 samples from 2 devices" in done.stdout
    found = logs(kafka)
    for device, recording in zip(["walk", "walk-2"], recordings, strict=True):
        np.testing.assert_array_equal(table_of(found[device]), np.column_stack(recording.samples))
        assert isinstance(found[device][-1], EndMessage)


def test_a_loop_runs_its_clocks_on_and_ends_its_recordings_when_stopped(kafka):
    ensure_topics(kafka)
    flags = ["--loop", "--devices=2", "--duration-s=5", "--speed=20", *kafka_flags(kafka)]
    ends = []
    with (
        Reader(kafka, [kafka.topics.samples]) as reader,
        subprocess.Popen([ACTISTREAM, "replay", *flags], stdout=subprocess.PIPE) as replay,
    ):
        try:
            wait_until(
                lambda: ends.extend(of_kind(reader.poll(), EndMessage)) or len(ends) > 5, 120
            )
        finally:
            replay.send_signal(signal.SIGINT)
        assert b"2 simulated devices" in replay.communicate(timeout=60)[0]
    found = logs(kafka)
    assert sorted(found) == ["simulated-1", "simulated-2"]
    for log in found.values():
        assert (np.diff(table_of(log)[:, 0]) > 0).all()
        assert isinstance(log[-1], EndMessage)


def test_a_tag_that_cannot_be_sent_stops_the_replay_before_it_starts(kafka):
    ensure_topics(kafka)
    fleet = {"phone": replace(simulate(1, 20), tags=[Tag(9, 12, "x" * 200)])}
    with pytest.raises(InputError, match="128"):
        replay(fleet, kafka.producer_config(), kafka.topics.samples)
    assert not logs(kafka)


def test_recordings_of_one_name_become_different_devices():
    recordings = [replace(simulate(1, 1), name=name) for name in ("a", "a-2", "a", "b\n")]
    assert list(fleet_of(recordings)) == ["a", "a-2", "a-3", "b_"]


def test_the_simulator_is_seeded_and_follows_its_script():
    script = [("still", 10), ("jogging", 5)]
    first, same, other = (simulate(seed, 27, script) for seed in (1, 1, 2))
    assert np.array_equal(first.samples.values, same.samples.values)
    assert not np.array_equal(first.samples.values, other.samples.values)
    assert [tag[:2] for tag in first.tags] == [(0, 10), (10, 15), (15, 25), (25, 27)]
    size = np.linalg.norm(first.samples.values, axis=1)
    assert size[:500].std() < 0.02 < 0.5 < size[500:750].std()
    with pytest.raises(InputError, match="cannot simulate flying"):
        simulate(1, 10, [("flying", 10)])
