"""The image and a worker compile every kernel before they need it."""

import subprocess
import sys

import pytest

from support import ROOT

SCRIPT = """
import gc, numba, actistream
from actistream_services.worker.warm_up import warm_up
from support.worker import expected_output, fleet_logs

def compiled():
    kernels = [k for k in gc.get_objects() if isinstance(k, numba.core.dispatcher.Dispatcher)]
    return {(k.__module__, k.__name__, str(types)) for k in kernels for types in k.signatures}

warm_up()
warm = compiled()
expected_output(fleet_logs(2, 900))
actistream.analyze([[0, 0, 1]] * 999 + [[0, 1, 0]] * 999, rate_hz=100)
print(len(warm) > 0, [k[:2] for k in compiled() - warm if k[0].startswith("actistream")])
"""


@pytest.mark.slow
def test_no_default_kernel_is_left_for_later():
    command = [sys.executable, "-c", SCRIPT]
    done = subprocess.run(command, cwd=ROOT / "tests", capture_output=True, text=True)
    assert done.stdout == "True []\n", done.stderr
