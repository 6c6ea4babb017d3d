"""Whose a recording is and where the phone was, by its path: `PERSON/PLACEMENT__NAME.csv`."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from actistream_replay.readers import ReadOptions
from actistream_replay.readers.recordings import ReadJob, read_jobs
from actistream_replay.readers.source import Progress
from actistream_replay.recording import Recording


def open_people(
    paths: Iterable[Path], options: ReadOptions, on_progress: Progress | None = None
) -> Iterator[Recording]:
    """As `open_recordings`, but a folder is a person wherever a file does not name one.

    A path may be one person's folder, or hold such folders. If the files all lie side by side,
    folders say nothing, and each file is a person.
    """
    jobs = list(read_jobs(paths, options))
    if refusal := next((job.refusal for job in jobs if job.refusal), None):
        raise refusal
    folders = list(_folders_of(jobs))
    names = _distinct_names(set(folders))
    for job, folder in zip(jobs, folders, strict=True):
        for recording in job.read(on_progress):
            nameless = len(names) > 1 and recording.person == recording.name
            yield replace(recording, person=names[folder]) if nameless else recording


def placement_of(recording: Recording) -> str:
    """What its name has before two underscores, as `wrist` in `wrist__run-1`; else nothing."""
    placement, found, _ = recording.name.partition("__")
    return placement if found else ""


def _folders_of(jobs: list[ReadJob]) -> Iterator[Path]:
    """For each job, the folder at which the recordings of its path part ways."""
    for path, group in groupby(jobs, key=lambda job: job.path):
        files = [Path(os.path.abspath(path), *job.match.route) for job in group]  # noqa: PTH100
        depth = len(Path(os.path.commonpath([file.parent for file in files])).parts)
        yield from (Path(*file.parent.parts[: depth + 1]) for file in files)


def _distinct_names(folders: set[Path]) -> dict[Path, str]:
    """Each folder's name, with as many of the folders above it as tell it from the others."""
    names: dict[Path, str] = {}
    for depth in range(1, max((len(folder.parts) for folder in folders), default=0) + 1):
        tails = {folder: Path(*folder.parts[-depth:]).as_posix() for folder in folders}
        counts = Counter(tails.values())
        names = {folder: tail for folder, tail in tails.items() if counts[tail] == 1} | names
    return names
