"""Analysing recordings, with a progress bar on a terminal."""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from pathlib import Path
from typing import TypeVar

from actistream.feed import inputs_of
from actistream.records import Input, Samples
from actistream.results import Results, collect
from actistream.stages import Pipeline, Settings, StageFactory
from actistream_cli.batch import map_recordings
from actistream_cli.output.progress import Advance, progress_bar
from actistream_replay.readers import ReadOptions
from actistream_replay.recording import Recording

_Kept = TypeVar("_Kept")
_factory = lru_cache(maxsize=1)(StageFactory)


def analyze_each(
    keep: Callable[[Recording, Results], _Kept],
    paths: Iterable[Path],
    reading: ReadOptions,
    settings: Settings,
    *,
    teach: bool = False,
    jobs: int | None = None,
) -> Iterator[_Kept]:
    """What `keep` makes of each recording and its results, as `map_recordings` runs it."""
    _factory.cache_clear()  # A model's file may have changed since an earlier call.
    _factory(settings)  # Wrong settings fail once, before any file is read.
    return map_recordings(partial(_kept, keep, settings, teach), paths, reading, jobs)


def _kept(
    keep: Callable[[Recording, Results], _Kept],
    settings: Settings,
    teach: bool,
    recording: Recording,
) -> _Kept:
    return keep(recording, analyzed(recording, _factory(settings), teach=teach))


def analyzed(recording: Recording, factory: StageFactory, *, teach: bool = False) -> Results:
    """The results of a new device that sends this recording."""

    def inputs(advance: Advance) -> Iterator[Input]:
        done = 0
        for record in inputs_of(recording.samples, recording.tags, teach=teach, batch_s=60):
            done += len(record.time) if isinstance(record, Samples) else 0
            advance(f"Analysing {recording.name}", done, len(recording.samples.time))
            yield record

    with progress_bar() as advance:
        return collect(Pipeline(factory).run(inputs(advance)))
