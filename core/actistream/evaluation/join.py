"""A stream's recent results and its device's tags, joined by event time in bounded memory."""

import math
from bisect import bisect_right

from actistream.evaluation.labels import Runs
from actistream.evaluation.scoring import count_cut, score_period, score_routines
from actistream.evaluation.spans import Span, tagged_spans
from actistream.evaluation.tallies import Tallies
from actistream.records import Episode, Level, Routine
from actistream.routines.diary import end_at_long_gap
from actistream.state import State
from actistream.timeline import Timeline

PATIENCE_S = 720.0
"""Results stay open to tags for at least this long: ten minutes, and a margin for context."""

_KEPT = 100  # Older results stay open too, while no tag has passed them, up to this many.
_CONTEXT = 8
_MARGIN_S = 5.0
_ROUTINES_KEPT = 32
_MAX_PAIRS = 200


class TagJoin:
    """Scores are what is settled plus a fresh scoring of what is still open to tags.

    That is why it makes no difference whether a tag or its result comes first. It holds one
    stream's results. The device's `tags` serve all its streams.
    """

    def __init__(self, tags: dict[Level, Timeline]) -> None:
        self.tags = tags
        self.runs = Runs()
        self.settled_until = -math.inf
        self._segments: list[Span] = []
        self._routines: list[Span] = []
        self._settled = Tallies()

    def add_episode(self, episode: Episode) -> None:
        self._segments.append(Span(episode.start, episode.end, episode.cause))
        count_cut(self._settled, episode)

    def add_routine(self, routine: Routine) -> None:
        if self._routines:
            end_at_long_gap(self.tags["routine"], self._routines[-1].end, routine.start)
        if self._routines and routine.start < self._routines[-1].end:
            self._settle_routines(len(self._routines))
        self._routines.append(Span(routine.start, routine.end, routine.name or ""))
        if len(self._routines) > _ROUTINES_KEPT:
            self.tags["routine"].forget_before(self._settle_routines(1))

    def totals(self, now: float, until: float) -> Tallies:
        """The totals up to `until`, where the signal has reached `now`."""
        totals = self._settled + self._score(now, until)
        if self._routines:
            totals += self._score_routines(self._routines)
        return totals

    def settle_old(self, now: float, *, earliest: bool) -> None:
        """Settle what no tag is expected for any more. The `earliest` stream forgets the tags."""
        horizon = min(now - PATIENCE_S, max(self._tagged_until(now), self._crowded_until()))
        if horizon <= self.settled_until:
            return
        self._settle(now, horizon)
        self._segments = self._segments[max(_ended_by(self._segments, horizon) - _CONTEXT, 0) :]
        self.runs.closed = self.runs.closed[_ended_by(self.runs.closed, horizon) :]
        tags = tagged_spans(self.tags["activity"], now)
        if earliest and (old := _ended_by(tags, horizon) - _CONTEXT) > 0:
            self.tags["activity"].forget_before(tags[old].start)

    def keep_to_own_time(self) -> None:
        """Leave the tags from before this stream's results to the device's other streams."""
        if spans := self.runs.spans():
            self.settled_until = max(self.settled_until, spans[0].start - _MARGIN_S)

    def take_in(self, totals: Tallies) -> None:
        """Add the totals of a stream that is over."""
        self._settled += totals
        self._settled.keep_largest_pairs(_MAX_PAIRS)

    def start_over(self, now: float) -> None:
        """Settle all activities, as the clock has gone back and their times will come again."""
        self._settle(now, math.inf)
        self._segments, self.runs, self.settled_until = [], Runs(), -math.inf

    def snapshot(self) -> State:
        return {
            "runs": self.runs.snapshot(),
            "settled_until": self.settled_until,
            "segments": list(self._segments),
            "routines": list(self._routines),
            "settled": self._settled.snapshot(),
        }

    def restore(self, state: State) -> None:
        self.runs.restore(state["runs"])
        self.settled_until = state["settled_until"]
        self._segments = [Span(*fields) for fields in state["segments"]]
        self._routines = [Span(*fields) for fields in state["routines"]]
        self._settled.restore(state["settled"])

    def _score(self, now: float, until: float) -> Tallies:
        tags = tagged_spans(self.tags["activity"], now)
        return score_period(tags, self._segments, self.runs.spans(), self.settled_until, until)

    def _settle(self, now: float, horizon: float) -> None:
        if len(self.tags["activity"]):
            self._settled += self._score(now, horizon)
            self._settled.keep_largest_pairs(_MAX_PAIRS)
        self.settled_until = horizon

    def _score_routines(self, routines: list[Span]) -> Tallies:
        return score_routines(tagged_spans(self.tags["routine"], routines[-1].end), routines)

    def _settle_routines(self, count: int) -> float:
        old, self._routines = self._routines[:count], self._routines[count:]
        self._settled += self._score_routines(old)
        return old[-1].end

    def _tagged_until(self, now: float) -> float:
        """The end of the last segment that the tags have passed."""
        tags = self.tags["activity"].intervals(now)
        passed = _ended_by(self._segments, tags[-1].end or 0.0) if tags else 0
        passed = min(passed, _ended_by(self._segments, now - PATIENCE_S))
        return self._segments[passed - 1].end if passed else -math.inf

    def _crowded_until(self) -> float:
        """The time before which things must go, to keep few enough."""
        lists = (self._segments, self.runs.closed, tagged_spans(self.tags["activity"], math.inf))
        return max((s[-_KEPT].start for s in lists if len(s) > _KEPT), default=-math.inf)


def _ended_by(spans: list[Span], time: float) -> int:
    return bisect_right(spans, time, key=lambda span: span.end)
