"""Runs one routine stage over all of a wearer's recordings, in order of time."""

import heapq
import math
from collections.abc import Iterable, Iterator
from datetime import timedelta
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from actistream.evaluation.scoring import score_routines
from actistream.evaluation.spans import Span, overlaps, tagged_spans
from actistream.records import Activity, Floats, Refusal, Routine, Stop, Tag
from actistream.results import Results, collect
from actistream.routines import Period, usual_day
from actistream.routines.diary import end_at_long_gap
from actistream.routines.two_tier import DEFAULT_STRATEGY
from actistream.stages.routine import RoutineStage
from actistream.timeline import Timeline
from actistream_cli.days.calendar import Calendar
from actistream_replay.recording import Recording


class _Heard(NamedTuple):
    """A recording's activities, small enough to keep for months of days."""

    name: str
    times: Floats
    activities: NDArray[np.object_]


class Wearer:
    """Takes recordings in any order; `finish` then fills in `results`."""

    def __init__(self, calendar: Calendar) -> None:
        self.calendar = calendar
        self.results = Results()
        self._heard: list[_Heard] = []
        self._tags: list[Tag] = []
        self._warnings: list[str] = []

    def add(self, recording: Recording, activities: list[Activity]) -> None:
        latest = max((float(heard.times.max()) for heard in self._heard), default=0.0)
        shift = self.calendar.shift_for(recording, latest)
        sound = [a for a in activities if self.calendar.holds(a.start + shift)]
        if len(sound) < len(activities):
            self._warnings.append(f"{recording.name}: left out a part whose clock is far off")
        if sound:
            times = np.array([(a.start, a.end) for a in sound]) + shift
            names = np.array([a.activity for a in sound], dtype=object)
            self._heard.append(_Heard(recording.name, times, names))
        self._tags += [
            tag._replace(
                start=tag.start + shift,
                end=None if tag.end is None else tag.end + shift,
                teach=True,
            )
            for tag in recording.tags
            if tag.level == "routine"
        ]

    def finish(self, strategy: str = DEFAULT_STRATEGY) -> None:
        self._warnings += self.calendar.doubts()
        tags = sorted(self._tags, key=lambda tag: tag.start)
        log: Iterable[Tag | Activity] = heapq.merge(tags, self._in_order(), key=lambda r: r.start)
        stage = RoutineStage(strategy)
        said = (result for record in chain(log, [Stop()]) for result in stage.process([record]))
        self.results = collect(result for result in said if isinstance(result, Routine | Refusal))
        self.results.warnings[:0] = self._warnings

    def usual_day(self) -> list[Period]:
        """Empty unless the routines have dates and reach over more than a wall-clock day."""
        routines, calendar = self.results.routines, self.calendar
        if not (calendar.dated and routines):
            return []
        reach = calendar.wall(routines[-1].end) - calendar.wall(routines[0].start)
        return usual_day(routines, calendar.zone) if reach > timedelta(days=1) else []

    def tagged(self) -> list[str | None]:
        """For each routine, the name that the diary gives most of its tagged time."""
        spans = self._spans()
        longest: dict[Span, tuple[float, str]] = {}
        for tag, span, start, end in overlaps(self._diary(), spans):
            longest[span] = max(longest.get(span, (0.0, "")), (end - start, tag.name))
        return [longest[span][1] if span in longest else None for span in spans]

    def accuracy(self) -> float | None:
        """The share of tagged time that was named as the diary names it."""
        tallies = score_routines(self._diary(), self._spans()).tallies
        tagged_s = tallies["routine_tagged_s"]
        return tallies["routine_correct_s"] / tagged_s if tagged_s else None

    def _diary(self) -> list[Span]:
        tags = Timeline(self._tags)
        for before, after in pairwise(self.results.routines):
            end_at_long_gap(tags, before.end, after.start)
        return tagged_spans(tags, math.inf)

    def _spans(self) -> list[Span]:
        return [Span(r.start, r.end, r.name or "") for r in self.results.routines]

    def _in_order(self) -> Iterator[Activity]:
        """Time that two recordings share counts once, as the earlier one has it."""
        reached = -math.inf
        for name, times, activities in sorted(self._heard, key=lambda heard: heard.times[0, 0]):
            new = times[:, 0] > reached
            if not new.all():
                self._warnings.append(f"{name}: left out the time that another recording covers")
            for (start, end), activity in zip(times[new].tolist(), activities[new], strict=True):
                yield Activity(start, end, end, activity, 1.0)
            reached = max(reached, times[:, 0].max())
