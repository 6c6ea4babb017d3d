"""Summaries as a table in the terminal, or as rows for a file."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from actistream.summary import By, Summary
from actistream_cli.output.table_files import INTEGER, NUMBER, TEXT, Columns, Row
from actistream_cli.output.tables import print_figures

_FIXED = {
    "device": TEXT,
    "start": TEXT,
    "end": TEXT,
    "covered_s": NUMBER,
    "steps": INTEGER,
    "walking_bouts": INTEGER,
    "peak_cadence": INTEGER,
    "unworn_s": NUMBER,
    "enmo_mg": NUMBER,
}
_PERIOD = {"hour": "%Y-%m-%d %H:%M", "day": "%a %Y-%m-%d", "week": "%Y-%m-%d"}


def flat_rows(summaries: Sequence[Summary]) -> tuple[list[Row], Columns]:
    """A column `seconds.NAME` for each activity takes the place of `seconds`."""
    activities = sorted({name for summary in summaries for name in summary.seconds})
    rows: list[Row] = [
        [*map(summary.to_json().get, _FIXED), *(summary.seconds.get(a, 0.0) for a in activities)]
        for summary in summaries
    ]
    return rows, _FIXED | {f"seconds.{name}": NUMBER for name in activities}


def print_summaries(summaries: Sequence[Summary], by: By) -> None:
    """Two tables for each device, so that both fit a narrow terminal."""
    for device, group in groupby(summaries, lambda summary: summary.device):
        own = list(group)
        period = "Week of" if by == "week" else by.title()
        heads = [period, "Covered", "Unworn", "Steps", "Bouts", "Peak steps/min"]
        title = f"{device}, in {own[0].start.tzinfo}"
        print_figures(title, heads, [[s.start.strftime(_PERIOD[by]), *_figures(s)] for s in own])
        total: Counter[str] = Counter()
        for summary in own:
            total.update(summary.seconds)
        names = [name for name, _ in total.most_common()]
        rows = [
            [s.start.strftime(_PERIOD[by]), *(_duration(s.seconds.get(name, 0)) for name in names)]
            for s in own
        ]
        print_figures(f"{device}, time in each activity", [period, *names], rows)


def _figures(summary: Summary) -> list[object]:
    times = map(_duration, (summary.covered_s, summary.unworn_s))
    return [*times, f"{summary.steps:,}", summary.walking_bouts, summary.peak_cadence]


def _duration(seconds: float) -> str:
    """In the one or two largest units.

    >>> [_duration(seconds) for seconds in (0, 42.3, 1500, 3599, 90_000)]
    ['-', '42 s', '25 min', '1 h 00', '25 h 00']
    """
    if seconds < 59.5:
        return f"{seconds:.0f} s" if seconds else "-"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02}" if hours else f"{minutes} min"
