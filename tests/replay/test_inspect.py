"""`actistream inspect`, as a user runs it."""

import json
import subprocess
import sys

import pytest

from support import run
from support.files import PLAIN, TIME, TOTAL, G, text_of, write


def test_json_has_a_line_for_each_file(tmp_path):
    files = {"a.csv": PLAIN, "b.csv": text_of("time,x,y,z", TIME, -TOTAL * G) + "6.0,"}
    write(tmp_path, files)
    lines = run("inspect", *files, "--json", "--sign", "ios", cwd=tmp_path).stdout.splitlines()
    first, second = map(json.loads, lines)
    fixed = {"format": "csv", "samples": 300, "duration_s": 5.98, "rate_hz": 50, "gravity": True}
    assert first.items() >= (fixed | {"warnings": []}).items()
    assert second["mean_g"] == pytest.approx(TOTAL.mean(axis=0), abs=1e-4)
    assert second["warnings"] == ["the last line is cut off and was left out"]


def test_names_stay_text_in_the_terminal(tmp_path):
    text = text_of("time\x1b[2J,x,y,z,label", TIME, TOTAL, "[red]up[/red]")
    shown = run("inspect", write(tmp_path, {"a.csv": text})).stdout
    assert "time\\x1b[2J, in s" in shown
    assert "[red]up[/red] (1)" in shown


def test_a_refusal_is_one_line(tmp_path):
    done = run("inspect", write(tmp_path, {"a.csv": text_of("x,y,z", TOTAL)}), check=False)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert "--sample-rate-hz" in done.stderr


def test_a_plain_file_needs_no_heavy_import(tmp_path):
    heavy = {"pandas", "numba", "scipy", "pyarrow.parquet", "pyarrow.compute", "charset_normalizer"}
    code = (
        "import sys; from actistream_replay.readers import open_recordings as read;"
        "list(read(['a.csv'])); print(*sys.modules)"
    )
    write(tmp_path, {"a.csv": PLAIN, "a.tags.csv": "start,end,activity\n1,2,a\n"})
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert heavy.isdisjoint(loaded.split())
    assert "pyarrow.csv" in loaded.split()
