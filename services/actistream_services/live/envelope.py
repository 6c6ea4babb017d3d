"""The outline of a device's recent signal, in the same small memory whatever its rate."""

import math
from typing import NamedTuple

import numpy as np

from actistream.records import Floats

_STEPS_PER_G = 1000
_LARGEST_G = 32


class Column(NamedTuple):
    """The lowest and highest x, y and z, in g, around a time."""

    time: float
    low: list[float]
    high: list[float]


class Envelope:
    """A ring of time bins. Order and repeats change nothing, and a wild time spoils one bin."""

    def __init__(self, kept_s: float, bin_s: float) -> None:
        self.kept_s = kept_s
        self.bin_s = bin_s
        self._size = round(kept_s / bin_s)
        self._laps = np.full(self._size, np.iinfo(np.int32).min, np.int32)
        # The highest x, y and z, then the highest of their negatives.
        self._peaks = np.zeros((self._size, 6), np.int16)

    def add(self, time: Floats, values: Floats) -> None:
        """Take finite samples in rising time, which span less than the ring does."""
        bins = (time // self.bin_s).astype(np.int64)
        steps = np.concatenate([values, -values], axis=1)
        starts = np.concatenate([[True], bins[1:] != bins[:-1]]).nonzero()[0]
        laps, slots = np.divmod(bins[starts], self._size)
        peaks = np.maximum.reduceat(steps, starts).clip(-_LARGEST_G, _LARGEST_G) * _STEPS_PER_G
        begun = (self._laps[slots] == laps)[:, None]
        self._peaks[slots] = np.maximum(peaks, self._peaks[slots], out=peaks, where=begun).round()
        self._laps[slots] = laps

    def columns(self, start: float, end: float, width_s: float) -> list[Column]:
        """The signal between two times, in columns at least `width_s` wide. Gaps have none."""
        last = math.floor(end / self.bin_s)
        bins = np.arange(max(math.floor(start / self.bin_s), last - self._size + 1), last + 1)
        bins = bins[self._laps[bins % self._size] == bins // self._size]
        if not len(bins):
            return []
        # Columns are fixed in time, so the outline slides along without shimmering.
        merged = max(1, math.ceil(width_s / self.bin_s))
        places, starts = np.unique(bins // merged, return_index=True)
        times = (places + 0.5) * merged * self.bin_s
        peaks = np.maximum.reduceat(self._peaks[bins % self._size], starts) / _STEPS_PER_G
        return list(map(Column, times.tolist(), (-peaks[:, 3:]).tolist(), peaks[:, :3].tolist()))
