"""One server for each folder, and none of a dead server's processes left beside it."""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

import psutil
from filelock import FileLock, Timeout

from actistream.errors import ActistreamError
from actistream_cli.data_dir import DataDir

_LAST_OWNER_DIES_S = 2


@contextmanager
def owning(folder: DataDir) -> Iterator[None]:
    """Hold the folder's lock, which the system gives up however this process ends."""
    folder.path.mkdir(mode=0o700, parents=True, exist_ok=True)
    lock = FileLock(folder.lock)
    try:
        lock.acquire(timeout=_LAST_OWNER_DIES_S)
    except Timeout:
        server, _ = _recorded(folder)
        raise ActistreamError(
            f"Another `actistream serve`{f', process {server.pid},' if server else ''} is already "
            f"running on {folder.path}. Stop it first, or give this one another --data-dir."
        ) from None
    try:
        _end_orphans(folder)
        record_processes(folder, [])
        yield
    finally:
        lock.release()


def record_processes(folder: DataDir, children: Iterable[int]) -> None:
    """Note this process and its children. With its start time, an id cannot be mistaken."""
    started = []
    for pid in (os.getpid(), *children):
        with suppress(psutil.Error):
            started.append([pid, psutil.Process(pid).create_time()])
    with suppress(OSError):  # A full disk must not end the server.
        folder.processes.write_text(json.dumps(started))


def _end_orphans(folder: DataDir) -> None:
    """Children die with their parent, unless what watches them was killed in the same instant."""
    server, children = _recorded(folder)
    if server:  # It holds no lock here, so this folder is a copy of a running server's.
        return
    for child in children:
        with suppress(psutil.Error):
            child.kill()
    psutil.wait_procs(children, timeout=_LAST_OWNER_DIES_S)


def _recorded(folder: DataDir) -> tuple[psutil.Process | None, list[psutil.Process]]:
    """The last server and its children, as far as they still run."""
    try:
        server, *children = (_running(*each) for each in json.loads(folder.processes.read_bytes()))
    except (OSError, ValueError, TypeError):
        return None, []
    return server, [child for child in children if child]


def _running(pid: int, started_at: float) -> psutil.Process | None:
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        if process.create_time() == started_at and process.status() != psutil.STATUS_ZOMBIE:
            return process
    return None
