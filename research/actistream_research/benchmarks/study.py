"""Time and peak memory of commands on a study of ten people and of a hundred.

    python -m actistream_research.benchmarks.study [--jobs N] [--broker HOST:PORT] [PEOPLE ...]

Each person has three files of two minutes at 50 Hz, in Beiwe's layout. The signal is simulated, and
serves only as bulk. `replay` is measured if a broker is named, on topics that are then deleted.
The first study, of one person, pays for any compiling.
"""

import argparse
import os
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa
import pyarrow.csv
from confluent_kafka.admin import AdminClient

from actistream_replay.simulator import simulate
from actistream_research.benchmarks.long_file import START, measure

FILES, FILE_S = 3, 120


def write_study(folder: Path, people: int) -> None:
    samples = simulate(0, FILE_S).samples
    axes = dict(zip("xyz", (samples.values.T * 9.80665).round(4), strict=False))
    for hour in range(FILES):
        ms = ((START + 3600 * hour + samples.time) * 1000).round().astype(np.int64)
        table = pa.table({"timestamp": ms, "UTC time": ms.astype("datetime64[ms]"), **axes})
        for person in range(people):
            path = folder / f"p{person:03}" / "accelerometer" / f"2024-03-05 {hour:02}_00_00.csv"
            path.parent.mkdir(parents=True, exist_ok=True)
            pyarrow.csv.write_csv(table, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("people", nargs="*", type=int, default=[1, 10, 100])
    parser.add_argument("--jobs", default="1")
    parser.add_argument("--broker")
    given, prefix = parser.parse_args(), f"study-benchmark-{os.getpid()}"
    commands = {name: ["--json", "--jobs", given.jobs] for name in ("analyze", "summary")}
    if given.broker:
        commands["replay"] = ["--speed=0", "--broker", given.broker, "--topic-prefix", prefix]
    for people in given.people:
        with TemporaryDirectory() as folder:
            write_study(Path(folder), people)
            for command, flags in commands.items():
                began = time.perf_counter()
                status, cpu_s, peak_mb = measure(command, Path(folder), *flags)
                figures = f"{time.perf_counter() - began:.1f} s, {cpu_s:.1f} s of CPU"
                result = "failed" if status else f"{figures}, {peak_mb:.0f} MB in one process"
                print(f"{people} people, {command}: {result}", flush=True)
    if given.broker:
        admin = AdminClient({"bootstrap.servers": given.broker})
        topics = [name for name in admin.list_topics(timeout=30).topics if name.startswith(prefix)]
        for deletion in admin.delete_topics(topics).values():
            deletion.result()


if __name__ == "__main__":
    main()
