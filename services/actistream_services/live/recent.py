"""One device's recent past, as the topics tell it. Every part of it is bounded."""

import math
import time
from operator import attrgetter

import numpy as np

from actistream.records import Tag
from actistream.timeline import Timeline
from actistream_schemas import (
    ActivityMessage,
    EndMessage,
    EpisodeMessage,
    HealthMessage,
    NoticeMessage,
    RoutineMessage,
    SamplesMessage,
    ScoresMessage,
    TagMessage,
)
from actistream_schemas.base import DeviceMessage
from actistream_services.live.envelope import Envelope
from actistream_services.live.spans import KeptEpisode, KeptRoutine, Run, Spans, add_frame

KEPT_SPANS = 500
KEPT_ROUTINES = 50
QUIET_AFTER_S = 15
LATEST_S = 1e11
_REORDERED_S = 30
_CURRENT_S = 300
_KEPT_NOTICES = 32
_EPISODE = attrgetter(*("activity" if name == "name" else name for name in KeptEpisode._fields))
_ROUTINE = attrgetter(*KeptRoutine._fields)


class Track:
    """One device on the live page.

    `now` is where its live data has reached, on its own clock. `began` is its earliest sample.
    """

    def __init__(self) -> None:
        self.now: float | None = None
        self.began = math.inf
        self.fine = Envelope(kept_s=600, bin_s=0.125)
        self.coarse = Envelope(kept_s=4 * 3600, bin_s=8)
        self.runs = Spans[Run](KEPT_SPANS)
        self.episodes = Spans[KeptEpisode](KEPT_SPANS)
        self.routines = Spans[KeptRoutine](KEPT_ROUTINES)
        self.tags = {"activity": Timeline(), "routine": Timeline()}
        self.scores: ScoresMessage | None = None
        self.health: HealthMessage | None = None
        self.notices: dict[str, NoticeMessage] = {}
        self._heard_at = self._advanced_at = -math.inf

    @property
    def latest(self) -> Run | None:
        """What its wearer is doing at `now`, as far as the worker has said."""
        if self.now is None:
            return None
        run = self.runs.before(self.now)
        return run if run and run.end > self.now - _CURRENT_S else None

    @property
    def live(self) -> bool:
        """Whether it is sending: heard lately, and with no end marker since."""
        return time.monotonic() - self._heard_at < QUIET_AFTER_S

    def take(self, message: DeviceMessage) -> None:
        if isinstance(message, SamplesMessage):
            self._samples(message)
        elif isinstance(message, ActivityMessage):
            add_frame(self.runs, message, self.now)
        elif isinstance(message, EpisodeMessage):
            self.episodes.put(KeptEpisode(*_EPISODE(message)), self.now)
        elif isinstance(message, RoutineMessage):
            self.routines.put(KeptRoutine(*_ROUTINE(message)), self.now)
        elif isinstance(message, HealthMessage):
            if self.health is None or self.health.heard_at <= message.heard_at:
                self.health = message
        elif isinstance(message, NoticeMessage):
            self._notice(message)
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
        first, last = float(rows[0, 0]), float(rows[-1, 0])
        self.began = min(self.began, first)
        if self.now is None or self._leads(first, last, self.now):
            self.now, self._advanced_at = last, self._heard_at
        # The envelopes are rings, in which other times would overwrite the live ones.
        for envelope in (self.fine, self.coarse):
            oldest, kept = self.now - envelope.kept_s + envelope.bin_s, rows
            if first <= oldest or last > self.now:
                kept = rows[(rows[:, 0] > oldest) & (rows[:, 0] <= self.now)]
            if len(kept):
                envelope.add(kept[:, 0], kept[:, 1:])

    def _leads(self, first: float, last: float, now: float) -> bool:
        """Whether samples from `first` to `last` are its live data, and not a backlog or a resend.

        Those that follow on from `now` are, and so are those near the true time. Otherwise the
        newest are, until they stop coming: then older ones mean that its clock has gone back.
        """
        if first - _REORDERED_S < now < last:
            return True
        true_time = time.time()
        current, was_current = (abs(t - true_time) < _CURRENT_S for t in (last, now))
        if current != was_current:
            return current
        stopped = self._heard_at - self._advanced_at > QUIET_AFTER_S
        return last > now or (stopped and not current and last < now - _REORDERED_S)

    def forget_health(self, until: float) -> None:
        """Drop the health and notices from up to this Unix time."""
        if self.health and self.health.heard_at <= until:
            self.health = None
        self.notices = {code: notice for code, notice in self.notices.items() if notice.at > until}

    def _notice(self, notice: NoticeMessage) -> None:
        self.notices.pop(notice.code, None)
        if notice.active and len(self.notices) < _KEPT_NOTICES:
            self.notices[notice.code] = notice

    def _tag(self, tag: TagMessage) -> None:
        timeline = self.tags[tag.level]
        timeline.add(Tag(tag.start, tag.end, tag.activity, deleted=tag.deleted))
        if len(timeline) > KEPT_SPANS:
            timeline.forget_before(timeline.intervals()[KEPT_SPANS // 10].start)

    def _end(self, end: EndMessage) -> None:
        if end.after is None or self.now is None or self.now <= end.after:
            self._heard_at = self._advanced_at = -math.inf
