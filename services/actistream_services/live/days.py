"""What the page asks of the history: the fleet against days, and one device's week."""

import time
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import date, timedelta, tzinfo
from itertools import groupby, pairwise
from typing import Any, TypeAlias

from actistream.summary import BUCKET_S, Period, Summary, period_of
from actistream.summary.periods import local, unix_time
from actistream_services.history.queries import History

ZoneOf: TypeAlias = Callable[[str], tzinfo]

WEEK_DAYS = 7
_DAY_MINUTES = 1440


def days_view(
    history: History,
    zone_of: ZoneOf,
    names: Sequence[str],
    last: date | None,
    count: int,
) -> dict[str, Any]:
    """A row for each of `names`, with its totals on the `count` local days up to `last`."""
    zones: Collection[tzinfo] = {zone_of(name) for name in names} or [zone_of("")]
    days = _days(last or _last_day(history.span(), zones, count), count)
    found = history.summaries("day", zone_of, names, days[0], days[-1] + timedelta(1))
    cells = {(summary.device, summary.start.date()): _totals(summary) for summary in found}
    rows = [
        {"name": name, "zone": str(zone_of(name)), "days": [cells.get((name, d)) for d in days]}
        for name in names
    ]
    return {"dates": days, "rows": rows}


def week_view(history: History, zone: tzinfo, name: str, last: date | None) -> dict[str, Any]:
    """The ribbon and totals of each of a device's seven days in `zone`, up to `last`."""
    days = _days(last or _last_day(history.span(name), [zone], WEEK_DAYS), WEEK_DAYS)
    found = history.summaries("day", lambda _: zone, [name], days[0], days[-1] + timedelta(1))
    summaries = {summary.start.date(): summary for summary in found}
    rows, models = [], set()
    for day in days:
        period = period_of(unix_time(day, zone) + 12 * 3600, "day", zone)
        summary = summaries.get(day)
        episodes = history.episodes(name, *period) if summary else []
        models |= {episode.labelled_by for episode in episodes}
        rows.append(
            {
                "hours": (period.end - period.start) / 3600,
                "ribbon": _ribbon(episodes, period, zone),
                "totals": summary and _totals(summary) | _details(summary),
            }
        )
    return {"dates": days, "zone": str(zone), "days": rows, "models": sorted(models - {""})}


def _days(last: date, count: int) -> list[date]:
    return [last - timedelta(back) for back in reversed(range(count))]


def _last_day(stored: Period | None, zones: Collection[tzinfo], count: int) -> date:
    """Today, unless that would show none of what is stored, as after an old recording's replay."""
    moment = time.time()
    if stored and not stored.start - 86_400 < moment < stored.end + (count - 1) * 86_400:
        moment = stored.end - 1
    return max(local(moment, zone).date() for zone in zones)


def _totals(summary: Summary) -> dict[str, Any]:
    """Today's coverage is a share of the time that has passed."""
    start, end, now = summary.start.timestamp(), summary.end.timestamp(), time.time()
    passed_s = (now if start < now < end else end) - start
    return {
        "coverage": min(1.0, summary.covered_s / passed_s),
        "covered_s": summary.covered_s,
        "steps": summary.steps,
        "unworn_s": summary.unworn_s,
    }


def _details(summary: Summary) -> dict[str, Any]:
    return {"seconds": list(summary.seconds.items()), "enmo_mg": summary.enmo_mg}


def _ribbon(episodes: Sequence[Any], day: Period, zone: tzinfo) -> list[tuple[int, int, str, bool]]:
    """Runs of minutes on the wall clock: start, end, their main activity, and whether unworn.

    An hour that the clocks skip is empty, and one that they repeat stands for both.
    """
    quarters = (local(start, zone) for start in range(day.start, day.end, BUCKET_S))
    walls = [60 * q.hour + q.minute + n for q in quarters for n in range(BUCKET_S // 60)]
    seconds: dict[int, dict[tuple[str, bool], float]] = defaultdict(lambda: defaultdict(float))
    for episode in episodes:
        edges = episode.start, episode.end - episode.unworn_s, episode.end
        for unworn, (start, end) in enumerate(pairwise(edges)):
            for minute, part_s in _minutes(max(start, day.start), min(end, day.end)):
                seconds[walls[minute - day.start // 60]][episode.activity, bool(unworn)] += part_s

    def main(minute: int) -> tuple[str, bool] | None:
        parts = seconds.get(minute, {})
        return max(parts, key=parts.__getitem__, default=None)

    runs = ((kind, list(minutes)) for kind, minutes in groupby(range(_DAY_MINUTES), main))
    return [(minutes[0], minutes[-1] + 1, *kind) for kind, minutes in runs if kind]


def _minutes(start: float, end: float) -> Iterator[tuple[int, float]]:
    """Each minute of Unix time between two times, with the seconds that it has of them."""
    while start < end:
        minute = int(start // 60)
        yield minute, min(end, 60 * minute + 60) - start
        start = 60 * minute + 60
