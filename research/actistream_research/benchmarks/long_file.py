"""Time and peak memory for a day of 100 Hz samples, and how soon a zip too large is refused.

    python -m actistream_research.benchmarks.long_file [plain|dates|gyroscope|parquet ...]

The signal is simulated, and serves only as bulk. A day takes up to 2 GB in the temporary folder.
"""

import os
import subprocess
import sys
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
from numpy.typing import NDArray

from actistream_replay.simulator import simulate

HOURS, RATE_HZ, START = 24, 100, 1_709_596_800
ACTISTREAM = Path(sys.executable).with_name("actistream")

Columns = dict[str, NDArray[Any]]


def hours() -> Iterator[Columns]:
    """One simulated ten minutes, over and over."""
    samples = simulate(0, 600).samples
    steps = np.arange(3600 * RATE_HZ) / RATE_HZ
    axes = {
        name: np.interp(steps % 600, samples.time - samples.time[0], values).round(5)
        for name, values in zip("xyz", samples.values.T, strict=False)
    }
    for hour in range(HOURS):
        yield {"time": (START + 3600 * hour + steps).round(2), **axes}


def write(path: Path, change: Callable[[Columns], Columns] = dict) -> Path:
    tables = (pa.table(change(columns)) for columns in hours())
    first = next(tables)
    kind = pyarrow.parquet.ParquetWriter if path.suffix == ".parquet" else pyarrow.csv.CSVWriter
    with kind(path, first.schema) as writer:
        writer.write_table(first)
        for table in tables:
            writer.write_table(table)
    return path


def with_dates(columns: Columns) -> Columns:
    return columns | {"time": (columns["time"] * 1000).round().astype("datetime64[ms]")}


def with_gyroscope(columns: Columns) -> Columns:
    return columns | {f"gyro {axis} (rad/s)": columns[axis] for axis in "xyz"}


def sensor_logger(folder: Path) -> Path:
    def sensor(share: float) -> Callable[[Columns], Columns]:
        return lambda columns: {
            "time": (columns["time"] * 100).round().astype(np.int64) * 10**7,
            "seconds_elapsed": (columns["time"] - START).round(2),
            **{axis: (columns[axis] * 9.80665 * share).round(5) for axis in "zyx"},
        }

    for name, share in {"Accelerometer": 0.1, "Gravity": 0.9, "Gyroscope": 0.1}.items():
        write(folder / f"{name}.csv", sensor(share))
    return folder


CASES: dict[str, Callable[[Path], Path]] = {
    "plain": lambda folder: write(folder / "day.csv"),
    "dates": lambda folder: write(folder / "day.csv", with_dates),
    "gyroscope": lambda folder: write(folder / "day.csv", with_gyroscope),
    "parquet": lambda folder: write(folder / "day.parquet"),
    "sensor-logger": sensor_logger,
}


def measure(command: str, path: Path, *flags: str) -> tuple[int, float, float]:
    """The exit status, CPU seconds and peak resident MB."""
    child = subprocess.Popen([ACTISTREAM, command, path, *flags], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime, peak_mb


def day(name: str) -> None:
    with TemporaryDirectory() as folder:
        path = CASES[name](Path(folder))
        size_mb = sum(file.stat().st_size for file in Path(folder).iterdir()) / 1e6
        for command in ("inspect", "analyze"):
            status, cpu_s, peak_mb = measure(command, path, "--json")
            if status:
                sys.exit(f"{command} failed on {name}")
            print(f"{name}, {size_mb:.0f} MB: {command} {cpu_s:.1f} s of CPU, {peak_mb:.0f} MB")


def large_zip() -> None:
    with TemporaryDirectory() as folder:
        path = Path(folder, "large.zip")
        with (
            zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
            archive.open("day.csv", "w", force_zip64=True) as member,
        ):
            for _ in range(300):
                member.write(b"0.0,0,0,1\n" * 10**6)
        status, cpu_s, _ = measure("inspect", path)
        print(f"a zip of 3 GB: exit status {status} after {cpu_s:.1f} s of CPU")


if __name__ == "__main__":
    for case in sys.argv[1:] or CASES:
        day(case)
    large_zip()
