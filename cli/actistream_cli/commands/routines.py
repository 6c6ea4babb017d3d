"""`actistream routines`."""

import json
from collections.abc import Mapping
from contextlib import nullcontext
from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

from actistream.errors import InputError
from actistream.routines import Period
from actistream.stages import Settings, StageFactory
from actistream_cli.analysis import analyzed
from actistream_cli.days.calendar import Calendar
from actistream_cli.days.plot import FORMATS, plot_days
from actistream_cli.days.wearer import Wearer
from actistream_cli.files import replacing
from actistream_cli.options.base import option
from actistream_cli.options.pipeline import with_settings
from actistream_cli.options.read import with_read_options
from actistream_cli.output.phrases import all_warnings
from actistream_cli.output.tables import print_figures
from actistream_cli.reading import read_recordings
from actistream_replay.readers import ReadOptions
from actistream_replay.readers.dates import zone_named
from actistream_services.terminal import out, warn

_SLACK_S = 2.0  # The last frame ends a little before its recording does.
_START = "When a recording with no dates began, such as 2026-03-28T07:30. Give it once for each."


@with_settings
@with_read_options
def command(
    files: Annotated[list[Path], typer.Argument(help="One wearer's recordings, in any order.")],
    settings: Settings,
    reading: ReadOptions,
    plot: Annotated[Path | None, option("plot", "Also draw the days: .png, .svg or .pdf.")] = None,
    start: Annotated[list[str] | None, option("start", _START)] = None,
    learn_from_tags: Annotated[
        bool, option("learn-from-tags", "Let activity tags teach too, within their recording.")
    ] = False,
    as_json: Annotated[bool, option("json", "Print one JSON object.")] = False,
) -> None:
    """Show what days were made of, and their usual transition times, in --time-zone.

    Diary tags (level routine, in NAME.tags.csv) teach the names of the routines after them.
    """
    if plot and plot.suffix.lower() not in FORMATS:
        raise InputError(f"--plot takes a file that ends in {', '.join(FORMATS)}, not {plot}")
    factory = StageFactory(settings)
    wearer = Wearer(Calendar(zone_named(reading.time_zone), start or []))
    with replacing(plot) if plot else nullcontext() as draft:
        for recording in read_recordings(files, reading):
            results = analyzed(recording, factory, teach=learn_from_tags)
            for warning in all_warnings(recording, results):
                warn(f"{recording.name}: {warning}")
            wearer.add(recording, results.activities)
            del recording, results  # A day's samples should not wait while the next is read.
        wearer.finish(settings.routine_strategy)
        for warning in wearer.results.warnings:
            warn(warning)
        if not wearer.results.routines:
            raise InputError("there is too little unbroken signal for any routine")
        usual = wearer.usual_day()
        (_print_json if as_json else _print_tables)(wearer, usual)
        if plot and draft:
            plot_days(
                wearer.results.routines, usual, wearer.calendar, draft, plot.suffix[1:].lower()
            )


def _print_json(wearer: Wearer, usual: list[Period]) -> None:
    calendar = wearer.calendar
    routines = [
        {"start": r.start, "end": r.end, "day": calendar.title(calendar.wall(r.start).date())}
        | {"name": r.name, "confidence": r.confidence, "mix": r.mix, "tagged": tagged}
        for r, tagged in zip(wearer.results.routines, wearer.tagged(), strict=True)
    ]
    periods = [p._asdict() | {"start": f"{p.start:%H:%M}", "end": f"{p.end:%H:%M}"} for p in usual]
    zone = str(calendar.zone) if calendar.dated else None
    found = {"time_zone": zone, "routines": routines, "accuracy": wearer.accuracy()}
    print(json.dumps(found | {"usual_day": periods, "usual_transitions": _transitions(usual)}))


def _print_tables(wearer: Wearer, usual: list[Period]) -> None:
    calendar, accuracy = wearer.calendar, wearer.accuracy()
    heads = ["Time", "Min", "Routine", "Activities", *(["Diary"] if accuracy is not None else [])]
    pairs = zip(wearer.results.routines, wearer.tagged(), strict=True)
    for day, group in groupby(pairs, lambda pair: calendar.wall(pair[0].start).date()):
        rows = [
            [
                f"{calendar.wall(r.start):%H:%M}–{calendar.wall(r.end + _SLACK_S):%H:%M}",
                f"{(r.end - r.start) / 60:.0f}",
                f"{r.name} ({r.confidence:.0%})" if r.name else "(unnamed)",
                _mix(r.mix),
                tagged or "",
            ][: len(heads)]
            for r, tagged in group
        ]
        clock = calendar.zone if calendar.dated else "from its start"
        print_figures(f"{calendar.title(day)}, {clock}", heads, rows, justify="left")
    if accuracy is not None:
        out.print(f"Named as in the diary, from earlier tags alone: {accuracy:.0%} of its time\n")
    if usual:
        rows = [
            [f"{p.start:%H:%M}–{p.end:%H:%M}", p.name or "(unnamed)", _mix(p.mix)] for p in usual
        ]
        heads = ["Time", "Routine", "Activities"]
        print_figures(f"The usual day, {calendar.zone}", heads, rows, justify="left")
        out.print(f"Usual transition times: {', '.join(_transitions(usual)) or 'none'}")
    else:
        dates = "" if calendar.dated else ", with dates or --start"
        out.print(f"Usual transition times take recordings of several days{dates}.")


def _transitions(usual: list[Period]) -> list[str]:
    """Where one period gives way to another, and not merely to the end of the recordings."""
    return [f"{p.start:%H:%M}" for p in usual if any(o.end == p.start for o in usual if o is not p)]


def _mix(mix: Mapping[str, float]) -> str:
    return ", ".join(f"{activity} {share:.0%}" for activity, share in mix.items() if share >= 0.01)
