"""`actistream export`, against real Kafka."""

import csv
import json

import numpy as np
import pyarrow.parquet as pq
import pytest

from actistream.errors import InputError
from actistream.feed import inputs_of
from actistream.records import Samples, Tag
from actistream_replay.readers import open_recordings
from actistream_replay.simulator import simulate
from actistream_schemas import ForgetMessage
from actistream_schemas._examples import EXAMPLES
from actistream_services.history.database import Database
from actistream_services.kafka.admin import delete_topics, ensure_topics
from support.commands import invoke
from support.history import MIDNIGHT, episode, publish, store
from support.kafka import fresh_settings, kafka_flags
from support.worker import interleaved, send

NAMES = ["walking", "=1+1", "@SUM(A1)", ' -2;+3,"é"']
EPISODES = [
    EXAMPLES["episode"].model_copy(
        update={
            "device": device,
            "seq": n,
            "start": 60.0 * n,
            "end": 60.0 * n + 60,
            "activity": name,
        }
    )
    for device in ("a", "+b")
    for n, name in enumerate(NAMES)
]
ROUTINES = [EXAMPLES["routine"], EXAMPLES["routine"].model_copy(update={"name": None, "seq": 1})]


@pytest.fixture(scope="module")
def export(broker):
    kafka = fresh_settings(broker)
    ensure_topics(kafka)
    send(kafka, [(m.device, m.to_bytes()) for m in EPISODES], kafka.topics.episodes)
    send(kafka, [(m.device, m.to_bytes()) for m in ROUTINES], kafka.topics.routines)
    send(kafka, [("a", b"not JSON")], kafka.topics.routines)
    yield lambda *arguments: invoke("export", *arguments, *kafka_flags(kafka))
    delete_topics(kafka)


def test_json_lines_hold_every_field_unchanged(export, tmp_path):
    export("episodes", tmp_path / "e.jsonl")
    lines = (tmp_path / "e.jsonl").read_text().splitlines()
    found = [EPISODES[0].model_validate_json(line) for line in lines]
    assert sorted(found, key=lambda message: message.device != "a") == EPISODES


def test_no_csv_cell_is_a_formula(export, tmp_path):
    export("episodes", tmp_path / "e.csv", "--device", "+b")
    with (tmp_path / "e.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [row["activity"] for row in rows] == ["walking", *(f"'{name}" for name in NAMES[1:])]
    assert (rows[1]["device"], rows[1]["start"]) == ("'+b", "60.0")
    assert json.loads(rows[0]["features"]) == list(EPISODES[0].features)


def test_a_time_range_takes_what_overlaps_it(export, tmp_path):
    range_flags = "--since=60", "--until=1970-01-01T01:02:30+01:00"
    export("episodes", tmp_path / "e.parquet", "--device=a", *range_flags)
    assert pq.read_table(tmp_path / "e.parquet")["activity"].to_pylist() == NAMES[1:3]


def test_routines_keep_their_mix_and_foreign_messages_are_reported(export, tmp_path):
    done = export("routines", tmp_path / "r.parquet")
    rows = pq.read_table(tmp_path / "r.parquet").to_pylist()
    assert [(row["name"], dict(row["mix"])) for row in rows] == [(r.name, r.mix) for r in ROUTINES]
    assert "1 messages on the topic are not routines" in done.stderr


def test_an_empty_topic_gives_the_header(export, tmp_path):
    export("activities", tmp_path / "a.csv")
    header = "device,seq,start,end,decided_at,activity,confidence\n"
    assert (tmp_path / "a.csv").read_text() == header


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["e.xlsx"], "must end in .csv or .jsonl or .parquet"),
        (["e.csv", "--since=yesterday"], "'yesterday'"),
        (["e.csv", "--since=9", "--until=3"], "before --until"),
    ],
)
def test_bad_options_write_nothing(export, tmp_path, arguments, cause):
    with pytest.raises(InputError, match=cause):
        export("episodes", tmp_path / arguments[0], *arguments[1:])
    assert not list(tmp_path.iterdir())


