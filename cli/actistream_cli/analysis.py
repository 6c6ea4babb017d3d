"""Analysing a recording, with a progress bar on a terminal."""

from collections.abc import Iterator

from actistream.feed import inputs_of
from actistream.records import Input, Samples
from actistream.results import Results, collect
from actistream.stages import Pipeline, StageFactory
from actistream_cli.output.progress import Advance, progress_bar
from actistream_replay.recording import Recording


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
