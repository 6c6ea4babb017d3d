"""`evaluate segmenters` and `evaluate grid`. Only the tests that take `data` show accuracy."""

import json
from dataclasses import replace
from importlib.util import find_spec

import numpy as np
import pytest

import actistream
from actistream.errors import InputError
from actistream.evaluation.spans import Span
from actistream.records import Segment, Tag
from actistream_replay.simulator import simulate
from actistream_research.experiments import segmenter_peers
from actistream_research.experiments.segmenter_cases import Case, steady_bouts, turned
from actistream_research.experiments.segmenter_peers import PEERS
from actistream_research.experiments.segmenters import covering, measure, method_named
from support import unavailable
from support.commands import invoke
from support.recordings import write_csv
from support.segmenting import resting, sampled

RECORDING = simulate(0, 45, [("still", 15), ("walking", 15), ("jogging", 15)])


@pytest.fixture
def file(tmp_path):
    return write_csv(RECORDING, tmp_path / "phone.csv")


def between(*edges):
    pairs = zip(edges, edges[1:], strict=False)  # noqa: RUF007
    return [Segment(start, end, end + 2, end, (), "", 0.0) for start, end in pairs]


def figures_of(*arguments):
    done = invoke("evaluate", "segmenters", *arguments, "--segmenter", "swab", "--json")
    return json.loads(done.stdout)["segmenters"]["swab"]


@pytest.mark.parametrize(
    ("edges", "expected"),
    [((0, 12, 50), 1), ((0, 50), (10 * 10 / 40 + 30 * 30 / 40) / 40), ((0, 11, 35, 50), 25 / 40)],
)
def test_covering_counts_tagged_time_and_joins_a_bouts_tags(edges, expected):
    steady = [Span(0, 10, "still"), Span(15, 30, "walking"), Span(35, 50, "walking")]
    sums = covering(steady, between(*edges))
    assert sums["covered_s"] / sums["tagged_s"] == pytest.approx(expected)


def test_rss_is_the_share_of_variance_that_the_cuts_leave():
    case = Case(sampled(resting(10), resting(10, 90), noise_g=0), [Tag(0, 20, "still")])
    whole, halves = (measure([(case, between(*edges))]) for edges in ((0, 20), (0, 9, 10, 11, 20)))
    assert whole["rss"] == pytest.approx(1)
    assert halves["rss"] == pytest.approx(0, abs=1e-6)
    assert (halves["lag_median_s"], halves["cuts_per_minute"]) == (2, 12)


def test_the_figures_are_those_of_the_pipeline(file):
    table = np.loadtxt(file, delimiter=",", skiprows=1)
    scores, figures = actistream.analyze(table, tags=RECORDING.tags).scores, figures_of(file)
    for key in ("f_measure", "weighted_f_measure", "boundary_f1", "delay_s", "decision_lag_s"):
        assert figures[key] == pytest.approx(scores[key])


def test_the_table_has_a_row_for_each_segmenter(file):
    lines = invoke("evaluate", "segmenters", file).stdout.splitlines()
    assert "Changes of activity: 2" in lines[0]
    assert next(line for line in lines if " swab " in line).split()[1:3] == ["1.000", "1.000"]
    assert sum("residual/pca+/adaptive" in line for line in lines) == 2


@pytest.mark.parametrize("name", PEERS)
@pytest.mark.slow
def test_a_peer_finds_a_plain_change(name):
    if find_spec(PEERS[name].package) is None:
        unavailable(f"{PEERS[name].package} is not installed")
    recording = simulate(0, 30, [("still", 15), ("jogging", 15)])
    segments = method_named(name)(Case(recording.samples, recording.tags))
    assert min(abs(segment.end - 15) for segment in segments) <= 2
    assert (segments[0].start, segments[-1].cause) == (0, "finished")


def test_a_missing_peer_names_the_extra(monkeypatch):
    monkeypatch.setattr(segmenter_peers, "find_spec", lambda package: None)
    with pytest.raises(InputError, match=r"actistream\[peers\]"):
        method_named("class")


def test_turning_keeps_each_magnitude_and_steady_keeps_each_middle():
    case = Case(RECORDING.samples, RECORDING.tags)
    [other], [middle] = turned([case]), steady_bouts([case], ["walking"])
    before, after = case.samples.values, other.samples.values
    assert np.linalg.norm(after, axis=1) == pytest.approx(np.linalg.norm(before, axis=1))
    assert not np.allclose(after, before, atol=0.1)
    assert middle.samples.time[[0, -1]] == pytest.approx([17.5, 27.48])


def test_the_grid_has_every_cell_and_draws_the_curves(file, tmp_path):
    plot = tmp_path / "curves.png"
    done = invoke("evaluate", "grid", file, "--search", "residual", "--plot", plot, "--json")
    trials = json.loads(done.stdout)["trials"]
    assert len({(t["features"], t["model"]) for t in trials if t["parameter"] is None}) == 12
    cuts = [t["cuts_per_minute"] for t in trials if t["parameter"] == "beta"]
    assert cuts[0] > cuts[-1]
    assert {t["parameter"] for t in trials} == {None, "beta", "epsilon_pca", "delta"}
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_table_1_sets_the_adaptive_model_beside_the_best_fixed_one(file):
    arguments = "evaluate", "grid", file, "--no-sensitivity", "--parameters", "frame_s=2"
    *fixed, adaptive = (
        t["own_rss"] for t in json.loads(invoke(*arguments, "--json").stdout)["trials"][4:8]
    )
    assert f"{adaptive:.1f} / {min(fixed):.1f}" in invoke(*arguments).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["segmenters", "--segmenter", "best"], "The peers are ruptures"),
        (["segmenters", "--steady", "flying"], "the tags are jogging, still, walking"),
        (["grid", "--search", "best"], "growing, residual, swab"),
        (["grid", "--parameters", "beta=0"], "at least 1"),
        (["grid", "--plot", "curves.txt"], "curves.txt"),
    ],
)
def test_a_bad_option_is_named(file, arguments, message):
    with pytest.raises(InputError, match=message):
        invoke("evaluate", *arguments, file)


def test_recordings_without_tags_are_refused(tmp_path):
    file = write_csv(replace(RECORDING, tags=()), tmp_path / "bare.csv")
    with pytest.raises(InputError, match=r"NAME\.tags\.csv"):
        invoke("evaluate", "segmenters", file)


@pytest.mark.parametrize("pattern", ["hapt/acc_*_user1[5-9].txt", "hasc/person*"])
def test_the_default_finds_real_changes_in_time(data, pattern):
    figures = figures_of(*data.glob(pattern), "--turn")
    assert figures["boundary_f1"] >= 0.97
    assert figures["lag_median_s"] <= 4
    assert figures["lag_p95_s"] <= 8


def test_the_default_leaves_real_steady_bouts_whole(data):
    files = data.glob("wisdm/data_163[0-2]_*")
    figures = figures_of(*files, "--steady", "walking,jogging,sitting,standing")
    assert figures["cuts_per_minute"] <= 0.4
