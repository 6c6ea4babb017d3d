"""One device's recent past, as the topics tell it. Every part of it is bounded."""

import math
import time
from collections import deque
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from actistream.evaluation.spans import Span
from actistream.records import Tag
from actistream.timeline import Timeline
from actistream_schemas import (
    ActivityMessage,
    EndMessage,
    EpisodeMessage,
    RoutineMessage,
    SamplesMessage,
    ScoresMessage,
    TagMessage,
)
from actistream_schemas.base import DeviceMessage
from actistream_services.live.envelope import Envelope

KEPT_SPANS = 500
KEPT_ROUTINES = 50
QUIET_AFTER_S = 15
LATEST_S = 1e11
_REORDERED_S = 30


class Episode(NamedTuple):
    """What the page shows of an episode, in a tenth of its message's memory."""

    start: float
    end: float
    name: str
    confidence: float
    cause: str


class Track:
    """`now` is on the device's own clock. `runs` are its frames, merged while the label holds."""

    def __init__(self) -> None:
        self.now: float | None = None
        self.began = math.inf
        self.fine = Envelope(kept_s=600, bin_s=0.125)
        self.coarse = Envelope(kept_s=4 * 3600, bin_s=8)
        self.latest: ActivityMessage | None = None
        self.runs: deque[Span] = deque(maxlen=KEPT_SPANS)
        self.episodes: deque[Episode] = deque(maxlen=KEPT_SPANS)
        self.routines: deque[RoutineMessage] = deque(maxlen=KEPT_ROUTINES)
        self.tags = {"activity": Timeline(), "routine": Timeline()}
        self.scores: ScoresMessage | None = None
        self._heard_at = -math.inf

    @property
    def live(self) -> bool:
        """Whether it is sending: heard lately, and with no end marker since."""
        return time.monotonic() - self._heard_at < QUIET_AFTER_S

    def take(self, message: DeviceMessage) -> None:
        if isinstance(message, SamplesMessage):
            self._samples(message)
        elif isinstance(message, ActivityMessage):
            self._activity(message)
        elif isinstance(message, EpisodeMessage):
            name, confidence, cause = message.activity, message.confidence, message.cause
            _append(self.episodes, Episode(message.start, message.end, name, confidence, cause))
        elif isinstance(message, RoutineMessage):
            _append(self.routines, message)
        elif isinstance(message, ScoresMessage):
            self.scores = message
        elif isinstance(message, TagMessage):
            self._tag(message)
        elif isinstance(message, EndMessage):
            self._end(message)

    def _samples(self, message: SamplesMessage) -> None:
        self._heard_at = time.monotonic()
        rows = np.array(message.columns()[:4], np.float64).T
        rows = rows[(np.abs(rows) <= LATEST_S).all(axis=1)]
        if not len(rows):
            return
        rows = rows[rows[:, 0].argsort()]
        # A wild time is far from the batch's middle one.
        middle = rows[(len(rows) - 1) // 2, 0]
        rows = rows[np.abs(rows[:, 0] - middle) <= _REORDERED_S + len(rows) / 10]
        for envelope in (self.fine, self.coarse):
            envelope.add(rows[:, 0], rows[:, 1:])
        first, last = float(rows[0, 0]), float(rows[-1, 0])
        self.began = min(self.began, first)
        if self.now is None or not self.now - _REORDERED_S < last < self.now:
            self.now = last

    def _activity(self, frame: ActivityMessage) -> None:
        before, self.latest = self.latest, frame
        if not (before and self.runs and before.start < frame.start <= before.end):
            _append(self.runs, Span(frame.start, frame.end, frame.activity))
        elif (run := self.runs[-1]).name == frame.activity:
            self.runs[-1] = run._replace(end=frame.end)
        else:
            # Frames overlap, and each speaks best for its middle.
            change = (frame.start + before.end) / 2
            self.runs[-1] = run._replace(end=change)
            self.runs.append(Span(change, frame.end, frame.activity))

    def _tag(self, tag: TagMessage) -> None:
        timeline = self.tags[tag.level]
        timeline.add(Tag(tag.start, tag.end, tag.activity))
        if len(timeline) > KEPT_SPANS:
            timeline.forget_before(timeline.intervals()[KEPT_SPANS // 10].start)

    def _end(self, end: EndMessage) -> None:
        if end.after is None or self.now is None or self.now <= end.after:
            self._heard_at = -math.inf


class _Timed(Protocol):
    @property
    def start(self) -> float: ...


Timed = TypeVar("Timed", bound=_Timed)


def _append(spans: deque[Timed], span: Timed) -> None:
    """When the device's clock has gone back, the new account of that time replaces the old."""
    while spans and spans[-1].start >= span.start:
        spans.pop()
    spans.append(span)
