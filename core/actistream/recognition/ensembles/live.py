"""The ensembles as recognizers for the classifier stage."""

import math

import numpy as np

from actistream.features.inertial import INERTIAL
from actistream.framing import Framing
from actistream.recognition.base import MAX_ACTIVITIES, Recognizer
from actistream.recognition.ensembles import ENSEMBLES
from actistream.recognition.ensembles.model import load_ensemble_model
from actistream.recognition.ensembles.training_log import TrainingLog, storable
from actistream.recognition.ensembles.voting import certain, support
from actistream.recognition.ensembles.windows import DynamicWindows, FixedWindows, Window
from actistream.recognition.recent import LATE_TAG_S, RecentFrames
from actistream.records import (
    UNKNOWN,
    Activity,
    Count,
    End,
    Floats32,
    Frames,
    Notice,
    Refusal,
    Result,
    Segment,
    Tag,
)
from actistream.state import State
from actistream.timeline import Timeline

_WAIST_ONLY = Notice(
    "waist_only",
    "this learner has no model for any pocket: it takes the phone to be worn at the waist, as in"
    " HAPT. Pass --model waist to say that it is",
)
_NO_GRAVITY = Notice(
    "no_gravity",
    "the signal has no gravity, by which this learner tells activities: its labels mean little",
)
_WEIGHTLESS_G = 0.3
_WEIGHTLESS_WINDOWS = 10  # In a row, so that a jump or a fall gives no warning.


class EnsembleRecognition:
    """What all wearers share: the ensemble's make-up, and the rows that it first learns."""

    def __init__(self, name: str, model: str, adapt: bool) -> None:
        self.ensemble, self.adapt = ENSEMBLES[name], adapt
        self.cutter = DynamicWindows if self.ensemble.dynamic else FixedWindows
        starts = load_ensemble_model(model)
        self.generic = (starts.dynamic if self.ensemble.dynamic else starts.fixed).draw()
        self.framing: Framing = self.cutter.framing
        self.fingerprint = f"{name} {starts.digest}"
        self.caveats = [_WAIST_ONLY] if model == "anywhere" else []

    def recognizer(self) -> Recognizer:
        return EnsembleWearer(self)


class EnsembleWearer:
    """Labels each window, and only then learns it: from its tag, or else by the 99.9% rule."""

    def __init__(self, shared: EnsembleRecognition) -> None:
        self._shared = shared
        self._cutter = shared.cutter()
        self._lessons = TrainingLog(shared.ensemble.members, shared.generic)
        self._recent = RecentFrames(FixedWindows.framing.hop_s, len(INERTIAL.names), np.float16)
        self._tags = Timeline()
        self._new_names: set[str] = set()
        self._windows_seen = 0
        self._weightless = 0

    def push(self, frames: Frames) -> list[Result]:
        results: list[Result] = []
        for start, end, decided_at, values in zip(*frames[:4], strict=True):
            for window in self._cutter.push(float(start), float(end), values):
                results += self._label(window, float(decided_at))
        return results

    def teach(self, tag: Tag) -> list[Result]:
        if reason := self._objection(tag):
            return [Refusal(tag, reason)] if tag.teach else []
        if tag.teach and tag.activity not in self._shared.generic[1]:
            self._new_names.add(tag.activity)
        centres = self._recent.centres.tolist()
        before = [self._taught_at(centre) for centre in centres]
        self._tags.add(tag)
        taught = 0
        for position, centre in enumerate(centres):
            if (activity := self._taught_at(centre)) == before[position]:
                continue
            serial = self._windows_seen - len(centres) + position
            if activity is None:
                self._lessons.forget(serial)
            else:
                row = self._recent.rows[position].astype(np.float32)
                self._lessons.learn(serial, row, activity, tagged=True)
                taught += 1
        return [Count("frames_taught", "late", taught)] if taught else []

    def cut(self, segment: Segment) -> list[Result]:
        return []

    def flush(self, end: End) -> list[Result]:
        windows = self._cutter.flush()
        return [result for window in windows for result in self._label(window, end.decided_at)]

    def snapshot(self) -> State:
        return {
            "cutter": self._cutter.snapshot(),
            "lessons": self._lessons.snapshot(),
            "recent": self._recent.snapshot(),
            "tags": self._tags.snapshot(),
            "new_names": sorted(self._new_names),
            "windows_seen": self._windows_seen,
            "weightless": self._weightless,
        }

    def restore(self, state: State) -> None:
        self._cutter.restore(state["cutter"])
        self._lessons.restore(state["lessons"])
        self._recent.restore(state["recent"])
        self._tags.restore(state["tags"])
        self._new_names, self._windows_seen = set(state["new_names"]), state["windows_seen"]
        self._weightless = state["weightless"]

    def _label(self, window: Window, decided_at: float) -> list[Result]:
        row = storable(window.row)
        votes = self._lessons.vote(row)
        activity = self._shared.ensemble.rule(votes)
        verdict = (UNKNOWN, 0.0) if activity is None else (activity, support(votes, activity))
        results = self._warnings(row)
        results += [Activity(*span, decided_at, *verdict) for span in window.frames]
        if (taught := self._taught_at(window.centre)) is not None:
            self._lessons.learn(self._windows_seen, row, taught, tagged=True)
            results.append(Count("frames_taught", "live", 1))
        elif self._shared.adapt and (guess := certain(votes)) is not None:
            self._lessons.learn(self._windows_seen, row, guess, tagged=False)
            results.append(Count("pseudo_labels", "accepted", 1))
        self._remember(window._replace(row=row))
        return results

    def _warnings(self, row: Floats32) -> list[Result]:
        notices: list[Result] = [] if self._windows_seen else [*self._shared.caveats]
        if self._weightless < _WEIGHTLESS_WINDOWS:
            self._weightless = self._weightless + 1 if math.hypot(*row[:3]) < _WEIGHTLESS_G else 0
            if self._weightless == _WEIGHTLESS_WINDOWS:
                notices.append(_NO_GRAVITY)
        return notices

    def _remember(self, window: Window) -> None:
        if len(self._recent) and window.centre <= self._recent.centres[-1]:
            self._recent.forget_from(-math.inf)  # The clock went back, so times no longer tell.
        self._recent.add(window.centre, window.row)
        self._windows_seen += 1
        self._tags.forget_before(window.centre - LATE_TAG_S)

    def _taught_at(self, time: float) -> str | None:
        tag = self._tags.at(time)
        return tag.activity if tag and tag.teach else None

    def _objection(self, tag: Tag) -> str | None:
        if self._tags.full:
            return f"the device already has {Timeline.CAPACITY} tags waiting for their signal"
        known = tag.activity in self._new_names or tag.activity in self._shared.generic[1]
        if tag.teach and not known and len(self._new_names) == MAX_ACTIVITIES:
            return (
                f"the device already has {MAX_ACTIVITIES} activities of its own, the most allowed"
            )
        return None
