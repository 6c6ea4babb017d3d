"""Working through many recordings: one at a time on each core, in order, and past failures."""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from itertools import islice
from pathlib import Path
from threading import Thread
from typing import Annotated, TypeVar

from actistream.errors import ActistreamError, InputError
from actistream_cli.options.base import option
from actistream_cli.output.progress import progress_bar
from actistream_cli.reading import with_reading_bar
from actistream_replay.readers import ReadOptions
from actistream_replay.readers.limits import OUT_OF_MEMORY
from actistream_replay.readers.recordings import ReadJob, read_jobs
from actistream_replay.recording import Recording
from actistream_services.terminal import err, printable

Jobs = Annotated[
    int | None,
    option("jobs", "Recordings to work on at once. By default, one for each core.", min=1),
]
_Result = TypeVar("_Result")

# A pool takes seconds to start, which is about the work of this many bytes of CSV.
_WORTH_A_POOL_BYTES = 100e6
_OPENING_A_FILE_BYTES = 2e6
_LOG_LINES = 10


class PartlyReadError(InputError):
    """Some files could not be read. Each cause has been printed."""


def map_recordings(
    work: Callable[[Recording], _Result],
    paths: Iterable[Path],
    options: ReadOptions,
    jobs: int | None = 1,
) -> Iterator[_Result]:
    """`work` of each recording, in order, with progress on standard error.

    A file that cannot be read is reported and the rest go on, to end in `PartlyReadError`.
    `jobs` is the number of processes, or `None` for as many as pay. With more than one, `work` and
    its results are pickled.
    """
    todo = list(read_jobs(paths, options))
    processes = min(jobs or _processes_for(todo), len(todo))
    outcomes = _in_pool(work, todo, processes) if processes > 1 else _in_turn(work, todo)
    failed = 0
    for done, outcome in enumerate(outcomes, 1):
        for result in outcome:
            if not isinstance(result, ActistreamError):
                yield result
            elif len(todo) == 1:
                raise result
            else:
                failed += 1
                err.print(f"actistream: {printable(str(result), keep_lines=True)}", soft_wrap=True)
        if not err.is_terminal and len(todo) >= _LOG_LINES > done * _LOG_LINES % len(todo):
            err.print(f"Done: {done} of {len(todo)}")
    if failed:
        raise PartlyReadError(f"{failed} of {len(todo)} could not be read")


def _processes_for(todo: Sequence[ReadJob]) -> int:
    size = sum(job.match.size_bytes + _OPENING_A_FILE_BYTES for job in todo)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 1 + int(size // _WORTH_A_POOL_BYTES))


def _outcome(
    work: Callable[[Recording], _Result], job: ReadJob, place: str = ""
) -> Iterator[_Result | ActistreamError]:
    try:
        yield from map(work, with_reading_bar(job.read, place))
    except ActistreamError as error:
        yield error
    except MemoryError:
        name = Path(job.path, *job.match.route)
        yield InputError(f"{name}: {OUT_OF_MEMORY}")


def _in_turn(
    work: Callable[[Recording], _Result], todo: Sequence[ReadJob]
) -> Iterator[Iterable[_Result | ActistreamError]]:
    for number, job in enumerate(todo, 1):
        yield _outcome(work, job, f" ({number} of {len(todo)})" * (len(todo) > 1))


def _in_pool(
    work: Callable[[Recording], _Result], todo: Sequence[ReadJob], processes: int
) -> Iterator[Iterable[_Result | ActistreamError]]:
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _start_process)
    unsent = (pool.submit(_whole_outcome, work, job) for job in todo)
    try:
        sent = deque(islice(unsent, 3 * processes))  # So few results wait behind a slow one.
        for done in range(len(todo)):
            with progress_bar() as advance:
                advance(f"Done: {done} of {len(todo)}", done, len(todo))
                outcome = sent.popleft().result()
            sent.extend(islice(unsent, 1))
            yield outcome
    except BrokenExecutor:
        raise InputError("a process was killed, perhaps for lack of memory. Lower --jobs") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _whole_outcome(
    work: Callable[[Recording], _Result], job: ReadJob
) -> list[_Result | ActistreamError]:
    return list(_outcome(work, job))


def _start_process() -> None:
    """A pool's process shows no progress, and ends quietly on Ctrl-C or with its parent."""

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    err.quiet = True
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    Thread(target=end_with_parent, daemon=True).start()
