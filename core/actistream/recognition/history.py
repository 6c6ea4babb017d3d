"""A wearer's recent frames, so that a tag that comes late can still teach.

There are three rings. One has a frame for each of the last 90 seconds. The others have one for
every two seconds: `LATE_TAG_S` of the frames that were the latest when they came, and ten minutes
of all others. So a backlog never evicts the live frames.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from actistream.recognition.base import LATE_TAG_S
from actistream.recognition.network import Bytes
from actistream.records import MAX_STREAMS, Ints
from actistream.state import State
from actistream.table import Rows, Table

UNSAID = -1
"""In place of the activity that was said of a frame, if another model said it."""
SPARSE_STEP_S = 2.0
MAX_WIDTH = 40
"""The most bytes that describe a frame."""

_DENSE_STEP_S = 1.0
_JITTER_S = 0.05
_DENSE, _LIVE, _BACKLOG = 0, 1, 2
_SPARSE_FRAMES = round(LATE_TAG_S / SPARSE_STEP_S)
_SIZES = (90, _SPARSE_FRAMES, 300)
_STARTS = (0, _SIZES[0], _SIZES[0] + _SIZES[1])
_SAID, _PERCENT, _EMBEDDING = 0, 1, 2
_MAX_STRETCHES = 32
_COUNTERS = ("newest", "added", "since_backlog", "kept_at")

HISTORY = np.dtype(
    [
        ("newest", "f8"),
        ("added", "i8", 3),  # How many frames each ring has ever taken.
        ("since_backlog", "i8"),  # How many the live ring has taken since the last of a backlog.
        ("kept_at", "f8", (MAX_STREAMS, 2)),  # Each stream's last frame in a dense and sparse ring.
        ("times", "f8", sum(_SIZES)),
        ("frames", "i1", (sum(_SIZES), _EMBEDDING + MAX_WIDTH)),
    ],
    align=True,
)


class PastFrame(NamedTuple):
    """A frame's centre and embedding, the activity that the model `said`, and how surely."""

    time: float
    embedding: Bytes
    said: int
    confidence: float


class History:
    """The recent frames of one wearer, and the stretches of time that they have been seen for.

    Args:
        table: A table of `HISTORY` rows.
        width: The length of an embedding.
    """

    def __init__(self, table: Table, width: int) -> None:
        self.row, self._width = table.new_row(), width
        self._open: dict[int, float] = {}  # Each stream's first frame.
        self._closed: list[list[float]] = []
        self.clear()

    @property
    def newest(self) -> float:
        return float(self.row["newest"])

    def add(self, stream: int, frame: PastFrame) -> bool:
        """`remember` one frame."""
        return remember(self.row.table.rows, self.row.index, stream, *frame)

    def begin_stretch(self, stream: int, time: float) -> None:
        """Note a stretch's first frame. Within a stretch this does nothing."""
        self._open.setdefault(stream, time)

    def end_stretch(self, stream: int) -> None:
        if stream in self._open:
            stretch = [self._open.pop(stream), float(self.row["kept_at"][stream, 0])]
            self._closed = [*self._closed, stretch][-_MAX_STRETCHES:]
        self.row["kept_at"][stream] = -math.inf

    def has_seen(self, start: float, end: float, but: int | None = None) -> bool:
        """Whether any frame from `start` to `end` has come, `but` in that stream's open stretch."""
        latest = self.row["kept_at"][:, 0].tolist()
        growing = ([first, latest[n]] for n, first in self._open.items() if n != but)
        return any(first <= end and start <= last for first, last in [*self._closed, *growing])

    def times(self) -> list[float]:
        """The centres of the frames that are kept, sorted."""
        return sorted(self.row["times"][self._filled()].tolist())

    def between(self, start: float, end: float) -> list[PastFrame]:
        """The frames whose centre is in `[start, end)`, in time order."""
        filled = self._filled()
        times, first = np.unique(self.row["times"][filled], return_index=True)
        inside = slice(*times.searchsorted([start, end]))
        rows = self.row["frames"][filled[first[inside]], : _EMBEDDING + self._width]
        said, confidences = rows[:, _SAID].tolist(), (rows[:, _PERCENT] / 100).tolist()
        return list(map(PastFrame, times[inside].tolist(), rows[:, _EMBEDDING:], said, confidences))

    def unsay(self) -> None:
        """Forget what was said of the frames, as the model has changed."""
        self.row["frames"][:, :_EMBEDDING] = UNSAID, 0

    def clear(self) -> None:
        self.row["added"], self.row["newest"], self.row["kept_at"] = 0, -math.inf, -math.inf
        self._open, self._closed = {}, []

    def snapshot(self) -> State:
        row = self.row.table.rows[self.row.index]
        rings = [slice(at, at + n) for at, n in zip(_STARTS, self._counts(), strict=True)]
        width = _EMBEDDING + self._width
        return {
            "counters": [row[name].tolist() for name in _COUNTERS],
            "times": np.concatenate([row["times"][ring] for ring in rings]),
            "frames": np.concatenate([row["frames"][ring, :width] for ring in rings]),
            "open": sorted(self._open.items()),
            "closed": self._closed,
        }

    def restore(self, state: State) -> None:
        for name, value in zip(_COUNTERS, state["counters"], strict=True):
            self.row[name] = value
        self.row["times"][self._filled()] = state["times"]
        self.row["frames"][self._filled(), : _EMBEDDING + self._width] = state["frames"]
        self._open, self._closed = dict(state["open"]), state["closed"]

    def _counts(self) -> list[int]:
        return list(map(min, self.row["added"].tolist(), _SIZES))

    def _filled(self) -> Ints:
        counts = self._counts()
        return np.concatenate([at + np.arange(n) for at, n in zip(_STARTS, counts, strict=True)])


@njit(cache=True, _nrt=False)
def remember(
    rows: Rows, index: int, stream: int, time: float, embedding: Bytes, said: int, confidence: float
) -> bool:
    """Add a frame to a wearer's history. Returns whether it is the one kept for its second."""
    row = rows[index]
    added, kept_at = row["added"], row["kept_at"][stream]
    sparse = _LIVE if time > row["newest"] else _BACKLOG
    row["newest"] = max(row["newest"], time)
    if time - kept_at[0] < _DENSE_STEP_S - _JITTER_S:
        return False
    rings = 1 if time - kept_at[1] < SPARSE_STEP_S - _JITTER_S else 2
    for n in range(rings):
        ring = sparse if n else _DENSE
        place = _STARTS[ring] + added[ring] % _SIZES[ring]
        added[ring] += 1
        kept_at[n] = row["times"][place] = time
        frame = row["frames"][place]
        frame[_SAID], frame[_PERCENT] = said, int(100 * confidence + 0.5)
        for j in range(len(embedding)):
            frame[_EMBEDDING + j] = embedding[j]
    if rings == 2:
        row["since_backlog"] = row["since_backlog"] + 1 if sparse == _LIVE else 0
        if row["since_backlog"] > _SPARSE_FRAMES:
            added[_BACKLOG] = 0
    return True
