"""`actistream summary`, of a history and of recordings."""

import csv
import io
import json

import numpy as np
import pyarrow.parquet as pq
import pytest

from actistream import analyze
from actistream.errors import ActistreamError
from actistream_replay.readers import open_recordings
from actistream_replay.simulator import simulate
from actistream_schemas import EpisodeMessage
from actistream_services.history.database import Database
from support.commands import invoke
from support.history import MIDNIGHT, episode, store
from support.recordings import write_csv

ODD = '=1+1;"[b]'


@pytest.fixture
def study(tmp_path):
    """`--data-dir` of a folder in which `a`, who lives in Kathmandu, and `ODD` have walked."""
    flag = f"--data-dir={tmp_path}"
    invoke("device", "add", "a", "--time-zone=Asia/Kathmandu", flag)
    invoke("device", "add", "silent", flag)
    with Database(tmp_path / "history.db") as database:
        database.upgrade()
        store(database, [episode("a", 0, MIDNIGHT - 600, MIDNIGHT + 600, steps=2000)])
        store(database, [episode(ODD, 0, MIDNIGHT - 600, MIDNIGHT + 600, ODD, steps=10)])
    return flag


def lines(*arguments):
    return list(map(json.loads, invoke("summary", *arguments, "--json").stdout.splitlines()))


def days(*arguments):
    return [(line["device"], line["start"][8:], line["steps"]) for line in lines(*arguments)]


def test_days_are_each_devices_own_unless_a_zone_is_named(study):
    in_utc = [(ODD, "14T00:00:00+00:00", 5), (ODD, "15T00:00:00+00:00", 5)]
    assert days(study) == [*in_utc, ("a", "15T00:00:00+05:45", 2000)]
    assert days(study, "--time-zone=America/Lima") == [
        (ODD, "14T00:00:00-05:00", 10),
        ("a", "14T00:00:00-05:00", 2000),
    ]
    assert days(study, "--default-time-zone=+01:00")[0] == (ODD, "15T00:00:00+01:00", 10)
    invoke("device", "time-zone", "a", "Asia/Tokyo", study)
    assert days(study, "--device=a", "--by=week") == [("a", "11T00:00:00+09:00", 2000)]


def test_devices_and_local_dates_can_be_chosen(study):
    assert days(study, "--until=2027-01-15") == [(ODD, "14T00:00:00+00:00", 5)]
    assert days(study, "--device=a", "--by=hour", "--since=2027-01-15T05:59") == [
        ("a", "15T05:00:00+05:45", 2000)
    ]
    assert days(study, "--device=silent") == []


def test_every_format_has_the_same_figures_and_names_stay_text(study, tmp_path):
    for name in ("s.csv", "s.parquet"):
        invoke("summary", study, f"--output={tmp_path / name}")
    text = (tmp_path / "s.csv").read_text()
    assert invoke("summary", study, "--csv").stdout == text
    rows, table = list(csv.DictReader(io.StringIO(text))), pq.read_table(tmp_path / "s.parquet")
    assert [row["device"] for row in rows] == [f"'{ODD}", f"'{ODD}", "a"]
    assert [float(row[f"seconds.{ODD}"]) for row in rows] == [600, 600, 0]
    assert table["steps"].to_pylist() == [int(row["steps"]) for row in rows] == [5, 5, 2000]
    shown = invoke("summary", study).stdout
    assert all(part in shown for part in (ODD, "Fri 2027-01-15", "2,000", "20 min", "Kathmandu"))


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        ("--time-zone=Mars/Olympus", "'Mars/Olympus' is not a time zone"),
        ("--device=nobody", "no device 'nobody'"),
        ("--since=tomorrow", "'tomorrow'"),
        ("--output=s.xlsx", "must end in"),
        ("--data-dir=no-such-folder", "no folder no-such-folder"),
    ],
)
def test_mistakes_are_named(study, mistake, cause):
    with pytest.raises(ActistreamError, match=cause):
        invoke("summary", study, mistake)


def test_a_recording_gives_the_figures_that_a_history_of_it_gives(tmp_path):
    script = [("walking", 100), ("still", 40)]
    file = write_csv(simulate(1, 240, script, start=MIDNIGHT - 50), tmp_path / "anna.csv")
    [recording] = open_recordings([file])
    episodes = analyze(np.column_stack(recording.samples)).episodes
    with Database(tmp_path / "history.db") as database:
        database.upgrade()
        messages = [
            EpisodeMessage.model_validate({"device": "anna", "seq": n, **e._asdict()}, strict=False)
            for n, e in enumerate(episodes)
        ]
        store(database, messages)
    found = lines(file)
    assert found == lines(f"--data-dir={tmp_path}")
    assert [line["covered_s"] for line in found] == pytest.approx([50, 190], abs=1)
    assert sum(line["steps"] for line in found) == sum(e.steps for e in episodes) > 200
    assert lines(file, "--since=2027-01-15") == found[1:]
