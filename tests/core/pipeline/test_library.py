"""The library, as its users call it."""

import subprocess
import sys
from importlib.metadata import version

import numpy as np
import pandas as pd
import pytest

import actistream
from actistream.errors import StateError
from actistream.state import pack, unpack
from actistream_replay.simulator import simulate
from support import run

RECORDING = simulate(3, 90, [("still", 30), ("walking", 30), ("jogging", 30)])
TIME, XYZ = RECORDING.samples
TABLE = np.column_stack([TIME, XYZ])


def outline(results, origin=0):
    return [(round(e.start - origin, 2), e.activity) for e in results.episodes]


def test_an_array_becomes_episodes_and_scores():
    results = actistream.analyze(TABLE, tags=[tag[:3] for tag in RECORDING.tags])
    assert [episode.activity for episode in results.episodes] == ["still", "walking", "jogging"]
    assert results.scores["boundary_f1"] == 1


def test_every_form_of_input_gives_the_same():
    frame = pd.DataFrame(TABLE, columns=["Time", "X", "Y", "Z"])
    dates = pd.to_datetime(1.7e9 + TIME, unit="s", utc=True).tz_convert("Asia/Tokyo")
    axes = frame[["Z", "Y", "X"]]
    expected = outline(actistream.analyze(TABLE))
    assert outline(actistream.analyze(TABLE.tolist())) == expected
    assert outline(actistream.analyze(XYZ * 9.80665, rate_hz=50, unit="m/s2")) == expected
    assert outline(actistream.analyze(frame.assign(note="hello"))) == expected
    assert outline(actistream.analyze(frame.set_index("Time"))) == expected
    assert outline(actistream.analyze(axes, rate_hz=50)) == expected
    assert (
        outline(
            actistream.analyze(
                axes.set_index(dates),
            ),
            1.7e9,
        )
        == expected
    )
    assert outline(actistream.analyze(axes.assign(time=pd.to_timedelta(TIME, "s")))) == expected


def test_a_stream_gives_what_analyze_gives():
    stream = actistream.Stream(rate_hz=50)
    parts = [stream.push(chunk) for chunk in [XYZ[0], [], *np.array_split(XYZ[1:], 37)]]
    assert any(part.episodes for part in parts)
    parts.append(stream.finish())
    whole = actistream.analyze(XYZ, rate_hz=50)
    assert [e for part in parts for e in part.episodes] == whole.episodes
    assert [a for part in parts for a in part.activities] == whole.activities


def test_a_stream_learns_a_new_name_from_a_late_tag():
    stream = actistream.Stream()
    stream.push(TABLE)
    stream.tag(30, 60, "Walking the dog", teach=True)
    stream.push(TABLE[1500:3000] + np.array([60, 0, 0, 0]))
    assert stream.finish().episodes[-1].activity == "Walking the dog"


def test_dropped_samples_are_counted():
    table = TABLE.copy()
    table[100:103, 2] = np.nan
    assert actistream.analyze(table).dropped_samples == {"invalid": 3}


@pytest.mark.parametrize(
    ("samples", "options", "cause"),
    [
        (XYZ, {}, "with rate_hz"),
        (XYZ.T, {"rate_hz": 50}, r"shape \(3, 4500\)"),
        (XYZ * 9.8, {"rate_hz": 50}, "unit='m/s2'"),
        (XYZ, {"rate_hz": 0}, "rate_hz must be"),
        ([["a", "b", "c", "d"]], {}, "must be numbers"),
        (pd.DataFrame(XYZ), {}, "needs columns x, y and z"),
        (pd.DataFrame(XYZ, columns=list("xyz")), {}, "pass rate_hz"),
        (TABLE, {"tags": [(5, 2, "still")]}, "end after it"),
        (TABLE, {"settings": actistream.Settings(segmenter="best")}, "best"),
    ],
)
def test_bad_input_is_named(samples, options, cause):
    with pytest.raises(actistream.ActistreamError, match=cause):
        actistream.analyze(samples, **options)


def modules_after(code):
    script = f"import sys\ntry:\n {code}\nfinally:\n print(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stderr.split())


def test_the_library_loads_neither_faust_nor_kafka():
    loaded = modules_after("import actistream; actistream.Stream().finish()")
    assert "actistream.stream" in loaded
    assert not loaded & {"faust", "aiokafka", "confluent_kafka"}


def test_the_command_tells_its_release():
    assert run("--version").stdout == f"actistream {version('actistream')}\n"


def test_help_loads_nothing_heavy():
    loaded = modules_after("from actistream_cli import app; app(['--help'])")
    assert "typer" in loaded
    assert not loaded & {"numpy", "faust", "confluent_kafka", "pydantic"}


@pytest.mark.parametrize("seed", range(50))
def test_damaged_state_never_fails_in_another_way(seed):
    random = np.random.default_rng(seed)
    stored = bytearray(pack({"a": np.arange(6.0).reshape(2, 3), "b": [1, "two", None]}))
    stored[random.integers(len(stored))] = random.integers(256)
    with pytest.raises(StateError):
        unpack(bytes(stored[:-1]) if seed % 2 else bytes(stored) + b"\xc1")
