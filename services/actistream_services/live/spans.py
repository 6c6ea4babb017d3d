"""A device's episodes, routines and runs of frames, by time, whatever order they came in."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from operator import attrgetter
from typing import Generic, NamedTuple, TypeVar

from actistream_schemas import ActivityMessage

_START = attrgetter("start")
_TOUCH_S = 1.0  # Where a backlog meets live data, neighbours may overlap by a little.


class Run(NamedTuple):
    """Consecutive frames with one label, and the confidence of the last."""

    start: float
    end: float
    name: str
    confidence: float


class KeptEpisode(NamedTuple):
    """What the page shows of an episode, in a tenth of its message's memory."""

    start: float
    end: float
    name: str
    confidence: float
    cause: str
    steps: int
    enmo_mg: float
    unworn_s: float
    labelled_by: str


class KeptRoutine(NamedTuple):
    """What the page shows of a routine."""

    start: float
    end: float
    name: str | None
    confidence: float | None
    mix: Mapping[str, float]


Kept = TypeVar("Kept", Run, KeptEpisode, KeptRoutine)


class Spans(list[Kept], Generic[Kept]):
    """At most `capacity` spans that do not overlap, by their start."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity

    def before(self, time: float) -> Kept | None:
        """The last one that starts by `time`."""
        index = bisect_right(self, time, key=_START)
        return self[index - 1] if index else None

    def put(self, span: Kept, now: float | None) -> None:
        """Add a span. When full, drop the one that lies farthest from the device's time `now`.

        It replaces those that begin within it, as they do when the device's clock has gone back.
        """
        first = last = bisect_left(self, span.start, key=_START)
        while last < len(self) and min(self[last].start + _TOUCH_S, self[last].end) <= span.end:
            last += 1
        if last < len(self) and self[last].start < span.end:
            self[last] = self[last]._replace(start=span.end)
        if first and self[first - 1].end > span.start:
            self[first - 1] = self[first - 1]._replace(end=span.start)
        self[first:last] = [span]
        if len(self) > self._capacity:
            ahead = now is not None and self[-1].start - now > now - self[0].start
            del self[-1 if ahead else 0]


def add_frame(runs: Spans[Run], frame: ActivityMessage, now: float | None) -> None:
    """Lengthen the run that `frame` follows, in whichever of a device's time ranges that is."""
    start = frame.start
    run = runs.before((start + frame.end) / 2)
    if run and start <= run.end < frame.end:
        # Frames overlap, and each speaks best for its middle.
        start = run.start if run.name == frame.activity else max(run.start, (start + run.end) / 2)
    runs.put(Run(start, frame.end, frame.activity, frame.confidence), now)
