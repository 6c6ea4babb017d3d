"""`actistream segment`."""

import json
import re
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import typer

from actistream.errors import InputError
from actistream.segmentation.igts import igts
from actistream_cli.options.read import with_read_options
from actistream_cli.output.tables import print_figures
from actistream_replay.readers import Channels, ReadOptions, read_channels
from actistream_services.terminal import out, warn

_SLOW_DP_ROWS = 30_000
_CHANNELS_SHOWN = 3
_LONGEST_HEAD = 11


@with_read_options
def command(
    file: Annotated[Path, typer.Argument(help="A table. --axes picks any number of its columns.")],
    reading: ReadOptions,
    k: Annotated[
        str, typer.Option("--k", "-k", help="Transitions: a count, or a range for ρ to choose in.")
    ] = "1-10",
    search: Annotated[
        Literal["top-down", "dp"], typer.Option(help="Greedy and fast, or optimal and quadratic.")
    ] = "top-down",
    min_size: Annotated[int, typer.Option(min=1, help="The fewest rows in a segment.")] = 1,
    transform: Annotated[
        bool, typer.Option(help="Normalise and add complements. Not needed for shares of a whole.")
    ] = True,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Segment any multichannel table by information gain (IGTS)."""
    fewest, most = _range(k)
    table = read_channels(file, reading)
    for warning in table.warnings:
        warn(warning)
    rows = len(table.time)
    if search == "dp" and rows > _SLOW_DP_ROWS:
        warn(f"dp is quadratic, and will take minutes or more on {rows:,} rows; top-down is linear")
    found = igts(
        table.values, (fewest, most), search=search, min_size=min_size, transform=transform
    )
    if len(found.transitions) < fewest:
        warn(f"only {len(found.transitions)} transitions fit and gain anything")
    segments = [_segment(table, *edges) for edges in pairwise([0, *found.transitions, rows])]
    if as_json:
        print(json.dumps({"channels": table.names, **found._asdict(), "segments": segments}))
    else:
        _print_segments(table, segments)
        out.print(f"Transitions: {len(found.transitions)}; information gain: {found.gain:.4g} nats")


def _range(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*(\d{1,9})\s*(?:(?:[-–:,]|\.\.)\s*(\d{1,9})\s*)?", text)
    if not match or int(match[1]) > int(match[2] or match[1]):
        raise InputError(f"--k takes a count such as 4 or a range such as 2-10, not {text!r}")
    return int(match[1]), int(match[2] or match[1])


def _segment(table: Channels, first: int, last: int) -> dict[str, Any]:
    """A segment ends where the next starts; the last one, at its last row."""
    start, end = table.time[[first, min(last, len(table.time) - 1)]].tolist()
    means = np.sum(table.values[first:last] / (last - first), axis=0).tolist()
    times = {"start": start, "end": end} if table.timed else {}
    return {"first_row": first, "rows": last - first, **times, "means": means}


def _print_segments(table: Channels, segments: list[dict[str, Any]]) -> None:
    times = ["start", "end"] if table.timed else []
    rows = [
        [
            segment["first_row"],
            segment["rows"],
            *(f"{segment[key] - table.time[0]:.2f}" for key in times),
            *(f"{mean:.4g}" for mean in segment["means"][:_CHANNELS_SHOWN]),
        ]
        for segment in segments
    ]
    heads = ["From row", "Rows", *(f"{key.title()}, s" for key in times)]
    title = f"{table.name}: {len(table.time):,} rows, with the means of"
    shown = [
        name if len(name) <= _LONGEST_HEAD else "…" + name[1 - _LONGEST_HEAD :]
        for name in table.names[:_CHANNELS_SHOWN]
    ]
    print_figures(f"{title} {len(shown)} of {len(table.names)} channels", [*heads, *shown], rows)
