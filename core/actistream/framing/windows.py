"""Fixed and overlapping windows over a signal that arrives in pieces."""

from collections.abc import Sequence

import numpy as np
from numba import njit

from actistream.framing.resampler import Points
from actistream.framing.spec import RATE_HZ, Framing
from actistream.records import Floats, Floats32, Frames, Ints
from actistream.state import State


class Windows:
    """Cuts one stretch in several ways at once, keeping only the signal that is still needed."""

    def __init__(self, framings: Sequence[Framing], channels: int) -> None:
        self._cuts = [(f.length, f.hop, f.features.compute) for f in framings]
        self._next = [0] * len(framings)
        self._offset = 0
        self._buffer: Floats32 = np.empty((0, channels), np.float32)

    @property
    def any_cut(self) -> bool:
        return any(self._next)

    def push(self, signal: Points, origin: float) -> list[Frames | None]:
        """Return, for each framing, the frames that this signal completes."""
        buffer = np.concatenate((self._buffer, signal.values))
        total = self._offset + len(buffer)
        completed: list[Frames | None] = []
        for index, (length, hop, compute) in enumerate(self._cuts):
            first = self._next[index]
            count = (total - length - first) // hop + 1
            if count <= 0:
                completed.append(None)
                continue
            starts, times = _place(
                first, count, length, hop, origin, self._offset, total, signal.seen
            )
            completed.append(Frames(times[0], times[1], times[2], compute(buffer, starts, length)))
            self._next[index] = first + count * hop
        needed = min(self._next)
        self._buffer, self._offset = buffer[needed - self._offset :].copy(), needed
        return completed

    def snapshot(self) -> State:
        return {"next": list(self._next), "offset": self._offset, "buffer": self._buffer}

    def restore(self, state: State) -> None:
        self._next, self._offset = list(state["next"]), state["offset"]
        self._buffer = state["buffer"]


@njit(cache=True)
def _place(
    first: int,
    count: int,
    length: int,
    hop: int,
    origin: float,
    offset: int,
    total: int,
    seen: Floats,
) -> tuple[Ints, Floats]:
    """Each window's row in the buffer, and its times. `seen` is for the newest points only."""
    starts, times = np.empty(count, np.int64), np.empty((3, count))
    start, end, decided_at = times[0], times[1], times[2]
    for i in range(count):
        point = first + i * hop
        starts[i] = point - offset
        start[i] = origin + point / RATE_HZ
        decided_at[i] = seen[point + length - 1 - (total - len(seen))]
        end[i] = min(origin + (point + length) / RATE_HZ, decided_at[i])
    return starts, times
