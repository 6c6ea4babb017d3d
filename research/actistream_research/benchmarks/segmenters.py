"""Processor time and state of segmenters, on simulated phones that take turns as on a worker.

Each call brings one second of signal.

    python -m actistream_research.benchmarks.segmenters [NAME ...]
"""

import sys
from time import process_time

import numpy as np

from actistream.framing import frames_of, resample
from actistream.segmentation import DEFAULT_SEGMENTER, make_segmenter
from actistream.state import pack
from actistream_replay.simulator import simulate

SECONDS = 120
WEARERS = 20


def measure(name: str, phones: int) -> None:
    framing = make_segmenter(name).framing
    samples = [simulate(seed, SECONDS + 5).samples for seed in range(WEARERS)]
    signals = [resample(one)[0].values.astype(np.float32) for one in samples]
    frames = [frames_of(one, framing) for one in samples]
    make_segmenter(name).push(frames[0])  # Compiles the kernels.

    segmenters = [make_segmenter(name) for _ in range(phones)]
    features_s = search_s = 0.0
    for second in range(SECONDS):
        first, last = frames[0].start.searchsorted([second, second + 1])
        starts = np.arange(first, last) * framing.hop
        batches = [one.rows(first, last) for one in frames]
        began = process_time()
        for phone in range(phones):
            framing.features.compute(signals[phone % WEARERS], starts, framing.length)
        computed = process_time()
        for phone, segmenter in enumerate(segmenters):
            segmenter.push(batches[phone % WEARERS])
        features_s, search_s = features_s + computed - began, search_s + process_time() - computed

    size = max(len(pack(segmenter.snapshot())) for segmenter in segmenters)
    features_us, search_us = (1e6 * s / phones / SECONDS for s in (features_s, search_s))
    print(f"{name:26}{features_us:9.1f}{search_us:9.1f}{size / 1e3:10.1f}")


if __name__ == "__main__":
    print(f"{'µs a phone-second':26} features   search  state KB")
    for name in sys.argv[1:] or [DEFAULT_SEGMENTER]:
        measure(name, 1000 if name == DEFAULT_SEGMENTER else WEARERS)
