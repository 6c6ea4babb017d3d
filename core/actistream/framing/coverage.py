"""Which times a device has sent, and enough of what it sent to tell a resend from a new clock.

A checkpoint is a 16-bit digest of the first sample in a cell of time. There are three rings of
them, with ever longer cells, so that the recent past is known closely and a week roughly.
"""

import math
from bisect import bisect_right, insort
from collections.abc import Iterator, Sequence

import numpy as np
from numba import njit
from numba.extending import register_jitable

from actistream.state import State
from actistream.table import Row

REMEMBERED_S = 7 * 86_400.0
MAX_RANGES = 256

_CELLS_MS, _SIZES, _OFFSETS = (1000, 30_000, 600_000), (128, 256, 1024), (0, 128, 384)
_WEIGHTS = (1, 3, 3)
PROOF = 3
"""The weight of checkpoints that must be missed to prove a new clock."""

DEVICE_FIELDS = [("checkpoints", "u4", sum(_SIZES))]


@register_jitable
def _ms(seconds: float) -> int:
    """Rounded, so that a resend need not agree in the last bits."""
    return math.floor(seconds * 1000 + 0.5)


@register_jitable
def _locate(ring: int, ms: int) -> tuple[int, int]:
    """A cell's slot, and the mark that tells it from the other cells of that slot."""
    turn, slot = divmod(ms // _CELLS_MS[ring], _SIZES[ring])
    return _OFFSETS[ring] + slot, turn % 0xFFFF + 1


@register_jitable
def _digest(t: float, x: float, y: float, z: float) -> int:
    return (_ms(t) * 7919 + _ms(x) * 104_729 + _ms(y) * 1_299_709 + _ms(z) * 15_485_863) % 65_521


@njit(inline="always")
def note_sample(device: np.record, before: float, t: float, x: float, y: float, z: float) -> None:
    """Keep a checkpoint if the sample at `t` is its cell's first, after one at `before`."""
    if _ms(before) // _CELLS_MS[0] != _ms(t) // _CELLS_MS[0]:
        for ring in range(len(_SIZES)):
            if _ms(before) // _CELLS_MS[ring] != _ms(t) // _CELLS_MS[ring]:
                slot, mark = _locate(ring, _ms(t))
                device.checkpoints[slot] = mark << 16 | _digest(t, x, y, z)


class Coverage:
    """The time ranges of a device's ended stretches, and the checkpoints of all its stretches.

    It holds `REMEMBERED_S` in `MAX_RANGES`. Beyond that the ranges added first are forgotten.
    """

    def __init__(self, device: Row) -> None:
        self._device = device
        self._ranges: list[tuple[float, float, int]] = []  # Start, end, and the order added.

    def __contains__(self, time: float) -> bool:
        index = bisect_right(self._ranges, (time, math.inf))
        return index > 0 and time <= self._ranges[index - 1][1]

    def next_start(self, time: float) -> float:
        """Where the first range after `time` begins."""
        index = bisect_right(self._ranges, (time, math.inf))
        return self._ranges[index][0] if index < len(self._ranges) else math.inf

    def add(self, start: float, end: float) -> None:
        ranges, start = self._ranges, max(start, end - REMEMBERED_S)
        insort(ranges, (start, end, max((order for *_, order in ranges), default=0) + 1))
        excess_s = sum(last - first for first, last, _ in ranges) - REMEMBERED_S
        while excess_s > 0 or len(ranges) > MAX_RANGES:
            index = min(range(len(ranges)), key=lambda index: ranges[index][2])
            first, last, order = ranges.pop(index)
            if 0 < excess_s < last - first:
                ranges.insert(index, (first + excess_s, last, order))
            excess_s -= last - first

    def forget_from(self, time: float) -> None:
        """The clock has gone back to `time`, so later times will be used again."""
        before = math.nextafter(time, -math.inf)
        self._ranges = [(a, min(b, before), order) for a, b, order in self._ranges if a < time]

    def matches(self, time: float, values: Sequence[float]) -> bool:
        """Whether this very sample is a checkpoint."""
        return any(known == _digest(time, *values[:3]) for _, known in self._checkpoints(time))

    def passed(self, before: float, time: float) -> int:
        """The weight of the checkpoints of the cells that begin between two samples."""
        crossed = [_ms(before) // cell != _ms(time) // cell for cell in _CELLS_MS]
        if not crossed[0]:
            return 0
        return sum(_WEIGHTS[ring] for ring, _ in self._checkpoints(time) if crossed[ring])

    def snapshot(self) -> State:
        checkpoints = self._device["checkpoints"]
        return {"ranges": list(self._ranges), "checkpoints": checkpoints.copy()}

    def restore(self, state: State) -> None:
        self._ranges = [(start, end, order) for start, end, order in state["ranges"]]
        self._device["checkpoints"] = state["checkpoints"]

    def _checkpoints(self, time: float) -> Iterator[tuple[int, int]]:
        """Each ring's digest for `time`, which can only be in the first second of its cell."""
        ms, checkpoints = _ms(time), self._device["checkpoints"]
        for ring, cell in enumerate(_CELLS_MS):
            if ms % cell < _CELLS_MS[0]:
                slot, mark = _locate(ring, ms)
                if (stored := checkpoints.item(slot)) >> 16 == mark:
                    yield ring, stored & 0xFFFF
