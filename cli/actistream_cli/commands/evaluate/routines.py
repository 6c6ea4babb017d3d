"""`actistream evaluate routines`."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from actistream.errors import InputError
from actistream.routines.two_tier import DEFAULT_STRATEGY
from actistream_cli.output.progress import with_progress
from actistream_cli.output.tables import print_figures
from actistream_replay.extrasensory import read_extrasensory
from actistream_research.experiments.routines import Outcome, outcome_of, summarise
from actistream_research.experiments.routines_boundaries import TOLERANCE_S
from actistream_research.experiments.routines_days import days_of
from actistream_research.experiments.routines_names import CONTEXTS, VARIANTS
from actistream_services.terminal import out, warn


def command(
    folder: Annotated[Path, typer.Argument(help="ExtraSensory: a .csv.gz file for each person.")],
    skip_people: Annotated[
        int, typer.Option(min=0, help="Do not score this many of the first people.")
    ] = 0,
    seed: Annotated[int, typer.Option(min=0, help="Of the first tier's forest.")] = 0,
    routine_strategy: Annotated[str, typer.Option(help="The live stage's.")] = DEFAULT_STRATEGY,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Name each person's routines on days held out, and find their boundaries."""
    scored = list(days_of(read_extrasensory(folder), seed))[skip_people:]
    outcomes = []
    for days in with_progress(scored, len(scored), "People"):
        if outcome := outcome_of(days, routine_strategy):
            outcomes.append(outcome)
        else:
            warn(f"{days.person.name} is left out: routines are tagged on fewer than two days")
    if not outcomes:
        raise InputError("nobody is left who tagged routines on two days or more")
    summary = summarise(outcomes)
    if as_json:
        print(json.dumps(summary | {"people": [outcome._asdict() for outcome in outcomes]}))
    else:
        _print_people(outcomes)
        _print_summary(summary)


def _print_people(outcomes: Sequence[Outcome]) -> None:
    print_figures(
        "Routines named rightly from the signal alone, in percent",
        ["Person", "Routines", "Names", *VARIANTS],
        [
            [
                o.person,
                o.instances,
                o.names,
                *(f"{100 * a:.1f}" for a in o.accuracy["signal"].values()),
            ]
            for o in outcomes
        ],
    )


def _print_summary(summary: dict[str, Any]) -> None:
    print_figures(
        "Mean over people, with the gain over one tier and its standard error",
        ["Known", *CONTEXTS],
        [[v, *(_cell(**summary["accuracy"][c][v]) for c in CONTEXTS)] for v in VARIANTS],
    )
    print_figures(
        f"Boundaries found within {TOLERANCE_S / 60:g} minutes",
        ["Method", "Precision", "Recall", "F1"],
        [[m, *(f"{f:.3f}" for f in row.values())] for m, row in summary["boundaries"].items()],
    )
    if summary["first_tier_accuracy"] is not None:
        out.print(f"Micro-activities predicted rightly: {summary['first_tier_accuracy']:.1%}")
    baseline = summary["live_accuracy"]["majority"]
    out.print(f"Percent of tagged time named rightly, live: {_cell(**summary['live_gain'])}")
    out.print(f"By always saying the longest name so far: {100 * baseline:.1f}")


def _cell(mean: float, gain: float, standard_error: float) -> str:
    compared = f" ({100 * gain:+.1f} ± {100 * standard_error:.1f})"
    return f"{100 * mean:.1f}{compared if gain or standard_error else ''}"
