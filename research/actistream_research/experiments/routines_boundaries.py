"""How well the boundaries of routines are found, and how the live stage does from end to end."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from actistream.evaluation.scoring import score_routines
from actistream.evaluation.spans import Span
from actistream.records import Activity, Floats, Record, Routine, Stop
from actistream.routines.boundaries import SHORTEST_MIN
from actistream.routines.track import LONG_GAP_S
from actistream.routines.two_tier import DEFAULT_STRATEGY
from actistream.segmentation.igts import igts
from actistream.stages.routine import RoutineStage
from actistream_research.experiments.routines_days import MINUTE_S, Days

TOLERANCE_S = 5 * MINUTE_S
_TRANSITIONS_A_DAY = (5, 40)


def live_routines(days: Days, strategy: str = DEFAULT_STRATEGY) -> list[Routine]:
    """What the routine stage says of the minutes in order, with each tag given at its start."""
    starts = days.person.time
    ends = np.minimum(np.append(starts[1:], np.inf), starts + 1.5 * MINUTE_S)
    tags = {instance.rows.start: instance.tag for instance in days.instances}
    log: list[Record] = []
    for row, (start, end) in enumerate(zip(starts.tolist(), ends.tolist(), strict=True)):
        log += [tags[row]] if row in tags else []
        log.append(Activity(start, end, end, str(days.predicted[row]), 1.0))
    return [r for r in RoutineStage(strategy).process([*log, Stop()]) if isinstance(r, Routine)]


def live_accuracy(days: Days, routines: Sequence[Routine]) -> dict[str, float]:
    """The share of tagged time named rightly, beside always saying the longest name so far."""
    diary = [Span(tag.start, tag.end or tag.start, tag.activity) for _, tag in days.instances]
    named = [Span(routine.start, routine.end, routine.name or "") for routine in routines]
    so_far: Counter[str] = Counter()
    majority_s = 0.0
    for span in diary:
        if span.name == max(so_far, key=so_far.__getitem__, default=None):
            majority_s += span.end - span.start
        so_far[span.name] += round(span.end - span.start)
    right_s = score_routines(diary, named).tallies["routine_correct_s"]
    return {"majority": majority_s / so_far.total(), "live": right_s / so_far.total()}


def boundary_tallies(days: Days, routines: Sequence[Routine]) -> dict[str, Counter[str]]:
    """For each method, the true `changes`, those `found`, and the `false` cuts."""
    time = days.person.time
    one_hot = (days.predicted[:, None] == np.unique(days.predicted)).astype(np.float64)
    cuts = {
        "IGTS live, on activities": [a.end for a, b in pairwise(routines) if a.end == b.start],
        "IGTS by day, on activities": list(_cuts_by_day(days, one_hot)),
        "IGTS by day, on features": list(_cuts_by_day(days, days.person.features)),
        "a cut every 10 minutes": np.arange(time[0], time[-1], 10 * MINUTE_S).tolist(),
        "a cut every 30 minutes": np.arange(time[0], time[-1], 30 * MINUTE_S).tolist(),
    }
    return {method: tally(days, times) for method, times in cuts.items()}


def tally(days: Days, cuts: Sequence[float]) -> Counter[str]:
    """Each change takes the nearest free cut. One left over is false if within a routine."""
    changes, free = _changes(days), list(cuts)
    for change in changes:
        nearest = min(free, key=lambda cut: abs(cut - change), default=np.inf)
        if abs(nearest - change) <= TOLERANCE_S:
            free.remove(nearest)
    tags = [instance.tag for instance in days.instances]
    false = sum(any(tag.start < cut < (tag.end or 0) for tag in tags) for cut in free)
    return Counter(changes=len(changes), found=len(cuts) - len(free), false=false)


def _changes(days: Days) -> list[float]:
    """Where routines start or end with signal on both sides. Those close together are one."""
    time = days.person.time
    changes: list[float] = []
    for row in (edge for rows, _ in days.instances for edge in (rows.start, rows.stop)):
        heard = 0 < row < len(time) and time[row] - time[row - 1] <= LONG_GAP_S
        if heard and not (changes and time[row] - changes[-1] < TOLERANCE_S):
            changes.append(float(time[row]))
    return changes


def _cuts_by_day(days: Days, channels: Floats) -> Iterator[float]:
    for day in np.unique(days.day):
        rows = days.day == day
        found = igts(channels[rows], _TRANSITIONS_A_DAY, min_size=SHORTEST_MIN)
        yield from days.person.time[rows][list(found.transitions)].tolist()
