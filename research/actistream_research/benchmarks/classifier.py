"""Processor time and state of features and the classifier stage, over simulated phones.

Each call brings one frame, and the phones take turns, as on a live worker.
Run: python -m actistream_research.benchmarks.classifier [LEARNER]
"""

import sys
from time import process_time

import numpy as np

from actistream.recognition import DEFAULT_LEARNER, load_recognition
from actistream.records import Frames, Record, Segment
from actistream.stages.classifier import Classifier
from actistream.state import pack, unpack
from actistream_replay.simulator import simulate

PHONES = 20
SECONDS = 1500
MODES = {"frozen": (False, False), "adapting": (True, False), "all tagged": (True, True)}


def measure(model: str, learner: str, adapt: bool, teach: bool) -> tuple[float, float, float]:
    """µs a phone-second, KB of the largest state, and µs to store and restore it."""
    recognition = load_recognition(model, learner, adapt)
    framing, start = recognition.framing, np.zeros(1, np.int64)
    phones = []
    for seed in range(PHONES):
        recording = simulate(seed, SECONDS + framing.window_s)
        due: dict[int, list[Record]] = {}
        for tag in recording.tags:
            end = tag.end or 0.0
            lesson = [tag._replace(activity=f"my {tag.activity}", teach=True)] * teach
            due[int(end) + 4] = [Segment(tag.start, end, end, end, (), "", 0.0), *lesson]
        signal = recording.samples.values.astype(np.float32)
        phones.append((Classifier(recognition), signal, due))

    warm_up_s = SECONDS // 5
    for second in range(SECONDS):
        if second == warm_up_s:
            started = process_time()
        times = [np.array([second + offset]) for offset in (0.0, *[framing.window_s] * 2)]
        for stage, signal, due in phones:
            values = framing.features.compute(signal, start + second * framing.hop, framing.length)
            stage.process([Frames(times[0], times[1], times[2], values), *due.get(second, ())])
    spent = (process_time() - started) / (PHONES * (SECONDS - warm_up_s))

    started, sizes = process_time(), []
    for stage, _, _ in phones:
        stored = pack(stage.snapshot())
        stage.restore(unpack(stored))
        sizes.append(len(stored))
    return spent * 1e6, max(sizes) / 1e3, (process_time() - started) / PHONES * 1e6


def main(learner: str) -> None:
    print("model     mode        µs a phone-second  state KB  store and restore µs")
    for model in ("anywhere", "waist"):
        for mode, (adapt, teach) in MODES.items():
            spent, size, stored = measure(model, learner, adapt, teach)
            print(f"{model:10}{mode:12}{spent:17.1f}{size:10.1f}{stored:22.0f}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1] if sys.argv[1:] else DEFAULT_LEARNER)
