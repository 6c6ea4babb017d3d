"""One made-up movement, to be written in many formats and found again in each."""

import re

import numpy as np

from actistream_replay.readers import ReadOptions, open_recordings

G = 9.80665
ROWS = 300
START = 1_709_632_800  # 2024-03-05 10:00:00 UTC
TIME = np.arange(ROWS) / 50
GRAVITY = np.tile([0.36, -0.48, 0.8], (ROWS, 1))
LINEAR = np.round(np.sin(TIME[:, None] * [11, 13, 17] + 1) * [0.3, 0.2, 0.25], 4)
TOTAL = GRAVITY + LINEAR
SPIN = np.round(np.cos(TIME[:, None] * [3, 5, 7]), 4)


def text_of(header, *columns, separator=",", end="\n"):
    """Lines of a table. A column is a sequence, a matrix of several, or one text for all rows."""
    parts = []
    for column in columns:
        column = np.array([column] * ROWS if isinstance(column, str) else column)
        for cells in column.reshape(len(column), -1).T:
            parts.append([f"{c:.6f}" if cells.dtype.kind == "f" else str(c) for c in cells])
    rows = [separator.join(row) for row in zip(*parts, strict=True)]
    return "".join(line + end for line in [header, *rows] if line is not None)


def stamps(pattern, start=START):
    """`TIME` as dates in UTC, by a strftime pattern in which %f is milliseconds."""
    moments = np.datetime64(start, "s") + (TIME * 1000).round().astype("m8[ms]")
    return [
        moment.strftime(pattern.replace("%f", f"{moment.microsecond // 1000:03}"))
        for moment in moments.tolist()
    ]


def ticks(per_second, start=START):
    """`TIME` as whole numbers."""
    return start * per_second + np.arange(ROWS) * (per_second // 50)


PLAIN = text_of("time,x,y,z", TIME, TOTAL)


def write(folder, files):
    """Write texts or bytes by relative path, and give the first one's path."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / next(iter(files))


def read(path, **options):
    (recording,) = open_recordings([path], ReadOptions(**options))
    return recording


def read_all(path, **options):
    return list(open_recordings([path], ReadOptions(**options)))


def following(advice):
    """The options that a message spells out with their values, as `ReadOptions` takes them."""
    found = re.findall(r"--([a-z-]+) (-?[\d.,]*\d)", str(advice))
    return {k.replace("-", "_"): int(v) if k == "skip-lines" else v for k, v in found}


def assert_is_the_movement(recording, values=TOTAL, start=None):
    np.testing.assert_allclose(recording.samples.values[:, :3], values, atol=1e-3)
    np.testing.assert_allclose(recording.samples.time - recording.origin, TIME, atol=1e-3)
    assert recording.gravity is (values is not LINEAR)
    assert start is None or abs(recording.origin - start) < 1e-3


def warned(recording, words):
    return any(words in warning for warning in recording.warnings)
