"""Predicted activities against tagged ones, second by second."""

from collections import defaultdict
from collections.abc import Mapping
from typing import TypeAlias

from actistream.evaluation.spans import Span
from actistream.records import UNKNOWN, Activity
from actistream.state import State

Confusion: TypeAlias = Mapping[tuple[str, str], float]
"""Seconds for each pair of a tagged and a predicted activity."""

BROADER = {
    **dict.fromkeys(("sitting", "standing", "laying", "lying"), "still"),
    **dict.fromkeys(
        ("walking_upstairs", "walking_downstairs", "stairs_up", "stairs_down"), "stairs"
    ),
    "running": "jogging",
}
_SAME = {
    **dict.fromkeys(("stairs_up", "upstairs"), "walking_upstairs"),
    **dict.fromkeys(("stairs_down", "downstairs"), "walking_downstairs"),
    "laying": "lying",
}


def is_transition(activity: str) -> bool:
    """A name like `sit_to_stand` tags the change between two steady activities."""
    return "_to_" in activity


def agrees(tagged: str, predicted: str) -> bool:
    """Whether the names are the same, or one is the broader kind of the other.

    >>> agrees("Sitting", "still"), agrees("still", "sitting"), agrees("sitting", "standing")
    (True, True, False)
    """
    tagged, predicted = _usual(tagged), _usual(predicted)
    return predicted in (tagged, BROADER.get(tagged)) or tagged == BROADER.get(predicted)


def macro_f1(confusion: Confusion) -> float | None:
    """The mean F1 of the tagged activities, at the finest grain that tags and predictions share.

    Where either side uses a broader name, its kinds count as that one activity. A transition is a
    change between activities, and is left out unless the model names it.

    >>> macro_f1({("sitting", "still"): 9, ("sit_to_stand", "still"): 1, ("standing", "still"): 9})
    1.0
    """
    said = {_usual(predicted) for _, predicted in confusion}
    used = said | {_usual(tagged) for tagged, _ in confusion}
    kinds = {name: broader for name, broader in BROADER.items() if broader in used}
    right: defaultdict[str, float] = defaultdict(float)
    both: defaultdict[str, float] = defaultdict(float)
    for pair, seconds in confusion.items():
        tagged, predicted = (kinds.get(name, name) for name in map(_usual, pair))
        if tagged in said or not is_transition(pair[0]):
            both[tagged] += seconds
            both[predicted] += seconds
            right[tagged] += seconds * agrees(*pair)
    scores = [2 * right[name] / both[name] for name in right if both[name] > 0]
    return sum(scores) / len(scores) if scores else None


def _usual(activity: str) -> str:
    name = activity.lower().replace(" ", "_")
    return _SAME.get(name, name)


class Runs:
    """Frames as runs of one activity. A moment goes to the nearest centre that covers it."""

    def __init__(self) -> None:
        self.closed: list[Span] = []
        self._start = self._end = self._centre = 0.0
        self._name: str | None = None

    def spans(self) -> list[Span]:
        if self._name is None:
            return self.closed
        return [*self.closed, Span(self._start, self._end, self._name)]

    def add(self, frame: Activity) -> None:
        start, end, name = frame.start, frame.end, frame.activity
        centre = (start + end) / 2
        if self._name is None:
            self._start = start
        elif name != self._name or start > self._end:
            middle = (self._centre + centre) / 2
            self.closed.append(Span(self._start, min(self._end, middle), self._name))
            self._start = max(start, middle)
        self._name, self._end, self._centre = name, end, centre

    def end_stretch(self, time: float) -> None:
        """The signal after the last frame had no label, and counts as wrong."""
        if self._name is not None:
            self.closed = [*self.spans(), Span(self._end, max(time, self._end), UNKNOWN)]
            self._name = None

    def snapshot(self) -> State:
        return {
            "closed": list(self.closed),
            "open": [self._start, self._end, self._centre, self._name],
        }

    def restore(self, state: State) -> None:
        self.closed = [Span(*fields) for fields in state["closed"]]
        self._start, self._end, self._centre, self._name = state["open"]
