"""Totals of one device's episodes for each quarter of an hour and activity."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol

BUCKET_S = 900
"""Every time zone in use differs from UTC by a multiple of this."""

BOUT_CADENCE = 40.0
"""Steps a minute from which an episode counts as walking, whatever its name."""
BOUT_S = 10.0
BOUT_BREAK_S = 3.0
REACH_S = BOUT_S + BOUT_BREAK_S
"""A bucket's totals depend on no episode that lies further than this from it."""


class EpisodeLike(Protocol):
    """What the totals need of an episode, be it a record, a message or a row."""

    @property
    def start(self) -> float: ...
    @property
    def end(self) -> float: ...
    @property
    def activity(self) -> str: ...
    @property
    def steps(self) -> int: ...
    @property
    def enmo_mg(self) -> float: ...
    @property
    def unworn_s(self) -> float: ...


class Totals(NamedTuple):
    """One activity's share of the bucket, or run of buckets, that begins at `start`.

    `bouts` are the walking bouts that began in it. `peak_cadence` is the most steps in any
    minute of the clock in which it had steps. `enmo_mg_s` is intensity times seconds.
    """

    start: int
    activity: str
    seconds: float
    steps: int
    bouts: int
    peak_cadence: int
    unworn_s: float
    enmo_mg_s: float


def bucket_totals(
    episodes: Iterable[EpisodeLike], since: float = -math.inf, until: float = math.inf
) -> list[Totals]:
    """The totals of one device's episodes, in any order, for the buckets from `since` to `until`.

    Both are edges of buckets, in seconds. An episode's steps, intensity and time unworn are
    spread evenly over it, and no step is lost to rounding.

    >>> from actistream import Episode
    >>> walk = Episode(880, 940, 945, "walking", 1.0, (), "", 0.0, "change", steps=100)
    >>> [(t.start, t.seconds, t.steps, t.bouts) for t in bucket_totals([walk])]
    [(0, 20.0, 33, 1), (900, 40.0, 67, 0)]
    """
    ordered = sorted(
        (e for e in episodes if e.end > e.start), key=lambda e: (e.start, e.end, e.activity)
    )
    sums: dict[tuple[int, str], list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0])
    for episode in ordered:
        unworn = episode.unworn_s / (episode.end - episode.start)
        for bucket, start, end in _pieces(episode, BUCKET_S, since, until):
            seconds = round(end * 1000) / 1000 - round(start * 1000) / 1000
            total = sums[bucket, episode.activity]
            total[0] += seconds
            total[1] += seconds * unworn
            total[2] += seconds * episode.enmo_mg
    steps, peaks = _steps_and_peaks(ordered, since, until)
    bouts = Counter((bucket_of(first.start), first.activity) for first in _bout_starts(ordered))
    return [
        Totals(
            *key,
            round(seconds, 3),
            steps[key],
            bouts[key],
            peaks[key],
            round(unworn_s, 3),
            round(enmo_mg_s, 3),
        )
        for key, (seconds, unworn_s, enmo_mg_s) in sorted(sums.items())
    ]


def bucket_of(time: float) -> int:
    """The start of the bucket that holds this time, in seconds."""
    return int(time // BUCKET_S) * BUCKET_S


def _pieces(
    episode: EpisodeLike, length_s: int, since: float, until: float
) -> Iterator[tuple[int, float, float]]:
    """The episode cut at each multiple of `length_s`: that multiple, and the piece's two ends."""
    start, end = max(episode.start, since), min(episode.end, until)
    edge = int(start // length_s) * length_s
    while start < end:
        yield edge, start, min(end, edge + length_s)
        start = edge = edge + length_s


def _steps_and_peaks(
    episodes: list[EpisodeLike], since: float, until: float
) -> tuple[Counter[tuple[int, str]], Counter[tuple[int, str]]]:
    minutes: dict[int, Counter[str]] = defaultdict(Counter)
    for episode in episodes:
        if episode.steps:
            began, pace = episode.start, episode.steps / (episode.end - episode.start)
            for minute, start, end in _pieces(episode, 60, since, until):
                if taken := round((end - began) * pace) - round((start - began) * pace):
                    minutes[minute][episode.activity] += taken
    steps: Counter[tuple[int, str]] = Counter()
    peaks: Counter[tuple[int, str]] = Counter()
    for minute, by_activity in minutes.items():
        for activity, taken in by_activity.items():
            key = bucket_of(minute), activity
            steps[key] += taken
            peaks[key] = max(peaks[key], by_activity.total())
    return steps, peaks


def _bout_starts(episodes: list[EpisodeLike]) -> Iterator[EpisodeLike]:
    """The first episode of each run of walking that lasts `BOUT_S`."""
    first, reached = None, -math.inf
    for episode in episodes:
        if episode.steps * 60 < BOUT_CADENCE * (episode.end - episode.start):
            continue
        if episode.start > reached + BOUT_BREAK_S:
            first = episode
        reached = max(reached, episode.end)
        if first is not None and reached - first.start >= BOUT_S:
            yield first
            first = None
