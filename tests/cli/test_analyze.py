"""`actistream analyze`, with its table, its JSON and its report."""

import json
import os
import zipfile
from dataclasses import replace
from html.parser import HTMLParser

import pytest

from actistream.records import Tag
from actistream_replay.simulator import simulate
from support import run
from support.recordings import write_csv

SCRIPT = [("still", 20), ("walking", 20), ("jogging", 20)]
HOSTILE = "<script>[red]x</script>"


@pytest.fixture
def walk(tmp_path):
    return write_csv(simulate(1, 60, SCRIPT, start=1.7e9), tmp_path / "walk.csv")


@pytest.fixture
def hostile(tmp_path):
    recording = simulate(1, 120, SCRIPT)
    tags = [t._replace(activity=HOSTILE) if t.activity == "walking" else t for t in recording.tags]
    recording.samples.values[100] = float("nan")
    return write_csv(replace(recording, tags=tags), tmp_path / "<img src=x>.csv")


def test_json_has_one_line_for_each_file_with_times_from_the_first_sample(walk, tmp_path):
    untagged = write_csv(replace(simulate(2, 30), tags=()), tmp_path / "a.csv")
    first, second, again = map(
        json.loads, run("analyze", walk, untagged, walk, "--json").stdout.splitlines()
    )
    assert first == again
    assert (first["transport"], first["device"], second["device"]) == ("in-process", "walk", "a")
    assert [s["activity"] for s in first["segments"]] == ["still", "walking", "jogging"]
    assert [s["end"] for s in first["segments"]] == pytest.approx([20, 40, 60], abs=2)
    assert first["segments"][0]["start"] == first["frames"][0]["start"] == 0
    assert {"start", "end", "decided_at", "activity", "confidence"} <= set(first["frames"][0])
    assert (first["scores"]["boundary_f1"], second["scores"]) == (1, None)


@pytest.mark.slow
def test_tags_teach_only_when_asked_and_never_their_own_frames(hostile):
    plain, taught = (
        json.loads(run("analyze", hostile, "--json", *flags).stdout)["frames"]
        for flags in ([], ["--learn-from-tags"])
    )
    assert HOSTILE not in {frame["activity"] for frame in plain}
    named = [frame["start"] for frame in taught if frame["activity"] == HOSTILE]
    assert len(named) > 10
    assert min(named) > 40


def test_the_table_shows_episodes_scores_and_names_as_text(hostile):
    hostile.with_suffix(".tags.csv").rename(hostile.with_name("\x1b[2J.tags.csv"))
    done = run("analyze", hostile.rename(hostile.with_name("\x1b[2J.csv")))
    for text in ("jogging", "F-measure", "Delay", "[red]x", "[2J"):
        assert text in done.stdout
    assert "\x1b" not in done.stdout


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.elements, self.attributes, self.text = [], set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.elements.append(tag)
        self.attributes |= {name for name, _ in attrs}

    def handle_data(self, data):
        self.text += data


def test_the_report_is_whole_self_contained_and_keeps_names_as_text(walk, hostile, tmp_path):
    run("analyze", walk, hostile, "--report", tmp_path / "report.html")
    page = Page((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert page.elements.count("section") == 2
    assert page.elements.count("rect") >= 2 * (3 + 6)
    for text in ("Time per activity", "Boundary F1", "Warning", HOSTILE, "<img src=x>"):
        assert text in page.text
    assert not {"script", "img", "link"} & set(page.elements)
    assert not {"src", "href"} & page.attributes


def test_a_recording_too_short_for_an_episode_says_so(tmp_path):
    path = tmp_path / "short.csv"
    path.write_text("time,x,y,z\n0,0,0,1\n0.02,0,0,1\n0.04,0,0,1\n")
    assert "too little" in run("analyze", path, "--report", tmp_path / "r.html").stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.csv"], "missing.csv"),
        (["walk.csv", "--model", "pocket"], "pocket"),
        (["walk.csv", "--segmenter", "best"], "best"),
        (["walk.csv", "--report", "walk.csv"], "ends in .html"),
        (["walk.csv", "--report", "nowhere/r.html"], "cannot write nowhere/r.html"),
    ],
)
def test_bad_input_gets_a_short_message(walk, arguments, cause):
    done = run("analyze", *arguments, check=False, cwd=walk.parent)
    assert (done.returncode, done.stdout) == (1, "")
    assert cause in done.stderr
    assert "Traceback" not in done.stderr


def test_a_failed_run_leaves_an_earlier_report_alone(walk, tmp_path):
    report = tmp_path / "report.html"
    report.write_text("earlier")
    run("analyze", walk, tmp_path / "missing.csv", "--report", report, check=False)
    assert report.read_text() == "earlier"
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_batch_goes_on_past_bad_files_in_order_and_fails_at_the_end(walk, tmp_path, jobs):
    write_csv(simulate(2, 20), tmp_path / "short.csv")
    (tmp_path / "empty.csv").write_text("time,x,y,z\n")
    with zipfile.ZipFile(tmp_path / "study.zip", "w") as archive:
        archive.writestr("in/counts.csv", "x,y,z\n0,0,1\n0,0,1\n")
        archive.write(walk, "in/zipped.csv")
    files = ["walk.csv", "empty.csv", "study.zip", "missing.csv", "short.csv"]
    flags = ["--json", "--jobs", jobs, "--report", "r.html"]
    done = run("analyze", *files, *flags, check=False, cwd=tmp_path)
    lines = list(map(json.loads, done.stdout.splitlines()))
    assert [line["device"] for line in lines] == ["walk", "zipped", "short"]
    assert lines[0]["segments"] == lines[1]["segments"] != []
    causes = ["empty.csv: it has no rows", "counts.csv: no time", "missing.csv: no such", "3 of 6"]
    assert all(map(str.__contains__, done.stderr.splitlines(), causes)), done.stderr
    assert (done.returncode, done.stderr.count("\n")) == (1, 4)
    assert (tmp_path / "r.html").read_text(encoding="utf-8").count("<section") == 3


def test_a_pipe_that_cannot_encode_a_name_gets_it_escaped(tmp_path):
    recording = replace(simulate(1, 20), tags=[Tag(0, 20, "散歩")])
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    shown = run("analyze", write_csv(recording, tmp_path / "ж.csv"), env=environment).stdout
    assert "\\u6563\\u6b69" in shown
    assert "\\u0436" in shown