def exported(kafka, folder, kind, *flags):
    invoke("export", kind, folder / "out.jsonl", *kafka_flags(kafka), *flags)
    return list(map(json.loads, (folder / "out.jsonl").read_text().splitlines()))


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_samples_and_tags_read_back_as_each_wearers_recording(kafka, tmp_path, suffix):
    ensure_topics(kafka, partitions=2)
    fleet = {name: simulate(n, 70, start=MIDNIGHT) for n, name in enumerate(["anna", "bo"])}
    send(kafka, interleaved({n: list(inputs_of(r.samples, r.tags)) for n, r in fleet.items()}))
    for kind, name in ("samples", "fleet"), ("tags", "fleet.tags"):
        invoke("export", kind, tmp_path / f"{name}.{suffix}", *kafka_flags(kafka))
    recordings = {each.person: each for each in open_recordings([tmp_path / f"fleet.{suffix}"])}
    assert recordings.keys() == fleet.keys()
    for name, sent in fleet.items():
        for found, expected in zip(recordings[name].samples, sent.samples, strict=True):
            np.testing.assert_allclose(found, expected, rtol=0, atol=1e-6)
        assert [tag[:3] for tag in recordings[name].tags] == [tag[:3] for tag in sent.tags]


def test_only_the_tags_that_stand_and_nothing_from_before_a_forget(kafka, tmp_path):
    ensure_topics(kafka, partitions=1)
    old, new = (Samples(np.array([time]), np.array([[0, 0, 1.0]])) for time in (1.0, 2.0))
    forget = ForgetMessage(device="a").to_bytes()
    tags = [Tag(5, 6, "wrong"), Tag(5, 6, "right"), Tag(7, 8, "x"), Tag(7, 8, "x", deleted=True)]
    send(kafka, [("a", Tag(0, 1, "private"))], kafka.topics.tags)
    send(kafka, [("a", each) for each in [old, Tag(0, 1, "private"), forget, new, *tags]])
    send(kafka, [("b", old)])
    send(kafka, [("b", Tag(0, None, "open"))], kafka.topics.tags)
    samples = exported(kafka, tmp_path, "samples")
    assert [(row["device"], row["time"]) for row in samples] == [("a", 2), ("b", 1)]
    found = exported(kafka, tmp_path, "tags", "--since=3")
    assert [row["activity"] for row in found] == ["right", "open"]


def test_older_results_come_from_the_history_and_forget_empties_every_export(kafka, tmp_path):
    ensure_topics(kafka, partitions=1)
    study, device = f"--data-dir={tmp_path}", EXAMPLES["reject"].key.decode()
    episodes = [episode(device, n, 10 * n, 10 * n + 10, steps=n) for n in range(3)]
    with Database(tmp_path / "history.db") as database:
        database.upgrade()
        store(database, episodes[:2])
    publish(kafka, episodes[1:])
    rest = {
        "activities": "activity",
        "notices": "notice",
        "health": "health",
        "rejects": "reject",
    }
    for kind, name in rest.items():
        send(kafka, [(device, EXAMPLES[name].to_bytes())], getattr(kafka.topics, kind))
        assert [row["device"] for row in exported(kafka, tmp_path, kind, study)] == [device]
    assert [row["steps"] for row in exported(kafka, tmp_path, "episodes", study)] == [0, 1, 2]
    no_kafka = invoke("export", "episodes", tmp_path / "e.csv", study)
    assert "Wrote 2 episodes" in no_kafka.stdout
    assert "only the history" in no_kafka.stderr

    invoke("device", "forget", device, study, *kafka_flags(kafka))
    assert invoke("summary", study, "--json").stdout == ""
    for kind in ("episodes", *rest):
        assert exported(kafka, tmp_path, kind) == []
    assert exported(kafka, tmp_path, "episodes", study) == []
