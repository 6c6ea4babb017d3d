"""Names a segment by the vote of the frames whose centres it holds."""

import math
from array import array
from bisect import bisect_left
from collections.abc import Iterable

from actistream.records import UNKNOWN, Activity, Episode, Result, Segment
from actistream.segmentation.base import MAX_CUT_LAG_S
from actistream.state import State

_FIELDS = 3


class SegmentVote:
    """The labels of one stream's frames, until a segment takes them.

    Votes weigh their confidence. Those too old for a cut to reach are kept only as sums.
    """

    __slots__ = ("_code", "_last", "_name", "_names", "_sum_at", "_sums", "_voters", "_votes")

    def __init__(self) -> None:
        self._votes = array("d")  # Each frame's centre, confidence and place in `_names`.
        self._names: list[str] = []
        self._name: str | None = None  # The newest frame's,
        self._code = 0  # and its place.
        self._sum_at = -math.inf  # When a frame passes this time, old votes become sums.
        self._sums: dict[str, float] = {}
        self._voters = 0
        self._last = UNKNOWN

    def add(self, results: Iterable[Result]) -> None:
        """Take the activities among these."""
        for result in results:
            if type(result) is Activity:
                start, end, _, name, confidence, _ = result
                if name != self._name:
                    if name not in self._names:
                        self._names.append(name)
                    self._name, self._code = name, self._names.index(name)
                centre = (start + end) / 2
                self._votes.fromlist([centre, confidence, self._code])
                if centre > self._sum_at:
                    self._count_before(centre - MAX_CUT_LAG_S)
                    self._sum_at = centre + MAX_CUT_LAG_S / 4

    def label(self, segment: Segment, labelled_by: str) -> Episode:
        """The confidence is the winner's weight per frame. With no frame, the nearest decides."""
        self._count_before(segment.end)
        if self._voters:
            activity = max(self._sums, key=self._sums.__getitem__)
            confidence = self._sums[activity] / self._voters
        else:
            activity = self._names[int(self._votes[2])] if self._votes else self._last
            confidence = 0.0
        self._sums, self._voters = {}, 0
        start, end, decided_at = segment[:3]
        return Episode(
            start, end, decided_at, activity, confidence, *segment[4:], labelled_by=labelled_by
        )

    def snapshot(self) -> State:
        return {
            "votes": self._votes.tobytes(),
            "names": list(self._names),
            "sum_at": self._sum_at,
            "sums": dict(self._sums),
            "voters": self._voters,
            "last": self._last,
        }

    def restore(self, state: State) -> None:
        self._votes, self._names = array("d", state["votes"]), list(state["names"])
        self._name, self._sum_at = None, state["sum_at"]
        self._sums, self._voters, self._last = dict(state["sums"]), state["voters"], state["last"]

    def _count_before(self, time: float) -> None:
        votes, sums = self._votes, self._sums
        stop = _FIELDS * bisect_left(votes[::_FIELDS], time)
        for confidence, code in zip(votes[1:stop:_FIELDS], votes[2:stop:_FIELDS], strict=True):
            name = self._last = self._names[int(code)]
            sums[name] = sums.get(name, 0.0) + confidence
        self._voters += stop // _FIELDS
        del votes[:stop]
