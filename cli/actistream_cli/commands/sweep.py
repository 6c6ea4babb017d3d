"""`actistream sweep`."""

import json
import os
from pathlib import Path
from typing import Annotated

import typer
from rich.table import Column, Table

from actistream.errors import InputError
from actistream.features import FEATURE_SETS
from actistream_cli.options.read import with_read_options
from actistream_cli.output.progress import with_progress
from actistream_cli.reading import read_people
from actistream_replay.readers import ReadOptions
from actistream_research.experiments.corpus import Corpus
from actistream_research.experiments.sweep import Grid, Trial, best_of, shuffled_accuracy, sweep
from actistream_research.experiments.sweep_classifiers import CLASSIFIERS
from actistream_research.experiments.sweep_plot import check_image_path, draw_heat_map
from actistream_services.terminal import err, out, printable


@with_read_options
def command(
    paths: Annotated[list[Path], typer.Argument(help="Tagged recordings of two or more people.")],
    reading: ReadOptions,
    features: Annotated[str, typer.Option(help=f"One of {', '.join(FEATURE_SETS)}.")] = "motion",
    windows_s: Annotated[
        str, typer.Option(help="Window lengths, from 0.5 to 24 s.")
    ] = "0.5,1,2,3,4,6,8,12,18,24",
    overlaps: Annotated[str, typer.Option(help="Overlaps, in percent.")] = "0,25,50,75,90",
    classifiers: Annotated[
        str, typer.Option(help=f"Some of {', '.join(CLASSIFIERS)}.", show_default="all")
    ] = ",".join(CLASSIFIERS),
    folds: Annotated[int, typer.Option(min=2, help="Groups of people, held out in turn.")] = 3,
    max_windows: Annotated[
        int, typer.Option(min=0, help="Learn from at most this many windows; 0 for all.")
    ] = 3000,
    jobs: Annotated[
        int, typer.Option(min=1, help="Settings tried at once.", show_default="one a core")
    ] = os.cpu_count() or 1,
    heat_map: Annotated[Path, typer.Option(help="A .png, .svg or .pdf.")] = Path("sweep.png"),
    as_json: Annotated[bool, typer.Option("--json", help="Print every trial as JSON.")] = False,
) -> None:
    """Try window lengths, overlaps and classifiers on people held out."""
    if features not in FEATURE_SETS:
        raise InputError(f"no features are called {features!r}: use {', '.join(FEATURE_SETS)}")
    names = list(dict.fromkeys(name.strip() for name in classifiers.split(",")))
    lengths, shares = _numbers(windows_s, "--windows-s"), _numbers(overlaps, "--overlaps")
    grid = Grid(FEATURE_SETS[features], lengths, shares, names, folds, max_windows)
    check_image_path(heat_map)

    corpus = Corpus.of(read_people(paths, reading))
    err.print(f"{len(corpus.people)} people, {len(corpus.activities)} activities")
    trials = list(with_progress(sweep(corpus, grid, jobs), len(grid), "Trying settings"))
    best = best_of(trials)
    if not best.accuracy:
        raise InputError(
            "no setting labelled anything rightly: the recordings must be longer than the windows,"
            " and people must have activities in common"
        )
    winners = [best_of(trial for trial in trials if trial.classifier == name) for name in names]
    shuffled = {
        trial: shuffled_accuracy(corpus, grid, trial)
        for trial in with_progress(winners, len(winners), "Shuffling windows")
    }
    _, window_s, overlap, _ = best
    options = f"--features {features} --window-s {window_s:g} --overlap {overlap:g}"
    if as_json:
        rows = [trial._asdict() | {"shuffled_accuracy": shuffled.get(trial)} for trial in trials]
        print(json.dumps({"train_options": options, "best": best._asdict(), "trials": rows}))
    else:
        out.print(_table(shuffled))
        out.print(f"With the best window, a live label comes at least {window_s / 2:g} s late.")
        out.print(f"Best setting, as options for actistream train:\n  {options}", soft_wrap=True)
    draw_heat_map(trials, features, heat_map)
    err.print(f"Heat map: {printable(str(heat_map))}", soft_wrap=True)


def _numbers(text: str, flag: str) -> list[float]:
    try:
        return sorted({float(part) for part in text.split(",")})
    except ValueError:
        raise InputError(f"{flag} takes numbers with commas between, not {text!r}") from None


def _table(shuffled: dict[Trial, float]) -> Table:
    headings = ("Window, s", "Overlap", "By person", "Shuffled", "Difference")
    table = Table(
        "Classifier",
        *(Column(heading, justify="right") for heading in headings),
        title="Each classifier's best setting",
        caption="Shuffling windows into ten folds leaks, and flatters the accuracy.",
    )
    for trial in sorted(shuffled, key=lambda trial: -trial.accuracy):
        table.add_row(
            trial.classifier,
            f"{trial.window_s:g}",
            f"{trial.overlap_percent:g}%",
            f"{trial.accuracy:.1%}",
            f"{shuffled[trial]:.1%}",
            f"{100 * (shuffled[trial] - trial.accuracy):+.1f}",
        )
    return table
