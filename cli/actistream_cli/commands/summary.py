"""`actistream summary`."""

import io
import json
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from actistream.errors import InputError
from actistream.stages import Settings
from actistream.summary import By, Summary, time_zone
from actistream_cli.analysis import analyze_each
from actistream_cli.batch import Jobs, PartlyReadError
from actistream_cli.commands.device.options import RegistryPath
from actistream_cli.files import replacing
from actistream_cli.options.base import option
from actistream_cli.options.data_dir import with_data_dir
from actistream_cli.options.history import DatabaseLocation, DefaultZone, database_at
from actistream_cli.options.pipeline import with_settings
from actistream_cli.options.read import with_read_options
from actistream_cli.options.time_range import local_range
from actistream_cli.output.table_files import SUFFIXES, print_csv, writer_for
from actistream_cli.summary.sources import Question, of_history, of_recordings, totals_of
from actistream_cli.summary.tables import flat_rows, print_summaries
from actistream_replay.readers import ReadOptions
from actistream_services.gateway.registry import Registry
from actistream_services.terminal import err, warn


@with_data_dir
@with_settings
@with_read_options
def command(
    settings: Settings,
    reading: ReadOptions,
    files: Annotated[
        list[Path] | None,
        typer.Argument(help="Recordings to analyse. With none, the history of a server."),
    ] = None,
    by: Annotated[By, option("by", "The period of each line. Weeks begin on Monday.")] = "day",
    device: Annotated[
        list[str] | None, option("device", "Only this device; may be repeated.")
    ] = None,
    since: Annotated[
        str | None, option("since", "From the period with this local date or time: 2027-01-15.")
    ] = None,
    until: Annotated[str | None, option("until", "Only periods that start before this.")] = None,
    as_json: Annotated[bool, option("json", "Print a line of JSON for each period.")] = False,
    as_csv: Annotated[bool, option("csv", "Print CSV.")] = False,
    output: Annotated[Path | None, option("output", f"Write a file: {SUFFIXES}.")] = None,
    database: DatabaseLocation = None,
    registry: RegistryPath = None,
    default_time_zone: DefaultZone = "UTC",
    jobs: Jobs = None,
) -> None:
    """Show time covered, time in each activity, steps, walking bouts, cadence and time unworn.

    Days are those of each device's own time zone, unless --time-zone names one for them all.
    """
    if as_json and as_csv:
        raise InputError("give --json or --csv, not both")
    if not (files or database):
        raise InputError("name some recordings, or a history with --data-dir or --database")
    zone = None if reading.time_zone is None else time_zone(reading.time_zone)
    default = time_zone(default_time_zone)
    span = local_range(since, until, zone or default)
    question = Question(by, device or (), *span, zone, default)
    write, failure = writer_for(output) if output else None, None
    with replacing(output) if output else nullcontext() as draft:
        if files:
            recordings = []
            try:
                for kept in analyze_each(totals_of, files, reading, settings, jobs=jobs):
                    recordings.append(kept)
                    for text in kept.warnings:
                        warn(text)
            except PartlyReadError as error:
                if output and output.exists():  # Part of a table does not replace a whole one.
                    raise
                failure = error
            summaries = of_recordings(question, recordings)
        else:
            with database_at(database) as opened:
                summaries = of_history(question, opened, Registry(registry))
        if write and draft:
            write(*flat_rows(summaries), draft)
    if as_json or as_csv or not output:
        _print(summaries, by, as_json=as_json, as_csv=as_csv)
    if failure:
        raise failure


def _print(summaries: list[Summary], by: By, *, as_json: bool, as_csv: bool) -> None:
    if not summaries:
        err.print("There are no episodes to add up.", style="dim")
    if as_json:
        for summary in summaries:
            print(json.dumps(summary.to_json()))
    elif as_csv:
        print_csv(*flat_rows(summaries), text := io.StringIO(newline=None))
        print(text.getvalue(), end="")
    else:
        print_summaries(summaries, by)
