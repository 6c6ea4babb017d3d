"""What a phone's newest health report means at a later time."""

from collections.abc import Sequence
from typing import Protocol

HOUR_S = 3600
DAY_S = 24 * HOUR_S
SILENT_AFTER_S = 600
LOW_COMPLETENESS = 0.5
MOSTLY_UNWORN_S = 16 * HOUR_S


class HealthReport(Protocol):
    """A `Health` record or a `HealthMessage`."""

    @property
    def heard_at(self) -> float: ...
    @property
    def first_heard_at(self) -> float | None: ...
    @property
    def coverage(self) -> float: ...
    @property
    def covered_s_by_hour(self) -> Sequence[int]: ...
    @property
    def notices(self) -> Sequence[str]: ...
    @property
    def unworn_s(self) -> float: ...


def coverage_at(report: HealthReport, now: float) -> float:
    """The share of the day before `now`, in Unix seconds, that samples cover if no more came."""
    hours: Sequence[float] = report.covered_s_by_hour or [report.coverage * HOUR_S] * 24
    left = max(0, 24 - max(0, now - report.heard_at) / HOUR_S)
    whole = int(left)
    return (sum(hours[:whole]) + (left - whole) * sum(hours[whole : whole + 1])) / DAY_S


def completeness_at(report: HealthReport, now: float) -> float:
    """`coverage_at`, but for a phone first heard within the day, of the time since then."""
    known_s = min(DAY_S, max(1, _known_s(report, now)))
    return min(1, coverage_at(report, now) * DAY_S / known_s)


def unworn_s_at(report: HealthReport, now: float) -> float:
    """The report's unworn seconds, but no more than are still covered in the day before `now`."""
    return min(report.unworn_s, coverage_at(report, now) * DAY_S)


def concerns_at(report: HealthReport, now: float) -> list[str]:
    """Why a phone needs attention: its notices' codes, `silent`, `low_coverage` and `unworn`."""
    patchy = _known_s(report, now) > HOUR_S and completeness_at(report, now) < LOW_COMPLETENESS
    found = {
        "silent": now - report.heard_at > SILENT_AFTER_S,
        "low_coverage": patchy,
        "unworn": unworn_s_at(report, now) > MOSTLY_UNWORN_S,
    }
    return [*report.notices, *(concern for concern, holds in found.items() if holds)]


def _known_s(report: HealthReport, now: float) -> float:
    return DAY_S if report.first_heard_at is None else now - report.first_heard_at
