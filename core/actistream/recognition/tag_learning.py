"""Turns a wearer's tags into examples, whether they come early, late, or to correct another."""

import math
from bisect import bisect_left
from collections import Counter

import numpy as np

from actistream.recognition.base import LATE_TAG_S, MAX_ACTIVITIES
from actistream.recognition.example_log import OPEN_TAG_S, ExampleLog
from actistream.recognition.history import SPARSE_STEP_S, History, PastFrame
from actistream.records import Count, Refusal, Result, Tag
from actistream.state import State
from actistream.timeline import Timeline

INSISTING_FRAMES = 25
"""Tags that contradict a sure model in its own words are believed after this many frames."""

_SURE = 0.9
_DOUBT_PER_AGREEMENT = 0.5
_MAX_AWAITING_BACKLOG = 400


class TagLearning:
    """The tags that can still teach or be corrected, and the rules by which they do.

    Args:
        activities: The model's names.
        history: The frames that a late tag can reach.
        examples: Where the tagged frames go.
    """

    def __init__(self, activities: tuple[str, ...], history: History, examples: ExampleLog) -> None:
        self._activities, self._history, self._examples = activities, history, examples
        self._insisted: dict[tuple[int, str], float] = {}
        self._hold([])

    def take_tag(self, tag: Tag) -> list[Result]:
        """One that does not teach still ends the tag before it."""
        times = self._history.times()
        self._forget_spent(times)
        plain = plain_tag(tag)
        if not tag.deleted and (reason := self._objection(plain, times)):
            return [Refusal(tag, reason)] if tag.teach else []
        if tag.deleted:
            self._examples.take_back(tag)
        before = self._timeline
        self._hold([*self._tags, plain])
        if not (self.teaching or self._examples.names):
            return []

        def changed(time: float) -> bool:
            return _lesson(before, time) != _lesson(self._timeline, time)

        until = min((t.start for t in self._tags if t.start > tag.start), default=math.inf)
        stale = (tag.start <= self._examples.times) & (self._examples.times < until)
        stale[stale] = list(map(changed, self._examples.times[stale].tolist()))
        self._examples.remove(stale)
        frames = self._history.between(tag.start, until)
        return self.take_frames([frame for frame in frames if changed(frame.time)])

    def take_frames(self, frames: list[PastFrame]) -> list[Result]:
        """Learn those of the frames that a teaching tag covers."""
        tagged = [(f, lesson) for f in frames if (lesson := _lesson(self._timeline, f.time))]
        # A tag that the model doubts or agrees with for the most part is no slip.
        suspect = 2 * sum(self._contradicts(frame, name) for frame, (name, _) in tagged) > len(
            tagged
        )
        outcomes: Counter[str] = Counter()
        for frame, (name, tag_start) in tagged:
            believed = self._insists(frame, name) or not suspect
            outcomes["accepted" if believed else "doubted"] += 1
            if believed:
                self._examples.add(frame, name, tag_start)
        return [Count("frames_taught", *outcome) for outcome in outcomes.items()]

    def expect(self, stream: int, time: float) -> None:
        """Note a frame before the history takes it. If its time has been seen, the clock was set
        back. Frames that follow it without a break need this only while behind the newest."""
        if self._history.has_seen(time, time, but=stream):
            self._set_clock_back()
        self._history.begin_stretch(stream, time)

    def snapshot(self) -> State:
        insisted = [[*pair, frames] for pair, frames in self._insisted.items()]
        return {**pack_tags(self._tags), "insisted": insisted}

    def restore(self, state: State) -> None:
        spans, names = state["spans"].tolist(), [state["names"][code] for code in state["codes"]]
        self._hold([Tag(start, end, name) for (start, end), name in zip(spans, names, strict=True)])
        self._insisted = {(said, name): frames for said, name, frames in state["insisted"]}

    def _set_clock_back(self) -> None:
        """The tags and frames so far were of the old clock. What they taught stays."""
        self._hold([tag for tag in self._tags if tag.start > self._history.newest])
        self._examples.undate()
        self._history.clear()

    def _hold(self, tags: list[Tag]) -> None:
        self._timeline = Timeline(tags)
        self._tags: list[Tag] = self._timeline.snapshot()["tags"]
        self.teaching = any(tag.activity for tag in self._tags)
        """Whether any tag that is held teaches."""

    def _is_spent(self, tag: Tag, times: list[float]) -> bool:
        """Whether the tag's frames have come, and have been forgotten."""
        if not times or tag.start > times[-1]:
            return False
        start, end = tag.start, tag.end or 0.0
        kept = bisect_left(times, end + SPARSE_STEP_S) - bisect_left(times, start - SPARSE_STEP_S)
        return not kept and self._history.has_seen(start, end)

    def _forget_spent(self, times: list[float]) -> None:
        """Tags of the past whose frames never came may be for a backlog. The latest are kept."""
        intervals, newest = self._timeline.intervals(), self._history.newest
        useful = [not self._is_spent(tag, times) for tag in intervals]
        past = [n for n, tag in enumerate(intervals) if tag.start < newest - LATE_TAG_S]
        for n in [n for n in past if useful[n]][:-_MAX_AWAITING_BACKLOG]:
            useful[n] = False
        if not all(useful):
            # A tag stays while it ends one that is useful.
            ends = [False, *useful]
            self._hold([tag for n, tag in enumerate(self._tags) if useful[n] or ends[n]])

    def _objection(self, tag: Tag, times: list[float]) -> str | None:
        if self._timeline.full:
            return f"the device already has {Timeline.CAPACITY} recent or future tags"
        if not tag.activity:
            return None
        if self._is_spent(tag, times):
            return f"it is too late to teach: only the last {LATE_TAG_S / 60:g} minutes are kept"
        names = {other.activity for other in self._tags}.union(self._examples.names)
        names -= {"", *self._activities}
        if len(names) >= MAX_ACTIVITIES and tag.activity not in (*names, *self._activities):
            return f"the device already has the most activities of its own, {MAX_ACTIVITIES}"
        return None

    def _contradicts(self, frame: PastFrame, name: str) -> bool:
        """Whether the model is sure of another of its own names."""
        sure = frame.confidence >= _SURE and name in self._activities
        return sure and name != self._activities[frame.said]

    def _insists(self, frame: PastFrame, name: str) -> bool:
        """A slip of the finger is rare and short. A real correction is repeated, or lasts."""
        if frame.confidence < _SURE or name not in self._activities:
            return True
        if name == self._activities[frame.said]:
            self._insisted = {
                pair: left
                for pair, frames in self._insisted.items()
                if (left := frames - _DOUBT_PER_AGREEMENT * (pair[0] == frame.said)) > 0
            }
            return True
        frames = self._insisted.get((frame.said, name), 0.0) + 1
        self._insisted[frame.said, name] = min(frames, 2 * INSISTING_FRAMES)
        return frames > INSISTING_FRAMES


def plain_tag(tag: Tag) -> Tag:
    """The tag as it is held: with an end, and with no name unless it teaches."""
    end = tag.start + OPEN_TAG_S if tag.end is None else tag.end
    return Tag(tag.start, end, tag.activity if tag.teach else "", deleted=tag.deleted)


def pack_tags(tags: list[Tag]) -> State:
    """Plain tags in 17 bytes each, however long their names."""
    names = sorted({tag.activity for tag in tags})
    return {
        "spans": np.array([tag[:2] for tag in tags], np.float64),
        "names": names,
        "codes": np.array([names.index(tag.activity) for tag in tags], np.uint8),
    }


def _lesson(timeline: Timeline, time: float) -> tuple[str, float] | None:
    """The name that is taught at `time`, and the start of its tag."""
    tag = timeline.at(time)
    return (tag.activity, tag.start) if tag and tag.activity else None
