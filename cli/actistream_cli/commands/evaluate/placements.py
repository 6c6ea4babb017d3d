"""`actistream evaluate placements`."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer

from actistream.errors import InputError
from actistream.recognition.model import load_model
from actistream.recognition.training.vocabulary import meanings_of
from actistream.stages import Settings, StageFactory
from actistream_cli.options.pipeline import with_settings
from actistream_cli.options.read import with_read_options
from actistream_cli.options.train import RENAME_HELP, renames_of, tag_names
from actistream_cli.output.progress import with_progress
from actistream_cli.output.tables import print_figures
from actistream_cli.reading import read_people
from actistream_replay.readers import ReadOptions
from actistream_research.experiments.placements import (
    SURE,
    Answers,
    Group,
    answers_by_group,
    calibration_of,
    summary_of,
)
from actistream_services.terminal import out


@with_read_options
@with_settings
def command(
    paths: Annotated[list[Path], typer.Argument(help="Data sets: folders of tagged recordings.")],
    settings: Settings,
    reading: ReadOptions,
    rename: Annotated[list[str] | None, typer.Option(help=RENAME_HELP)] = None,
    thin_to_hz: Annotated[
        float | None, typer.Option(min=1, help="Keep only this many samples a second, unfiltered.")
    ] = None,
    least_s: Annotated[float, typer.Option(min=0, help="Leave out groups with less time.")] = 0,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Score a model by data set, activity and placement: the `wrist` of `wrist__run.csv`."""
    activities, factory = load_model(settings.model).activities, StageFactory(settings)
    recordings = [(path.name, r) for path in paths for r in read_people([path], reading) if r.tags]
    meanings = meanings_of(tag_names(r for _, r in recordings), activities, renames_of(rename))
    scoring = with_progress(recordings, len(recordings), "Scoring")
    groups = answers_by_group(scoring, meanings, factory, thin_to_hz)
    groups = {group: answers for group, answers in groups.items() if answers.total_s > least_s}
    if not groups:
        raise InputError(
            f"no placement has over {least_s:g} s tagged with one of the model's activities:"
            f" {', '.join(activities)}. See --rename and --least-s"
        )
    if as_json:
        rows = [
            group._asdict() | {"people": len(answers.people), "seconds": answers.seconds}
            for group, answers in groups.items()
        ]
        summary = {"activities": summary_of(groups), "calibration_error": calibration_of(groups)}
        print(json.dumps({"groups": rows, **summary}))
    else:
        _print(groups, activities)


def _print(groups: Mapping[Group, Answers], activities: tuple[str, ...]) -> None:
    print_figures(
        "The share of the tagged time under each label",
        ["Tagged", "People", "Minutes", *activities],
        (
            [
                " ".join(group),
                len(answers.people),
                f"{answers.total_s / 60:.0f}",
                *(f"{answers.share([name]):.2f}".replace("0.00", ".") for name in activities),
            ]
            for group, answers in groups.items()
        ),
    )
    print_figures(
        f"Means over those rows. Sure is a confidence of {SURE} or more",
        ["Tagged", "Recall", "Worst recall", "Wrong gait", "Sure of a wrong gait"],
        ([name, *(f"{x:.3f}" for x in row.values())] for name, row in summary_of(groups).items()),
    )
    if (error := calibration_of(groups)) is not None:
        out.print(f"Calibration error {error:.3f}")
