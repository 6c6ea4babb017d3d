"""Names a segment by the vote of the frames whose centres it holds."""

from array import array
from bisect import bisect_left

from actistream.records import UNKNOWN, Activity, Episode, Segment
from actistream.segmentation.base import MAX_CUT_LAG_S
from actistream.state import State


class SegmentVote:
    """The labels of one stream's frames, until a segment takes them.

    Votes weigh their confidence. Those too old for a cut to reach are kept only as sums.
    """

    def __init__(self) -> None:
        self._centres = array("d")
        self._confidences = array("d")
        self._activities: list[str] = []
        self._sums: dict[str, float] = {}
        self._voters = 0
        self._last = UNKNOWN

    def add(self, activity: Activity) -> None:
        centre = (activity.start + activity.end) / 2
        self._centres.append(centre)
        self._confidences.append(activity.confidence)
        self._activities.append(activity.activity)
        if centre - self._centres[0] > 1.25 * MAX_CUT_LAG_S:
            self._count_before(centre - MAX_CUT_LAG_S)

    def label(self, segment: Segment, labelled_by: str) -> Episode:
        """The confidence is the winner's weight per frame. With no frame, the nearest decides."""
        self._count_before(segment.end)
        if self._voters:
            activity = max(self._sums, key=self._sums.__getitem__)
            confidence = self._sums[activity] / self._voters
        else:
            activity, confidence = self._activities[0] if self._activities else self._last, 0.0
        self._sums, self._voters = {}, 0
        start, end, decided_at = segment[:3]
        return Episode(
            start, end, decided_at, activity, confidence, *segment[4:], labelled_by=labelled_by
        )

    def snapshot(self) -> State:
        names = {name: code for code, name in enumerate(dict.fromkeys(self._activities))}
        return {
            "centres": self._centres.tobytes(),
            "confidences": self._confidences.tobytes(),
            "names": list(names),
            "codes": list(map(names.__getitem__, self._activities)),
            "sums": dict(self._sums),
            "voters": self._voters,
            "last": self._last,
        }

    def restore(self, state: State) -> None:
        self._centres = array("d", state["centres"])
        self._confidences = array("d", state["confidences"])
        self._activities = [state["names"][code] for code in state["codes"]]
        self._sums, self._voters, self._last = dict(state["sums"]), state["voters"], state["last"]

    def _count_before(self, time: float) -> None:
        count = bisect_left(self._centres, time)
        for activity, confidence in zip(self._activities[:count], self._confidences, strict=False):
            self._sums[activity] = self._sums.get(activity, 0.0) + confidence
            self._last = activity
        self._voters += count
        del self._centres[:count], self._confidences[:count], self._activities[:count]
