"""The package works when installed, in a clean environment outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from actistream_replay.simulator import simulate
from support import ROOT, unavailable
from support.recordings import write_csv

SOURCE_ROOTS = ("core", "schemas", "replay", "services", "research", "cli")


def call(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def uv():
    path = shutil.which("uv", path=Path(sys.executable).parent) or shutil.which("uv")
    return path or unavailable("uv is not installed")


@pytest.fixture(scope="module")
def wheel(uv, tmp_path_factory):
    """Built by way of the source distribution, so that both are checked."""
    folder = tmp_path_factory.mktemp("dist")
    call(uv, "build", "--python", sys.executable, "--out-dir", folder, cwd=ROOT)
    (path,) = folder.glob("*.whl")
    return path


def test_the_wheel_holds_every_file_of_the_packages(wheel):
    expected = {
        path.relative_to(ROOT / root).as_posix()
        for root in SOURCE_ROOTS
        for path in (ROOT / root).glob("actistream*/**/*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert "actistream/py.typed" in expected
    assert {n for n in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in n} == expected


def test_the_installed_wheel_runs_analyze_and_the_demo(uv, wheel, broker, tmp_path):
    call(uv, "venv", "--python", sys.executable, "clean", cwd=tmp_path)
    call(uv, "pip", "install", "--python", "clean/bin/python", wheel, cwd=tmp_path)
    write_csv(simulate(1, 90), tmp_path / "walk.csv")
    command = tmp_path / "clean/bin/actistream"
    offline = json.loads(
        call(command, "analyze", "walk.csv", "--json", "--report=r.html", cwd=tmp_path)
    )
    live = json.loads(
        call(command, "demo", "walk.csv", "--once", "--json", f"--broker={broker}", cwd=tmp_path)
    )
    assert len(offline["segments"]) > 2
    assert live == offline | {"transport": "kafka"}
