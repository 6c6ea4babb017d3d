"""The bench gives every figure, and notices wrong output. How large a figure is, is not tested."""

import json
from itertools import chain

from typer.testing import CliRunner

from actistream.feed import inputs_of
from actistream_cli import app
from actistream_replay.simulator import simulate
from actistream_research.bench import baselines
from actistream_research.bench.tables import markdown
from actistream_research.bench.traffic import Traffic, script_of
from support.streams import factory
from support.worker import expected_output


def test_a_small_bench_gives_the_promised_figures(broker, monkeypatch):
    monkeypatch.setattr(baselines, "find_spec", lambda name: None)  # claspy compiles for a minute
    done = CliRunner().invoke(
        app, ["bench", "--json", "--devices=20", "--duration-s=10", f"--broker={broker}"]
    )
    assert done.exit_code == 0, done.exception
    figures = json.loads(done.stdout)
    for name in "phones_per_core", "bare_faust_messages_per_core_s", "state_bytes_per_phone":
        assert figures[name] > 0
    assert figures["ratio_to_class"] is None
    assert {"floor_us_per_phone_s", "times_the_floor", "ratio_to_bare_faust"} <= figures.keys()
    assert figures["flat_out"]["stage_us_per_phone_s"].keys() > factory().stages.keys()
    assert f"each second | {figures['live_us_per_phone_s']:.0f} |" in markdown(figures)


def test_missing_or_repeated_output_is_noticed():
    recording = simulate(1, 20)
    traffic = Traffic([script_of(recording, factory(), tagged=False)], devices=3)
    output = expected_output({name: inputs_of(recording.samples) for name in traffic.scripts})
    assert traffic.wrong_devices(chain(*output.values())) == []
    output["phone-0", "activities"].pop(3)
    output["phone-2", "episodes"] *= 2
    assert traffic.wrong_devices(chain(*output.values())) == ["phone-0", "phone-2"]
