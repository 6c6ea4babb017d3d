"""`actistream evaluate ensembles`."""

import json
from pathlib import Path
from typing import Annotated

import typer
from rich.table import Column, Table

from actistream.errors import InputError
from actistream_cli.files import replacing
from actistream_cli.options.read import with_read_options
from actistream_cli.output.progress import with_progress
from actistream_cli.reading import read_people
from actistream_replay.readers import ReadOptions
from actistream_research.experiments.corpus import Corpus
from actistream_research.experiments.ensembles import (
    PUBLISHED_PERCENT,
    TITLES,
    Measured,
    fit_model,
    leave_out,
    mean_of,
)
from actistream_research.experiments.ensembles_windows import Windowings
from actistream_services.terminal import err, out, printable


@with_read_options
def command(
    paths: Annotated[list[Path], typer.Argument(help="HAPT's folder, or other tagged recordings.")],
    reading: ReadOptions,
    tables: Annotated[str, typer.Option(help="Which of the paper's tables.")] = "2,3,4,5",
    people: Annotated[
        int | None,
        typer.Option(min=1, help="Leave out only this many people in turn.", show_default="all"),
    ] = None,
    gyroscope: Annotated[bool, typer.Option(help="Use it, if all recordings have one.")] = True,
    keep_untagged: Annotated[
        bool, typer.Option("--keep-untagged", help="Leave untagged signal in the stream, as live.")
    ] = False,
    save_model: Annotated[
        Path | None, typer.Option(help="Measure nothing, and write a --model for these learners.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Reproduce Tables 2 to 5 of Cardoso and Mendes-Moreira, leaving out one person at a time."""
    numbers = _table_numbers(tables)
    corpus = Corpus.of(read_people(paths, reading))
    if save_model:
        with replacing(save_model) as draft:
            model = fit_model(Windowings(corpus, gyroscope))
            model.save(draft)
        out.print(
            printable(f"Wrote {save_model}: {', '.join(model.fixed.mixtures)}"), soft_wrap=True
        )
        return

    windowings = Windowings(corpus, gyroscope, keep_untagged)
    everyone = len(corpus.people)
    left_out = range(everyone)[:people]
    err.print(f"{windowings.width} features; leaving out {len(left_out)} of {everyone} people")
    folds = (leave_out(windowings, person, numbers) for person in left_out)
    measured = mean_of(list(with_progress(folds, len(left_out), "Leaving out")))
    if as_json:
        cells = [
            cell._asdict() | {"published": round(PUBLISHED_PERCENT[cell] / 100, 4)} | a._asdict()
            for cell, a in measured.items()
        ]
        counts = {"features": windowings.width, "people": everyone, "left_out": len(left_out)}
        print(json.dumps(counts | {"cells": cells}))
        return
    for number in numbers:
        out.print(_table(number, measured))
    out.print(_LEGEND)


_LEGEND = """Accuracy in percent, as the mean over people. The published figures are for HAPT's 30.
OSL: the generic model. OSSL: the same, learning without tags.
Lenient, as published: a window is right if its label occurs anywhere in it.
Strict: each tagged sample takes the label of the nearest window."""


def _table_numbers(text: str) -> list[int]:
    parts = {part.strip() for part in text.split(",")}
    if not parts <= set(map(str, TITLES)):
        raise InputError(f"--tables takes some of {','.join(map(str, TITLES))}, not {text!r}")
    return sorted(map(int, parts))


def _table(number: int, measured: Measured) -> Table:
    figures = (Column(name, justify="right") for name in ("Published", "Lenient", "Strict"))
    table = Table("Classifier", "", *figures, title=f"Table {number}: {TITLES[number]}")
    percent = {
        cell: (PUBLISHED_PERCENT[cell], 100 * accuracy.lenient, 100 * accuracy.strict)
        for cell, accuracy in measured.items()
        if cell.table == number
    }
    for cell, values in percent.items():
        table.add_row(cell.classifier, cell.condition, *(f"{value:.2f}" for value in values))
    for cell, values in percent.items():
        if cell.condition == "OSSL":
            pairs = zip(values, percent[cell._replace(condition="OSL")], strict=True)
            table.add_row(cell.classifier, "gain", *(f"{new - old:+.2f}" for new, old in pairs))
    return table
