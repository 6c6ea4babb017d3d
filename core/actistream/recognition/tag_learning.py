"""Turns a wearer's tags into examples, whether they come early, late, or to correct another."""

import math

from actistream.recognition.base import MAX_ACTIVITIES
from actistream.recognition.examples import Examples
from actistream.recognition.history import Frame, History
from actistream.recognition.recent import LATE_TAG_S
from actistream.records import Count, Refusal, Result, Tag
from actistream.state import State
from actistream.timeline import Timeline

OPEN_TAG_S = 600.0
"""A tag with no end teaches for this long at most, in case the next one is forgotten."""
INSISTING_FRAMES = 25
"""Tags that contradict a sure model in its own words are believed after this many frames."""

_SURE = 0.9
_DOUBT_PER_AGREEMENT = 0.5


class TagLearning:
    def __init__(self, activities: tuple[str, ...], history: History, examples: Examples) -> None:
        self._activities, self._history, self._examples = activities, history, examples
        self._timeline = Timeline()
        self._insisted: dict[tuple[int, str], float] = {}

    def take_tag(self, tag: Tag) -> list[Result]:
        """One that does not teach still ends the tag before it."""
        self._timeline.forget_before(self._history.oldest)
        if reason := self._objection(tag):
            return [Refusal(tag, reason)] if tag.teach else []
        frames = self._history.between(tag.start, math.inf)
        before = [self._name_at(frame.time) for frame in frames]
        self._timeline.add(tag._replace(activity=tag.activity if tag.teach else "", place=None))
        changed = [f for f, old in zip(frames, before, strict=True) if self._name_at(f.time) != old]
        self._examples.take_back([frame.time for frame in changed])
        return self.take_frames(changed)

    def take_frames(self, frames: list[Frame]) -> list[Result]:
        outcomes: dict[str, int] = {}
        for frame in frames:
            if name := self._name_at(frame.time):
                outcome = "accepted" if self._believes(frame, name) else "doubted"
                outcomes[outcome] = outcomes.get(outcome, 0) + 1
                if outcome == "accepted":
                    self._examples.add(frame, name)
        return [Count("frames_taught", *outcome) for outcome in outcomes.items()]

    def teaches_at(self, time: float) -> bool:
        return len(self._timeline) > 0 and bool(self._name_at(time))

    def set_clock_back(self) -> None:
        """The tags so far were of the old clock. What they taught stays."""
        self._timeline = Timeline(
            tag for tag in self._timeline.intervals() if tag.start > self._history.newest
        )
        self._examples.undate()

    def snapshot(self) -> State:
        insisted = [[*pair, frames] for pair, frames in self._insisted.items()]
        return {"timeline": self._timeline.snapshot(), "insisted": insisted}

    def restore(self, state: State) -> None:
        self._timeline.restore(state["timeline"])
        self._insisted = {(said, name): frames for said, name, frames in state["insisted"]}

    def _objection(self, tag: Tag) -> str | None:
        if self._timeline.full:
            return f"the device already has {Timeline.CAPACITY} recent or future tags"
        if not tag.teach:
            return None
        end = tag.start + OPEN_TAG_S if tag.end is None else tag.end
        if end < min(self._history.oldest, self._history.newest - LATE_TAG_S):
            return f"it is too late to teach: only the last {LATE_TAG_S / 60:g} minutes are kept"
        names = {other.activity for other in self._timeline.intervals() if other.teach}
        names = names.union(self._examples.names).difference(self._activities)
        if len(names) >= MAX_ACTIVITIES and tag.activity not in (*names, *self._activities):
            return f"the device already has the most activities of its own, {MAX_ACTIVITIES}"
        return None

    def _name_at(self, time: float) -> str:
        tag = self._timeline.at(time)
        if tag is None or (tag.end is None and time - tag.start > OPEN_TAG_S):
            return ""
        return tag.activity

    def _believes(self, frame: Frame, name: str) -> bool:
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
