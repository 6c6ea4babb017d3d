"""`actistream evaluate steps`, and the counts that it gives on real walks."""

import json

import numpy as np
import pytest

from actistream.errors import InputError
from actistream_research.experiments.steps import count_errors, files_in, read, steps_a_minute
from support.commands import invoke
from support.segmenting import sampled, stepping
from support.streams import factory


def write_walk(folder, person, steps_hz, count):
    path = folder / person / "hand__walk.csv"
    path.parent.mkdir()
    table = np.column_stack(sampled(stepping(30, steps_hz)))
    np.savetxt(path, table, "%.4f", ",", header="time,x,y,z", comments="")
    path.with_suffix(".tags.csv").write_text("start,end,activity\n0,30,walking\n")
    path.with_suffix(".steps.json").write_text(json.dumps({"steps": count}))
    return path


def test_the_command_reports_the_error_against_the_true_count(tmp_path):
    write_walk(tmp_path, "a", 1.6, 48)
    write_walk(tmp_path, "b", 2.0, 50)  # It has 60.
    found = json.loads(invoke("evaluate", "steps", tmp_path, "--json").stdout)
    assert found["errors"]["hand"]["held_out"] == pytest.approx(0.1, abs=0.02)
    assert found["rates"]["walking, hand"]["steps_a_minute"] == pytest.approx(108, abs=2)
    assert "Held out" in invoke("evaluate", "steps", tmp_path, "--thin-to-hz", "10").stdout


def test_a_count_that_is_no_count_is_named(tmp_path):
    with pytest.raises(InputError, match=r"hand__walk\.steps\.json must hold"):
        list(read(write_walk(tmp_path, "a", 1.6, "many"), factory(), None))


@pytest.mark.parametrize("rate_hz", [None, 10])
def test_real_walks_are_counted_to_two_percent(data, rate_hz):
    paths = files_in([data / "oxford"])[::4]
    errors = count_errors([walk for path in paths for walk in read(path, factory(), rate_hz)])
    assert errors["all"]["shipped"] < 0.02


def test_real_jogging_has_one_pace_wherever_it_is_measured(data):
    paths = sorted((data / "realworld" / "r01").glob("*__jogging-1.csv.gz"))
    rates = steps_a_minute([jog for path in paths for jog in read(path, factory(), None)])
    paces = [row["steps_a_minute"] for row in rates.values()]
    assert len(paces) >= 3
    assert 140 < min(paces) <= max(paces) < 1.03 * min(paces)
