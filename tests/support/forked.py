"""Workers that start at once, as forks of a process that has loaded the libraries and kernels."""

import multiprocessing
import os
import sys
import threading
from functools import cache
from multiprocessing import forkserver
from unittest import mock

from actistream_services.children import free_ports
from support import ROOT
from support.kafka import kafka_flags
from support.worker import Worker


class ForkedWorker(Worker):
    """A `Worker` that runs the same command in a process of its own, but for the imports."""

    def __init__(self, kafka, folder, *flags):
        [self.port] = free_ports(1)
        self.log = folder / f"worker-{self.port}.log"
        self.log.touch()
        arguments = ["worker", *kafka_flags(kafka), f"--port={self.port}", *flags]
        self._process = _forks().Process(target=_run, args=[arguments, self.log], daemon=True)
        self._process.start()

    @property
    def exit_code(self):
        return self._process.exitcode

    @property
    def running(self):
        return self._process.is_alive()

    def stop(self, grace_s=60):
        self._process.terminate()
        self._process.join(grace_s)
        self.kill()

    def kill(self):
        self._process.kill()
        self._process.join()


@cache
def _forks():
    forks = multiprocessing.get_context("forkserver")
    forks.set_forkserver_preload(["support.forked", "support.preloaded"])
    # The server does not take our `sys.path`.
    with mock.patch.dict(os.environ, PYTHONPATH=str(ROOT / "tests"), OPENBLAS_NUM_THREADS="1"):
        forkserver.ensure_running()
    return forks


def _run(arguments, log):
    from actistream_cli import main

    with log.open("ab") as output:
        os.dup2(output.fileno(), 1)
        os.dup2(output.fileno(), 2)
    threading.Thread(target=_die_with_the_tests, daemon=True).start()
    sys.argv = ["actistream", *arguments]
    main()


def _die_with_the_tests():
    multiprocessing.parent_process().join()
    os._exit(1)
