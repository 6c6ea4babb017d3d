"""The speed of TopDown beside aeon's, and the time and memory of dynamic programming."""

import tracemalloc
from importlib.util import find_spec
from time import process_time
from timeit import repeat

import numpy as np

from actistream.records import Floats
from actistream.segmentation.igts import igts
from actistream_research.experiments.igts_synthetic import series

CHANNELS = 6
K = 4


def top_down_seconds(rows: int, seed: int) -> dict[str, float | None]:
    """Processor time. aeon's is None if it is not installed.

    aeon does not transform its input, so it is timed on the channels as they are, which is half
    our work. By default it tries every fifth row; at step 1 it tries them all, as we do.
    """
    values = _values(rows, seed)
    seconds: dict[str, float | None] = {
        "actistream": min(repeat(lambda: igts(values, K), timer=process_time, number=5)) / 5
    }
    for step in (1, 5):
        seconds[f"aeon, step {step}"] = _aeon_seconds(values, step) if find_spec("aeon") else None
    return seconds


def dynamic_programming_cost(rows: int, seed: int) -> dict[str, float]:
    """Processor time, and the most memory that was allocated at once."""
    values = _values(rows, seed)
    tracemalloc.start()
    try:
        started = process_time()
        igts(values, K, search="dp")
        seconds, (_, peak_bytes) = process_time() - started, tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    return {"seconds": seconds, "peak_mb": peak_bytes / 1e6}


def _values(rows: int, seed: int) -> Floats:
    values, _ = series(np.random.default_rng(seed), K, CHANNELS, "unit power", rows)
    return values.clip(0)


def _aeon_seconds(values: Floats, step: int) -> float:
    from aeon.segmentation import InformationGainSegmenter

    started = process_time()
    InformationGainSegmenter(k_max=K, step=step).fit_predict(values, axis=0)
    return process_time() - started
