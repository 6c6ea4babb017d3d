"""Adding buckets up to local hours, days or weeks."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, tzinfo
from typing import Any, NamedTuple

from actistream.summary.buckets import Totals
from actistream.summary.periods import By, Period, local, period_of


class Summary(NamedTuple):
    """What one device's wearer did in one local hour, day or week.

    `covered_s` is the time that episodes cover, and `seconds` splits it by activity.
    `peak_cadence` is the most steps in a minute of the clock, and `enmo_mg` the mean intensity.
    """

    device: str
    start: datetime
    end: datetime
    covered_s: float
    steps: int
    seconds: dict[str, float]
    walking_bouts: int
    peak_cadence: int
    unworn_s: float
    enmo_mg: float

    def to_json(self) -> dict[str, Any]:
        """The fields, with the times as ISO 8601 text."""
        return self._asdict() | {"start": self.start.isoformat(), "end": self.end.isoformat()}


def summarize(device: str, totals: Iterable[Totals], by: By, zone: tzinfo) -> list[Summary]:
    """A summary for each period that has any of a device's `totals`, in order of time."""
    periods: dict[Period, list[Totals]] = defaultdict(list)
    period = Period(0, 0)
    for total in sorted(totals):
        if not period.start <= total.start < period.end:
            period = period_of(total.start, by, zone)
        periods[period].append(total)
    return [_summary(device, period, parts, zone) for period, parts in periods.items()]


def _summary(device: str, period: Period, parts: list[Totals], zone: tzinfo) -> Summary:
    _, activities, seconds, steps, bouts, peaks, unworn_s, enmo_mg_s = zip(*parts, strict=True)
    by_activity: dict[str, float] = defaultdict(float)
    for activity, spent in zip(activities, seconds, strict=True):
        by_activity[activity] += spent
    # Buckets hold whole milliseconds, so rounding undoes what the order of adding has done.
    covered_s = round(sum(seconds), 3)
    return Summary(
        device,
        local(period.start, zone),
        local(period.end, zone),
        covered_s,
        sum(steps),
        {activity: round(by_activity[activity], 3) for activity in sorted(by_activity)},
        sum(bouts),
        max(peaks),
        round(sum(unworn_s), 3),
        round(round(sum(enmo_mg_s), 3) / covered_s, 2) if covered_s else 0.0,
    )
