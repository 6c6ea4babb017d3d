"""The geometry and colours of a recording's timeline."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from actistream.records import Samples
from actistream.results import Results
from actistream.timeline import Timeline
from actistream_replay.recording import Recording

WIDTH = 1000
_SIGNAL_HEIGHT = 100
_TICK_STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 86_400)
_MOST_TICKS = 8
_CHUNK = 500_000
_COLOURS = (
    "#4e79a7", "#f28e2b", "#59a14f", "#e15759", "#76b7b2", "#b07aa1", "#edc948", "#ff9da7",
    "#9c755f", "#a0cbe8", "#8cd17d", "#d37295", "#499894", "#b6992d", "#ffbe7d", "#d4a6c8",
)  # fmt: skip


class Palette:
    """Gives each name a colour in the order of asking, the same all through a page."""

    def __init__(self) -> None:
        self._indices: dict[str, int] = {}

    def colour(self, name: str) -> str:
        return _COLOURS[self._indices.setdefault(name, len(self._indices)) % len(_COLOURS)]


class Band(NamedTuple):
    x: float
    width: float
    name: str
    start_s: float
    end_s: float


class Chart:
    """Lanes of bands under an outline of each axis, on a scale from 0 to `WIDTH`."""

    def __init__(self, recording: Recording, results: Results) -> None:
        self._origin = recording.origin
        self._first = min(episode.start for episode in results.episodes)
        self._last = max(episode.end for episode in results.episodes)
        self.outlines = self._outlines(recording.samples)
        named = [(r.start, r.end, r.name) for r in results.routines if r.name]
        lanes = {
            "Episodes": self._bands((e.start, e.end, e.activity) for e in results.episodes),
            "Tags": self._tag_bands(recording, "activity"),
            "Routines": self._bands(named),
            "Diary": self._tag_bands(recording, "routine"),
        }
        self.lanes = {title: bands for title, bands in lanes.items() if bands}
        self.names = list(dict.fromkeys(band.name for bands in lanes.values() for band in bands))

    @property
    def ticks(self) -> list[tuple[float, float]]:
        """Places on the scale, with their seconds from the first sample."""
        least = (self._last - self._first) / _MOST_TICKS
        step = next((s for s in _TICK_STEPS_S if s >= least), np.ceil(least / 86_400) * 86_400)
        begin = np.ceil((self._first - self._origin) / step) * step
        seconds = np.arange(begin, self._last - self._origin - step / 3, step).tolist()
        return [(self._x(self._origin + second), second) for second in seconds]

    def _x(self, time: float) -> float:
        return round(min(max((time - self._first) / (self._last - self._first), 0), 1) * WIDTH, 2)

    def _bands(self, spans: Iterable[tuple[float, float, str]]) -> list[Band]:
        origin, x = self._origin, self._x
        return [
            Band(x(start), round(x(end) - x(start), 2), name, start - origin, end - origin)
            for start, end, name in spans
            if end > self._first
        ]

    def _tag_bands(self, recording: Recording, level: str) -> list[Band]:
        tags = Timeline(tag for tag in recording.tags if tag.level == level).intervals(self._last)
        return self._bands((tag.start, tag.end or 0.0, tag.activity) for tag in tags)

    def _outlines(self, samples: Samples) -> list[str]:
        """For each axis, an SVG path with a stroke from each column's least to its greatest."""
        low, high = np.full((WIDTH, 3), np.inf), np.full((WIDTH, 3), -np.inf)
        for row in range(0, len(samples.time), _CHUNK):
            time, values = samples.time[row : row + _CHUNK], samples.values[row : row + _CHUNK, :3]
            kept = (time >= self._first) & (time < self._last) & np.isfinite(values).all(axis=1)
            columns = ((time[kept] - self._first) / (self._last - self._first) * WIDTH).astype(int)
            np.minimum.at(low, columns.clip(max=WIDTH - 1), values[kept])
            np.maximum.at(high, columns.clip(max=WIDTH - 1), values[kept])
        filled = np.flatnonzero(np.isfinite(low[:, 0]))
        reach = max(float(np.percentile(np.abs([low[filled], high[filled]]), 99.5)), 1.1)
        top, bottom = (_SIGNAL_HEIGHT / 2 * (1 - v / reach).clip(0, 2) for v in (high, low))
        return [
            "".join(f"M{x} {top[x, axis] - 0.4:.1f}V{bottom[x, axis] + 0.4:.1f}" for x in filled)
            for axis in range(3)
        ]
