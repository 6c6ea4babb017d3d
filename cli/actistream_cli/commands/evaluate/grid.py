"""`actistream evaluate grid`."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer

from actistream.segmentation.polynomial import MODELS, SEARCHES, SELECTIONS
from actistream_cli.commands.evaluate.segmenters import AsJson, Paths, cell, read_cases
from actistream_cli.options.read import with_read_options
from actistream_cli.output.progress import with_progress
from actistream_cli.output.tables import print_figures
from actistream_replay.readers import ReadOptions
from actistream_research.experiments.segmenter_grid import Grid, Trial
from actistream_research.experiments.segmenter_plot import draw_sensitivity
from actistream_research.experiments.segmenters import Figures
from actistream_research.experiments.sweep_plot import check_image_path
from actistream_services.terminal import err, printable

_COLUMNS = {
    "f_measure": ("F-measure", 3, max),
    "delay_s": ("Delay, s", 2, min),
    "own_rss": ("RSS", 1, min),
    "boundary_f1": ("Boundary F1", 3, max),
}


@with_read_options
def command(
    paths: Paths,
    reading: ReadOptions,
    search: Annotated[str, typer.Option(help=f"One of {', '.join(SEARCHES)}.")] = "growing",
    parameters: Annotated[
        str, typer.Option(help="For every trial, such as frame_s=2,clusters=4.")
    ] = "",
    sensitivity: Annotated[bool, typer.Option(help="Also vary ε (or β), ε_pca and δ.")] = True,
    plot: Annotated[Path, typer.Option(help="Where to draw that: a .png, .svg or .pdf.")] = Path(
        "sensitivity.png"
    ),
    as_json: AsJson = False,
) -> None:
    """Try each published feature selection with each model, and plot the parameters' effect."""
    grid = Grid(search, parameters, sensitivity=sensitivity)
    if sensitivity:
        check_image_path(plot)
    cases = read_cases(paths, reading)
    results = dict(with_progress(grid.run(cases), len(grid.trials), "Trials"))
    if as_json:
        trials = [trial._asdict() | figures for trial, figures in results.items()]
        print(json.dumps({"search": search, "trials": trials}))
    else:
        _print_tables(results, search)
    if sensitivity:
        draw_sensitivity(results, search, plot)
        err.print(f"Sensitivity plots: {printable(str(plot))}", soft_wrap=True)


def _print_tables(results: Mapping[Trial, Figures], search: str) -> None:
    heads = [head for head, _, _ in _COLUMNS.values()]
    cells = (
        [f"{trial.features}/{trial.model}", *(cell(row[k], c[1]) for k, c in _COLUMNS.items())]
        for trial, row in results.items()
        if trial.parameter is None
    )
    print_figures(f"Features and models, with the search {search}", ["", *heads], cells)
    pairs = ([name, *(_pair(results, name, key) for key in _COLUMNS)] for name in SELECTIONS)
    print_figures("Table 1: the adaptive model / the best fixed one", ["", *heads], pairs)


def _pair(results: Mapping[Trial, Figures], features: str, key: str) -> str:
    _, digits, best = _COLUMNS[key]
    by_model = {model: results[Trial(features, model)][key] for model in MODELS}
    adaptive = by_model.pop("adaptive")
    fixed = best((value for value in by_model.values() if value is not None), default=None)
    return f"{cell(adaptive, digits)} / {cell(fixed, digits)}"
