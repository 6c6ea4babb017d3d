"""`actistream export`, against real Kafka."""

import csv
import json

import pyarrow.parquet as pq
import pytest

from actistream_schemas._examples import EXAMPLES
from actistream_services.kafka.admin import delete_topics, ensure_topics
from support import run
from support.kafka import fresh_settings, kafka_flags
from support.worker import send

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
    yield lambda *arguments, **options: run("export", *arguments, *kafka_flags(kafka), **options)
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
    assert cause in export("episodes", *arguments, check=False, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())
