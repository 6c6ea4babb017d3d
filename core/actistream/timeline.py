"""Tags of one level, arriving in any order, resolved into intervals that do not overlap."""

import math
from bisect import bisect_right, insort
from collections.abc import Iterable

from actistream.records import Tag
from actistream.state import State


class Timeline:
    """Answers what was tagged when. The result does not depend on the order of arrival.

    A tag lasts until its end or the start of the next tag, whichever is first. Of two tags with
    the same start, the one added last stands, so a tag can be corrected and a repeat is harmless.
    A `deleted` one only removes its twin.

    >>> timeline = Timeline([Tag(10, None, "walking"), Tag(0, 12, "still")])
    >>> [(tag.start, tag.end, tag.activity) for tag in timeline.intervals(until=30)]
    [(0, 10, 'still'), (10, 30, 'walking')]
    """

    CAPACITY = 1000

    def __init__(self, tags: Iterable[Tag] = ()) -> None:
        newest = {tag.start: tag for tag in tags}
        self._tags = sorted((tag for tag in newest.values() if not tag.deleted), key=_start)

    def __len__(self) -> int:
        return len(self._tags)

    @property
    def full(self) -> bool:
        """Whether a stage should refuse further tags, to keep its state bounded."""
        return len(self._tags) >= self.CAPACITY

    def add(self, tag: Tag) -> None:
        index = bisect_right(self._tags, tag.start, key=_start) - 1
        if index >= 0 and self._tags[index].start == tag.start:
            del self._tags[index]
        if not tag.deleted:
            insort(self._tags, tag, key=_start)

    def at(self, time: float) -> Tag | None:
        """The tag in force at `time`, as it was added."""
        index = bisect_right(self._tags, time, key=_start) - 1
        return self._tags[index] if index >= 0 and time < self._end(index) else None

    def intervals(self, until: float = math.inf) -> list[Tag]:
        """Every tag that starts before `until`, with its real end, cut off at `until`."""
        return [
            tag._replace(end=min(self._end(index), until))
            for index, tag in enumerate(self._tags)
            if tag.start < until
        ]

    def forget_before(self, time: float) -> None:
        """Drop the tags that ended by `time`."""
        while self._tags and self._end(0) <= time:
            del self._tags[0]

    def snapshot(self) -> State:
        return {"tags": list(self._tags)}

    def restore(self, state: State) -> None:
        self._tags = [Tag(*fields) for fields in state["tags"]]

    def _end(self, index: int) -> float:
        end = self._tags[index].end
        following = self._tags[index + 1].start if index + 1 < len(self._tags) else math.inf
        return following if end is None else min(end, following)


def _start(tag: Tag) -> float:
    return tag.start
