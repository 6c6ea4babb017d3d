"""`actistream evaluate steps`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from actistream.stages import Settings, StageFactory
from actistream_cli.options.pipeline import with_settings
from actistream_cli.output.progress import with_progress
from actistream_cli.output.tables import print_figures
from actistream_research.experiments.steps import count_errors, files_in, read, steps_a_minute

_ERRORS = {
    "shipped": "Shipped",
    "held_out": "Held out",
    "worst_held_out": "Its worst",
    "peaks_held_out": "Plain peaks",
}


@with_settings
def command(
    folders: Annotated[
        list[Path],
        typer.Argument(
            help="Folders of PERSON/PLACEMENT__NAME.csv. A true count stands beside its walk, in"
            ' PLACEMENT__NAME.steps.json: {"steps": 280}.'
        ),
    ],
    settings: Settings,
    thin_to_hz: Annotated[
        float | None, typer.Option(min=1, help="Keep this many samples a second, unfiltered.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Score step counts against true ones, and show the steps a minute in each tagged activity."""
    factory, paths = StageFactory(settings), files_in(folders)
    recordings = [
        recording
        for path in with_progress(paths, len(paths), "Recordings")
        for recording in read(path, factory, thin_to_hz)
    ]
    walks = [recording for recording in recordings if recording.true_steps]
    errors, rates = count_errors(walks) if walks else {}, steps_a_minute(recordings)
    if as_json:
        print(json.dumps({"errors": errors, "rates": rates}))
        return
    if errors:
        rows = (
            [name, row["walks"], *("-" if row[k] is None else f"{row[k]:.2%}" for k in _ERRORS)]
            for name, row in errors.items()
        )
        print_figures("Mean error of a walk's count", ["", "Walks", *_ERRORS.values()], rows)
    rows = ([name, *(f"{value:.1f}" for value in row.values())] for name, row in rates.items())
    print_figures("Steps in tagged time", ["", "Minutes", "Steps a minute"], rows)
