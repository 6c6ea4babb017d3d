"""`actistream inspect`."""

import json
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer
from rich.table import Column, Table

from actistream_cli.batch import map_recordings
from actistream_cli.options.base import option
from actistream_cli.options.read import with_read_options
from actistream_replay.readers import ReadOptions
from actistream_replay.readers.pace import RateStretch, listed
from actistream_replay.readers.summary import summary_of
from actistream_replay.readers.time_units import UNIX_S
from actistream_replay.recording import Recording
from actistream_services.terminal import out, printable, warn


@with_read_options
def command(
    files: Annotated[list[Path], typer.Argument(help="Files, folders or zips of recordings.")],
    reading: ReadOptions,
    as_json: Annotated[bool, option("json", "Print one line of JSON for each recording.")] = False,
) -> None:
    """Show what is understood of a recording: its format, clock, axes, unit and tags."""
    for _ in map_recordings(_print_json if as_json else _print, files, reading):
        pass


def _print_json(recording: Recording) -> None:
    print(json.dumps(summary_of(recording)), flush=True)


def _print(recording: Recording) -> None:
    summary = summary_of(recording)
    stretches = [RateStretch(**stretch) for stretch in summary["stretches"]]
    facts = {
        "format": summary["format"],
        "person": summary["person"],
        "samples": f"{summary['samples']:,} in {summary['duration_s']:,} s",
        "rate": listed(stretches) if len(stretches) > 1 else f"{summary['rate_hz']:g} Hz",
        "start": _start(recording),
        "gravity": "included" if summary["gravity"] else "left out",
        "mean": "x {:+.3f}  y {:+.3f}  z {:+.3f} g".format(*summary["mean_g"]),
        **recording.details,
        "tagged": ", ".join(f"{name} ({count})" for name, count in summary["tags"].items()),
    }
    table = Table.grid(Column(style="dim"), Column(overflow="fold"), padding=(0, 2))
    for name, fact in facts.items():
        if fact:
            table.add_row(name, printable(fact))
    out.print(printable(recording.name), style="bold")
    out.print(table)
    for warning in summary["warnings"]:
        warn(warning)
    out.print()


def _start(recording: Recording) -> str:
    if not UNIX_S[0] < recording.origin < UNIX_S[1]:
        return f"{recording.origin:.3f} s"
    moment = datetime.fromtimestamp(recording.origin, recording.timebase.zone or UTC)
    return moment.isoformat(" ", "milliseconds")
