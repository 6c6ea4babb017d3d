import sys

import psutil

from actistream_services.children import Child
from support.demo import all_gone
from support.waiting import wait_until

PARENT = """
import sys, time, pathlib
from actistream_services.children import Child
child = Child([sys.executable, "-c", "import time; time.sleep(600)"], pathlib.Path(sys.argv[1]))
print(child.pid, flush=True)
time.sleep(600)
"""


def test_a_child_does_not_outlive_a_parent_that_is_killed(tmp_path):
    parent = Child([sys.executable, "-c", PARENT, tmp_path / "child.log"], tmp_path / "parent.log")
    child = psutil.Process(int(wait_until(parent.last_lines)))

    parent.kill()

    wait_until(lambda: all_gone([child]))
