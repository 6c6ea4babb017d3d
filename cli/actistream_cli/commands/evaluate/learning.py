"""`actistream evaluate learning`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from actistream.errors import InputError
from actistream.stages import Settings
from actistream_cli.options.read import with_read_options
from actistream_cli.output.progress import with_progress
from actistream_cli.output.tables import print_figures
from actistream_cli.reading import read_people
from actistream_replay.readers import ReadOptions
from actistream_research.experiments.learning import TRIALS, figures, recalls, wearers_of
from actistream_research.experiments.placements import GAITS

_COLUMNS = {
    "wearers": ("Wearers", "d"),
    "recall": ("Recall", ".3f"),
    **{gait: (gait.title(), ".3f") for gait in GAITS},
    "mean_gain_points": ("Mean gain", "+.2f"),
    "worst_gain_points": ("Worst gain", "+.2f"),
}


@with_read_options
def command(
    paths: Annotated[list[Path], typer.Argument(help="Folders with a folder for each person.")],
    reading: ReadOptions,
    model: Annotated[str, typer.Option(help="A starter, or a model file.")] = Settings.model,
    learner: Annotated[str, typer.Option(help="The learner of tags.")] = str(Settings.learner),
    trials: Annotated[str, typer.Option(help=f"Some of {', '.join(TRIALS)}.")] = "adapting,taught",
    bout_s: Annotated[float, typer.Option(min=5, help="The length of a bout, in seconds.")] = 60,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Score what each wearer gains by learning, on walking, jogging and stairs."""
    chosen = list(dict.fromkeys(["frozen", *(name.strip() for name in trials.split(","))]))
    if unknown := [name for name in chosen if name not in TRIALS]:
        raise InputError(f"there is no trial {unknown[0]!r}; use {', '.join(TRIALS)}")
    wearers = wearers_of(read_people(paths, reading), bout_s)
    if not wearers:
        raise InputError(f"no one has two tagged bouts of {bout_s:g} s of a gait: lower --bout-s")
    settings = Settings(model, learner=learner)
    found: dict[str, list[dict[str, float]]] = {name: [] for name in chosen}
    for wearer in with_progress(wearers, len(wearers), "Scoring"):
        for name in chosen:
            found[name].append(recalls(TRIALS[name], wearer, wearers, settings))
    rows = {name: figures(found[name], found["frozen"]) for name in chosen}
    if as_json:
        print(json.dumps(rows))
        return
    cells = [
        [
            name,
            *(format(row[key], form) if key in row else "" for key, (_, form) in _COLUMNS.items()),
        ]
        for name, row in rows.items()
    ]
    heads = ["Trial", *(title for title, _ in _COLUMNS.values())]
    print_figures("Gains are in points, against the frozen model", heads, cells)
