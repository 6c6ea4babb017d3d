"""Samples that no stream can take yet: those far from every stream, and those of covered time."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from actistream.framing.coverage import PROOF, Coverage
from actistream.framing.sequencer import MAX_GAP_S, MAX_WAITING
from actistream.records import Floats, Samples
from actistream.state import State

_CLOSE_S = 0.35  # No batch is missing between two samples this close.
_LEAST_NEW_CLOCK_S = 5.0


@dataclass
class Growth:
    """When a time range last grew: as a `step` of its device's own count, and in Kafka's time.

    `idle_minutes` are the minutes that later streams have begun since.
    """

    step: int = 0
    at: float = math.nan
    idle_minutes: int = 0


@dataclass(eq=False)
class Run:
    """Samples close in time, in order. `born` is the step at which the first came."""

    born: int = 0
    growth: Growth = field(default_factory=Growth)
    times: list[float] = field(default_factory=list)
    values: list[Sequence[float]] = field(default_factory=list)

    @property
    def span_s(self) -> float:
        return self.times[-1] - self.times[0]

    def add(self, time: float, values: Sequence[float]) -> bool:
        """Say whether the sample was new."""
        at = bisect_left(self.times, time)
        if new := at == len(self.times) or self.times[at] != time:
            self.times.insert(at, time)
            self.values.insert(at, values)
        return new

    def extend(self, times: Sequence[float], values: Floats, until: float) -> int:
        """Add samples for as long as they carry straight on before `until`, and say how many."""
        count, last = 0, self.times[-1]
        for time in times:
            if not last < time <= last + MAX_GAP_S or time >= until:
                break
            count, last = count + 1, time
        self.times += times[:count]
        self.values += values[:count].tolist()
        return count

    def samples(self) -> Samples:
        return Samples(np.array(self.times), np.array(self.values))

    def snapshot(self) -> State:
        growth = list(vars(self.growth).values())
        return {"born": self.born, "growth": growth, **self.samples()._asdict()}


class Repeats:
    """Samples of covered time. They are dropped, unless they prove to be on a new clock.

    A resend meets a checkpoint. A new clock passes checkpoints without meeting one, and until
    that is plain its samples are kept, so that none is lost.
    """

    def __init__(self, coverage: Coverage, drops: Counter[str]) -> None:
        self._coverage, self._drops = coverage, drops
        self.run = Run()
        self._last = self._due = math.nan
        self._resent = False
        self._passed = 0

    def add(self, time: float, values: Sequence[float]) -> Run | None:
        """Returns the samples of a new clock, once it is proved."""
        if not abs(time - self._last) <= MAX_GAP_S:
            self.drop()
        before, self._last = self._last, time
        if self._resent or self._coverage.matches(time, values):
            self._drops["duplicate"] += len(self.run.times) + 1
            self.run, self._resent = Run(), True
            return None
        if len(self.run.times) == MAX_WAITING:
            self._drops["late"] += MAX_WAITING // 2
            del self.run.times[: MAX_WAITING // 2], self.run.values[: MAX_WAITING // 2]
        self._drops["duplicate"] += not self.run.add(time, values)
        if 0 < time - before < _CLOSE_S and self._passed < PROOF:
            self._passed += self._coverage.passed(before, time)
            self._due = time + MAX_GAP_S  # A cell's checkpoint lies within this of its start.
        if self._passed < PROOF or time <= self._due or self.run.span_s < _LEAST_NEW_CLOCK_S:
            return None
        proved, self.run = self.run, Run()
        self.drop()
        return proved

    def drop(self) -> None:
        self._drops["late"] += len(self.run.times)
        self.run, self._last, self._resent, self._passed = Run(), math.nan, False, 0

    def snapshot(self) -> State:
        return {
            "run": self.run.snapshot(),
            "rest": [self._last, self._due, self._resent, self._passed],
        }

    def restore(self, run: Run, rest: Sequence[float]) -> None:
        self.run = run
        self._last, self._due, self._resent, self._passed = *rest[:2], bool(rest[2]), int(rest[3])
