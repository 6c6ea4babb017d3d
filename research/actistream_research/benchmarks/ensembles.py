"""The published ensembles, live: accuracy on people held out, processor time and stored state.

The model is made of all but the last five people, who then go through the whole pipeline without
teaching it.

    python -m actistream_research.benchmarks.ensembles HAPT_FOLDER
"""

import sys
import tempfile
import time
from pathlib import Path

from actistream.evaluation import Tallies, score
from actistream.feed import inputs_of
from actistream.recognition.ensembles import ENSEMBLES
from actistream.results import collect
from actistream.stages import Pipeline, Settings, StageFactory
from actistream.state import pack
from actistream_replay.readers import open_recordings
from actistream_replay.recording import Recording
from actistream_research.experiments.corpus import Corpus
from actistream_research.experiments.ensembles import fit_model
from actistream_research.experiments.ensembles_windows import Windowings

HELD_OUT = 5


def measure(factory: StageFactory, recordings: list[Recording]) -> str:
    collect(Pipeline(factory).run(inputs_of(recordings[0].samples)))  # Compiles the kernels.
    sheet, largest, began = Tallies(), 0, time.process_time()
    for recording in recordings:
        pipeline = Pipeline(factory)
        results = collect(pipeline.run(inputs_of(recording.samples)))
        sheet += score(recording.tags, results.episodes, results.activities)
        largest = max(largest, len(pack(pipeline.stages["classifier"].snapshot())))
    spent_s = time.process_time() - began
    signal_s = sum(recording.samples.time[-1] - recording.origin for recording in recordings)
    return (
        f"accuracy {sheet.figures()['accuracy']:.1%},"
        f" {1000 * spent_s / signal_s:.1f} ms a phone-second, state up to {largest / 1000:.0f} KB"
    )


def main(folder: str) -> None:
    recordings = list(open_recordings([folder]))
    held_out = sorted({recording.person for recording in recordings})[-HELD_OUT:]
    others = Corpus.of(recording for recording in recordings if recording.person not in held_out)
    tested = [recording for recording in recordings if recording.person in held_out]
    with tempfile.TemporaryDirectory() as scratch:
        model = Path(scratch, "others.ensembles")
        fit_model(Windowings(others)).save(model)
        for name in ENSEMBLES:
            factory = StageFactory(Settings(model=str(model), learner=name))
            print(f"{name}: {measure(factory, tested)}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
