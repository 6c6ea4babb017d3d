"""Reading recordings, with a progress bar on a terminal. This does not load the pipeline."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

from actistream_cli.output.progress import progress_bar
from actistream_replay.fleet import fleet_of
from actistream_replay.people import open_people
from actistream_replay.readers import ReadOptions, open_recordings
from actistream_replay.readers.source import Progress
from actistream_replay.readers.summary import summary_of
from actistream_replay.recording import Recording
from actistream_services.terminal import warn


def read_recordings(paths: Iterable[Path], options: ReadOptions) -> Iterator[Recording]:
    """Read lazily, and stop at the first file that cannot be read."""
    return with_reading_bar(partial(open_recordings, paths, options))


def read_people(paths: Iterable[Path], options: ReadOptions) -> Iterator[Recording]:
    """The same, for a split by person: a folder is one person."""
    return with_reading_bar(partial(open_people, paths, options))


def with_reading_bar(
    read: Callable[[Progress], Iterator[Recording]], place: str = ""
) -> Iterator[Recording]:
    """The bar is gone whenever a recording is handed over. `place` ends its title."""
    recordings = read(lambda name, done, total: advance(f"Reading {name}{place}", done, total))
    while True:
        with progress_bar() as advance:
            ready = [recording for _, recording in zip(range(1), recordings, strict=False)]
        if not ready:
            return
        yield ready.pop()


def read_fleet(
    paths: Iterable[Path], options: ReadOptions, devices: int | None, *, warnings: bool = True
) -> dict[str, Recording]:
    """The recordings by device. `warnings` prints the readers' now."""
    recordings = list(read_recordings(paths, options))
    for recording in recordings if warnings else ():
        print_warnings(recording)
    warn_of_unused(len(recordings), devices)
    return fleet_of(recordings, devices)


def print_warnings(recording: Recording) -> None:
    for warning in summary_of(recording)["warnings"]:
        warn(f"{recording.name}: {warning}")


def warn_of_unused(recordings: int, devices: int | None) -> None:
    if devices and devices < recordings:
        warn(f"--devices {devices} leaves out {recordings - devices} of the recordings")
