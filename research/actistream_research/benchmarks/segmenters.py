"""Processor time and state of the segmenter stage, on phones that take turns as on a worker.

Each call brings one second of signal for every phone. The phones are simulated, or play the
recordings given.

    python -m actistream_research.benchmarks.segmenters [--segmenter NAME] [--phones N] [PATH ...]
"""

import argparse
from itertools import islice
from pathlib import Path
from time import process_time

import numpy as np

from actistream.framing import RATE_HZ, resample
from actistream.records import Floats32, Framed, Frames
from actistream.segmentation import DEFAULT_SEGMENTER, make_segmenter
from actistream.stages.segmenter import SegmenterStage
from actistream.state import pack
from actistream_replay.readers import ReadOptions, open_recordings
from actistream_replay.simulator import simulate

SECONDS = 120
WEARERS = 20
_POINTS = (SECONDS + 10) * RATE_HZ


def signals_of(paths: list[Path]) -> list[Floats32]:
    """Equally long signals at `RATE_HZ`."""
    simulated = (simulate(seed, SECONDS + 11) for seed in range(WEARERS))
    recordings = open_recordings(paths, ReadOptions()) if paths else simulated
    stretches = (values for one in recordings for _, values in resample(one.samples))
    long = (values[:_POINTS, :3] for values in stretches if len(values) >= _POINTS)
    return [values.astype(np.float32) for values in islice(long, WEARERS)]


def main(paths: list[Path], segmenter: str, phones: int) -> None:
    template, signals = make_segmenter(segmenter), signals_of(paths)
    framing, signal = template.framing, np.concatenate(signals)
    origins = np.arange(phones)[:, None] % len(signals) * _POINTS
    stages = [SegmenterStage(segmenter, template) for _ in range(phones)]
    seconds = np.zeros((SECONDS, 2))
    for second in range(SECONDS):
        so_far = np.arange(0, (second + 1) * RATE_HZ, framing.hop)
        points = so_far[so_far >= second * RATE_HZ]
        began = process_time()
        values = framing.features.compute(signal, (origins + points).ravel(), framing.length)
        seconds[second, 0] = process_time() - began
        start, end = points / RATE_HZ, points / RATE_HZ + framing.window_s
        inputs = [[Framed(Frames(start, end, end, own), None)] for own in np.split(values, phones)]
        began = process_time()
        SegmenterStage.process_all(stages, inputs)
        seconds[second, 1] = process_time() - began
    features_us, search_us = 1e6 * seconds[SECONDS // 4 :].mean(axis=0) / phones  # Once compiled.
    size = max(len(pack(stage.snapshot())) for stage in stages)
    print(f"µs a phone-second: features {features_us:.1f}, search {search_us:.1f}")
    print(f"state: {size / 1e3:.1f} KB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", type=Path, nargs="*")
    parser.add_argument("--segmenter", default=DEFAULT_SEGMENTER)
    parser.add_argument("--phones", type=int, default=1000)
    main(**vars(parser.parse_args()))
