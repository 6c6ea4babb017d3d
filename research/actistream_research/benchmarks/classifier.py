"""Processor time and state of the classifier stage, over simulated phones.

Each call brings one second of every phone, as on a live worker.
Run: python -m actistream_research.benchmarks.classifier [LEARNER]
"""

import sys
from time import process_time

import numpy as np

from actistream.framing import RATE_HZ, frames_of
from actistream.recognition import DEFAULT_LEARNER, load_recognition
from actistream.records import Record, Segment, Signal
from actistream.stages.classifier import Classifier
from actistream.state import pack
from actistream_replay.simulator import simulate

SECONDS = 900
PHONES = 200
MODES = {  # Whether it adapts, and whether every bout is tagged.
    "frozen": (False, False),
    "adapting": (True, False),
    "all tagged": (True, True),
}


def measure(learner: str, adapt: bool, teach: bool) -> tuple[float, float, float]:
    """µs a phone-second, KB of a phone's state, and µs to store that."""
    recognition = load_recognition(learner=learner, adapt=adapt)
    recording = simulate(0, SECONDS + 10)
    frames = frames_of(recording.samples, recognition.framing)
    points = np.zeros((RATE_HZ, 3), np.float32)
    log: list[list[Record]] = [[Signal(n, points), frames.rows(n, n + 1)] for n in range(SECONDS)]
    for tag in recording.tags:
        if (end := tag.end or SECONDS) < SECONDS:
            log[int(end)].append(Segment(tag.start, end, end, end, (), "", 0.0))
            log[int(end)] += [tag._replace(activity=f"my {tag.activity}", teach=True)] * teach

    stages, warm_up_s = [Classifier(recognition) for _ in range(PHONES)], SECONDS // 3
    for second, records in enumerate(log):
        if second == warm_up_s:
            started = process_time()
        Classifier.process_all(stages, [records] * PHONES)
    spent = (process_time() - started) / (PHONES * (SECONDS - warm_up_s))

    started = process_time()
    size = max(len(pack(stage.snapshot())) for stage in stages)
    return spent * 1e6, size / 1e3, (process_time() - started) / PHONES * 1e6


def main(learner: str) -> None:
    print("mode        µs a phone-second  state KB  µs to store")
    for name, mode in MODES.items():
        spent, size, stored = measure(learner, *mode)
        print(f"{name:12}{spent:17.1f}{size:10.1f}{stored:13.0f}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1] if sys.argv[1:] else DEFAULT_LEARNER)
