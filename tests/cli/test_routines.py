"""`actistream routines`, `segment` and `evaluate igts`, as a user runs them."""

import json
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from actistream.errors import InputError
from support.commands import invoke
from support.days import write_day

PLAN = [("office work", 30), ("exercise", 30)]


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    """Two simulated mornings from 8:00, on either side of Oslo's change to summer time."""
    folder, paths = tmp_path_factory.mktemp("days"), []
    for day in (29, 28):
        start = datetime(2026, 3, day, 8, tzinfo=ZoneInfo("Europe/Oslo")).timestamp()
        paths.append(write_day(folder / f"{day}.csv", PLAN, start, seed=day, tagged=day == 28))
    diary = folder / "28.tags.csv"
    diary.write_text(diary.read_text().replace("exercise", r"[red]$\x{$ <b>"))
    return paths


def test_routines_prints_and_plots_the_days_with_names_as_plain_text(days, tmp_path):
    plot = tmp_path / "days.SVG"
    printed = invoke("routines", *days, "--time-zone", "Europe/Oslo", "--plot", plot).stdout
    saturday, sunday = printed.split("Sun 2026-03-29, Europe/Oslo")
    assert "(unnamed)" in saturday
    assert "08:00–08:30" in sunday
    assert "office work (" in sunday
    assert r"[red]$\x{$ <b>" in sunday
    assert "Usual transition times: 08:30\n" in sunday
    assert all(text in plot.read_text() for text in ("Usual day", "office work", "&lt;b&gt;"))


def test_routines_as_json(days):
    found = json.loads(invoke("routines", *days, "--json", "--time-zone", "Europe/London").stdout)
    assert (found["time_zone"], found["usual_transitions"]) == ("Europe/London", ["07:30"])
    first, _, third, _ = found["routines"]
    assert (first["name"], first["tagged"]) == (None, "office work")
    assert (third["name"], third["tagged"], third["day"]) == ("office work", None, "Sun 2026-03-29")


@pytest.mark.parametrize(
    ("flags", "message"),
    [(["--time-zone=Mars/Olympus"], "not a time zone"), (["--plot=day.png"], "too little")],
)
def test_routines_says_why_it_has_nothing_to_show(tmp_path, monkeypatch, flags, message):
    (tmp_path / "day.csv").write_text("time,x,y,z\n0,0,0,1\n0.02,0,0,1\n")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        invoke("routines", "day.csv", *flags)
    assert [path.name for path in tmp_path.iterdir()] == ["day.csv"]


@pytest.fixture
def weather(tmp_path):
    """Three regimes in two channels of very different size, a row every ten seconds."""
    levels = np.repeat([[20, 1000], [25, 1000], [25, 990]], [40, 30, 30], axis=0)
    values = levels + np.random.default_rng(0).normal(0, 0.2, levels.shape)
    rows = [f"{10 * n},{heat:.2f},{pressure:.2f}\n" for n, (heat, pressure) in enumerate(values)]
    (tmp_path / "weather.csv").write_text("time,heat,pressure\n" + "".join(rows))
    return tmp_path / "weather.csv"


def test_segment_finds_the_regimes_of_any_table(weather):
    found = json.loads(invoke("segment", weather, "--json").stdout)
    assert (found["channels"], found["transitions"]) == (["heat", "pressure"], [40, 70])
    assert [(s["start"], s["end"]) for s in found["segments"]] == [(0, 400), (400, 700), (700, 990)]
    assert found["segments"][2]["means"] == pytest.approx([25, 990], abs=0.2)


def test_segment_takes_columns_and_tells_of_rows_left_out(weather):
    weather.write_text(weather.read_text().replace("\n100,", "\n95,NaN,NaN\n100,"))
    done = invoke("segment", weather, "--axes=pressure", "--k=1", "--search=dp")
    assert "Transitions: 1;" in done.stdout
    assert "700.00" in done.stdout
    assert "1 of 101 rows" in done.stderr


def test_segment_refuses_a_range_that_runs_backwards(weather):
    with pytest.raises(InputError, match="such as 2-10"):
        invoke("segment", weather, "--k=5-2")


def test_evaluate_igts_prints_both_tables_and_the_benchmark():
    printed = invoke("evaluate", "igts", "--runs=1", "--top-down-rows=50", "--dp-rows=50").stdout
    for text in ("Table 2", "Table 3", "aeon, step 1", "DP on 50 × 6"):
        assert text in printed
