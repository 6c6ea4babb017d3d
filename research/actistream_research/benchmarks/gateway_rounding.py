"""What the gateway's rounding does to labels, and what its compression costs a worker.

Each recording is turned a random way and put at a Unix time, so that it has all the digits that a
phone sends.

    python -m actistream_research.benchmarks.gateway_rounding RECORDINGS
"""

import argparse
import time
from pathlib import Path

import numpy as np
from aiokafka import codec
from scipy.spatial.transform import Rotation

import actistream
from actistream.records import Floats
from actistream_replay.readers import open_recordings
from actistream_services.gateway.batch import Batch
from actistream_services.gateway.digits import DECIMALS

START_S = 1_750_000_000
SAMPLES_PER_MESSAGE, MESSAGES_PER_BATCH = 50, 16


def labels(rows: Floats) -> list[str]:
    return [frame.activity for frame in actistream.analyze(rows).activities]


def unpacking_us(rows: Floats) -> float:
    """For each message, with the codec that a worker's consumer uses."""
    parts = np.split(rows.T, range(SAMPLES_PER_MESSAGE, len(rows), SAMPLES_PER_MESSAGE), axis=1)
    messages = [message for part in parts for message in Batch(part).sample_messages("phone")]
    packed = [
        codec.zstd_encode(b"".join(messages[first : first + MESSAGES_PER_BATCH]), 1)
        for first in range(0, len(messages), MESSAGES_PER_BATCH)
    ]
    began = time.process_time()
    for batch in packed:
        codec.zstd_decode(batch)
    return (time.process_time() - began) / len(messages) * 1e6


def main(paths: list[Path]) -> None:
    random, tables = np.random.default_rng(0), []
    for recording in open_recordings(paths):
        times, values = recording.samples
        turn = Rotation.from_quat(random.normal(size=4)).as_matrix()
        tables.append(np.column_stack([times + START_S + random.random(), values[:, :3] @ turn]))
    exact = [labels(rows) for rows in tables]
    print(f"{len(tables)} recordings, {sum(map(len, exact)):,} frames")
    for decimals in (DECIMALS, DECIMALS - 1):
        changed = 0
        for rows, before in zip(tables, exact, strict=True):
            after = labels(rows.round(decimals))
            changed += abs(len(after) - len(before)) + sum(map(str.__ne__, before, after))
        print(f"labels that change at {decimals} decimals: {changed}")
    print(f"unpacking: {unpacking_us(np.vstack(tables)):.1f} µs a message")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", nargs="+", type=Path)
    main(parser.parse_args().recordings)
