"""The geometry of a recording's timeline. Places are percentages of its width or height."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from actistream.evaluation.spans import tagged_spans
from actistream.records import Episode, Samples
from actistream.results import Results
from actistream.timeline import Timeline
from actistream_cli.report.times import TimeAxis
from actistream_replay.recording import Recording

_COLUMNS = 1000
_CHUNK = 500_000
_LEAST_TOP_MG = 100


class Band(NamedTuple):
    """A span of time in a lane. Only an episode's has `episode`."""

    x: float
    width: float
    start: float
    end: float
    name: str
    episode: Episode | None = None


class Chart:
    """An outline of each axis of `recording`, over lanes of `results`, which have episodes."""

    def __init__(self, recording: Recording, results: Results, axis: TimeAxis) -> None:
        episodes = results.episodes
        self._first, self._last = min(e.start for e in episodes), max(e.end for e in episodes)
        self.outlines, self.levels = self._signal(recording.samples)
        self.ticks = [(self.x(time), text) for time, text in axis.ticks(self._first, self._last)]
        self.top_mg = _LEAST_TOP_MG * math.ceil(
            max(e.enmo_mg for e in episodes) / _LEAST_TOP_MG or 1
        )
        self.episodes = [self._band(e.start, e.end, e.activity, e) for e in episodes]
        lanes = {
            "Tags": self._tags(recording, "activity"),
            "Routines": self._bands((r.start, r.end, r.name) for r in results.routines if r.name),
            "Diary": self._tags(recording, "routine"),
        }
        self.lanes = {title: bands for title, bands in lanes.items() if bands}
        every = (band for bands in (self.episodes, *lanes.values()) for band in bands)
        self.names = list(dict.fromkeys(band.name for band in every))

    def x(self, time: float) -> float:
        return round(100 * min(max((time - self._first) / (self._last - self._first), 0), 1), 4)

    def _band(self, start: float, end: float, name: str, episode: Episode | None = None) -> Band:
        return Band(self.x(start), round(self.x(end) - self.x(start), 4), start, end, name, episode)

    def _bands(self, spans: Iterable[tuple[float, float, str]]) -> list[Band]:
        return [self._band(start, end, name) for start, end, name in spans if end > self._first]

    def _tags(self, recording: Recording, level: str) -> list[Band]:
        timeline = Timeline(tag for tag in recording.tags if tag.level == level)
        return self._bands(tagged_spans(timeline, self._last))

    def _signal(self, samples: Samples) -> tuple[list[str], list[tuple[float, int]]]:
        """For each axis, an SVG path around its least and greatest values; and whole g's places."""
        columns = min(_COLUMNS, math.ceil(len(samples.time) / 5))
        low, high = np.full((columns, 3), np.inf), np.full((columns, 3), -np.inf)
        for row in range(0, len(samples.time), _CHUNK):
            time, values = samples.time[row : row + _CHUNK], samples.values[row : row + _CHUNK, :3]
            kept = (time >= self._first) & (time < self._last) & np.isfinite(values).all(axis=1)
            places = ((time[kept] - self._first) / (self._last - self._first) * columns).astype(int)
            np.minimum.at(low, places.clip(max=columns - 1), values[kept])
            np.maximum.at(high, places.clip(max=columns - 1), values[kept])
        filled = np.flatnonzero(np.isfinite(low[:, 0]))
        if not len(filled):
            return [], []
        # A few wild samples are cut off, so that they do not flatten the rest.
        least = min(float(np.percentile(low[filled], 0.5)), -0.5) - 0.2
        most = max(float(np.percentile(high[filled], 99.5)), 1.5) + 0.2
        top, bottom = (100 * ((most - g) / (most - least)).clip(0, 1) for g in (high, low))
        stretches = np.split(filled, np.flatnonzero(np.diff(filled) > 1) + 1)

        def around(stretch: Iterable[int], axis: int) -> str:
            places = [(f"{100 * (column + 0.5) / columns:.2f}", column) for column in stretch]
            upper = [f"{x},{top[column, axis]:.1f}" for x, column in places]
            lower = [f"{x},{bottom[column, axis]:.1f}" for x, column in reversed(places)]
            return f"M{' '.join(upper + lower)}Z"

        step = math.ceil((most - least) / 6)
        levels = range(math.ceil(least / step) * step, math.ceil(most), step)
        return (
            ["".join(around(stretch, axis) for stretch in stretches) for axis in range(3)],
            [(round(100 * (most - g) / (most - least), 1), g) for g in levels],
        )
