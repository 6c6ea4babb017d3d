"""Compiled kernels go from one checkout to another of the same source."""

import os
import subprocess
import sys

import pytest

from actistream_cli import kernels

SOURCE = "import numba\n@numba.njit(cache=True)\ndef double(x):\n    return 2 * x\n"
USE = "from kernel import double; print(double(4), len(double.stats.cache_hits))"


def checkout(folder, source=SOURCE):
    folder.mkdir()
    (folder / "kernel.py").write_text(source)
    return folder


def result_and_cache_hits(folder):
    environment = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
    command = [sys.executable, "-c", USE]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).split()


@pytest.mark.slow
def test_another_checkout_loads_them_unless_its_source_differs(tmp_path):
    first, cache = checkout(tmp_path / "first"), tmp_path / "cache"
    assert result_and_cache_hits(first) == ["8", "0"]
    kernels.save(first, cache / kernels.digest(first))

    same, other = checkout(tmp_path / "same"), checkout(tmp_path / "other", SOURCE + "\n")
    assert not kernels.restore(other, cache / kernels.digest(other))
    assert kernels.restore(same, cache / kernels.digest(same))
    assert result_and_cache_hits(same) == ["8", "1"]
