"""`actistream train`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from actistream.recognition.training import HeldOut, train
from actistream_cli.files import replacing
from actistream_cli.options.read import with_read_options
from actistream_cli.options.train import TrainOptions, sessions_of, share_done, with_train_options
from actistream_cli.output.tables import print_figures
from actistream_cli.reading import read_people
from actistream_replay.readers import ReadOptions
from actistream_services.terminal import err, out, printable, warn


@with_read_options
@with_train_options
def command(
    paths: Annotated[list[Path], typer.Argument(help="Tagged recordings, or folders of them.")],
    training: TrainOptions,
    reading: ReadOptions,
    output: Annotated[Path, typer.Option(help="The model's file.")] = Path("activities.model"),
    hold_out: Annotated[bool, typer.Option(help="Score it too, which doubles the time.")] = True,
    as_json: Annotated[bool, typer.Option("--json", help="Print the score as JSON.")] = False,
) -> None:
    """Build a model from tagged recordings, and score it on a quarter of them held out."""
    recipe = training.recipe()
    with replacing(output) as draft:
        recordings = list(read_people(paths, reading))
        vocabulary = training.vocabulary(recordings)
        sessions = sessions_of(recordings, vocabulary)
        for recording, session in zip(recordings, sessions, strict=True):
            unused = [] if session.bouts else ["it has no signal with a tag to learn from"]
            for text in (*recording.warnings, *unused):
                warn(f"{recording.name}: {text}")
        model, held_out = train(
            sessions, vocabulary, recipe, share_done("Training"), hold_out=hold_out
        )
        draft.write_bytes(model.to_bytes())

    if hold_out and held_out is None:
        warn("there is too little tagged signal to hold any out, so the model has no score")
    if as_json:
        score = held_out and held_out._asdict() | {
            "accuracy": held_out.accuracy,
            "confusion": held_out.confusion.tolist(),
        }
        print(json.dumps({"model": str(output), "activities": model.activities, "held_out": score}))
    elif held_out:
        _print_score(held_out, model.activities)
    err.print(
        f"Trained on all the data. Use it with --model {printable(str(output))}", soft_wrap=True
    )


def _print_score(held_out: HeldOut, activities: tuple[str, ...]) -> None:
    numbers = [str(number) for number in range(1, len(activities) + 1)]
    rows = [
        [f"{number} {name}", *(f"{seconds:.0f}" if seconds else "." for seconds in row)]
        for number, name, row in zip(numbers, activities, held_out.confusion, strict=True)
    ]
    print_figures("Seconds tagged (rows) and predicted (columns)", ["", *numbers], rows)
    held = ", ".join(held_out.people) or (
        "the last quarter of each activity, as too few people do them all."
        " Expect less on other people"
    )
    out.print(f"Held out: {printable(held)}.")
    out.print(
        f"Held-out accuracy {held_out.accuracy:.3f},"
        f" calibration error {held_out.calibration_error:.3f}"
    )
