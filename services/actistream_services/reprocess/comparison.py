"""The old and the new episodes of the same time, against each other and against the tags."""

import math
import sqlite3
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Literal

from actistream.evaluation import Tallies
from actistream.evaluation.labels import agrees
from actistream.evaluation.scoring import score_period
from actistream.evaluation.spans import Span, overlaps, tagged_spans
from actistream.records import Tag
from actistream.timeline import Timeline
from actistream_schemas import EpisodeMessage

Side = Literal["old", "new"]


@dataclass
class SideTotals:
    """One side's episodes in the time that is compared, who labelled them, and their scores."""

    episodes: int = 0
    labelled_by: set[str] = field(default_factory=set)
    tallies: Tallies = field(default_factory=Tallies)


@dataclass
class Comparison:
    """What reprocessing changed. Scores are of the time that both sides cover.

    `seconds` has that time by pair of old and new activity. Where there is none at all, `new`
    is of all the new episodes. `covered_s` is the time that those cover.
    """

    devices: int = 0
    covered_s: float = 0.0
    seconds: dict[tuple[str, str], float] = field(default_factory=lambda: defaultdict(float))
    old: SideTotals = field(default_factory=SideTotals)
    new: SideTotals = field(default_factory=SideTotals)

    @property
    def compared_s(self) -> float:
        return sum(self.seconds.values())

    @property
    def changes(self) -> list[tuple[str, str, float]]:
        """Old activity, new activity and seconds, where they disagree, the longest first."""
        changed = [(*pair, s) for pair, s in self.seconds.items() if not agrees(*pair)]
        return sorted(changed, key=lambda change: -change[2])

    @property
    def agreement(self) -> float | None:
        """The share of the time with the same activity, or one's broader kind."""
        changed_s = sum(seconds for *_, seconds in self.changes)
        return 1 - changed_s / self.compared_s if self.seconds else None


@dataclass(slots=True)
class _Episode:
    start: float
    end: float
    activity: str
    cause: str
    labelled_by: str


class EpisodeStore:
    """Episodes and tags in a file with no name, to be compared one device at a time."""

    def __init__(self) -> None:
        self._database = sqlite3.connect("")
        self._database.executescript(
            """
            CREATE TABLE episodes (device, side, start, stop, activity, cause, labelled_by);
            CREATE INDEX by_device ON episodes (device, side, start);
            CREATE TABLE tags (device, start, stop, activity, PRIMARY KEY (device, start));
            """
        )

    def add_episode(self, side: Side, e: EpisodeMessage) -> None:
        row = e.device, side, e.start, e.end, e.activity, e.cause, e.labelled_by
        self._database.execute("INSERT INTO episodes VALUES (?, ?, ?, ?, ?, ?, ?)", row)

    def add_tag(self, device: str, tag: Tag) -> None:
        if tag.deleted:
            query = "DELETE FROM tags WHERE device = ? AND start = ?"
            self._database.execute(query, [device, tag.start])
        else:
            row = device, tag.start, tag.end, tag.activity
            self._database.execute("REPLACE INTO tags VALUES (?, ?, ?, ?)", row)

    def compare(self) -> Comparison:
        found, alone = Comparison(), SideTotals()
        query = "SELECT DISTINCT device FROM episodes WHERE side = 'new'"
        for [device] in self._database.execute(query).fetchall():
            old, new = self._episodes(device, "old"), self._episodes(device, "new")
            rows = self._database.execute(
                "SELECT start, stop, activity FROM tags WHERE device = ?", [device]
            )
            tags = Timeline(Tag(*row) for row in rows)
            found.devices += 1
            found.covered_s += sum(episode.end - episode.start for episode in new)
            for before, after, start, end in overlaps(_labels(old), _labels(new)):
                found.seconds[before.name, after.name] += end - start
            _add(found.old, old, new, tags)
            _add(found.new, new, old, tags)
            if not found.seconds:
                _add(alone, new, new, tags)
        found.new = found.new if found.seconds else alone
        return found

    def _episodes(self, device: str, side: Side) -> list[_Episode]:
        """In order. Of time that a clock has gone through twice, the first start counts."""
        query = """SELECT start, stop, activity, cause, labelled_by FROM episodes
                   WHERE device = ? AND side = ? ORDER BY start, rowid"""
        episodes, reached = [], -math.inf
        for start, end, *rest in self._database.execute(query, [device, side]):
            if end > reached:
                episodes.append(_Episode(max(start, reached), end, *rest))
                reached = end
        return episodes


def _labels(episodes: list[_Episode]) -> list[Span]:
    return [Span(episode.start, episode.end, episode.activity) for episode in episodes]


def _add(totals: SideTotals, own: list[_Episode], other: list[_Episode], tags: Timeline) -> None:
    """Score a side's episodes where the other side has episodes too."""
    shared = list(overlaps(_labels(own), _labels(other)))
    if not shared:
        return
    first, last = shared[0][2], shared[-1][3]
    starts = {span.start for span, *_ in shared}
    episodes = [episode for episode in own if episode.start in starts]
    segments = [Span(max(e.start, first), min(e.end, last), e.cause) for e in episodes]
    segments[-1] = segments[-1]._replace(name="finished")
    labels = [Span(start, end, span.name) for span, _, start, end in shared]
    tagged = [
        t._replace(start=max(t.start, first)) for t in tagged_spans(tags, last) if t.end > first
    ]
    totals.episodes += len(episodes)
    totals.labelled_by |= {episode.labelled_by for episode in episodes}
    totals.tallies += score_period(tagged, segments, labels)
