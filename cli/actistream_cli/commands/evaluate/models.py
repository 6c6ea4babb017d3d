"""`actistream evaluate models`."""

import json
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from statistics import mean
from typing import Annotated

import typer

from actistream.errors import InputError
from actistream.evaluation.labels import agrees
from actistream.recognition import DEFAULT_LEARNER, load_recognition
from actistream.recognition.model import load_model
from actistream.recognition.training import fit_model
from actistream.stages import Settings
from actistream_cli.options.read import with_read_options
from actistream_cli.options.train import TrainOptions, sessions_of, share_done, with_train_options
from actistream_cli.output.progress import with_progress
from actistream_cli.output.tables import print_figures
from actistream_cli.reading import read_people
from actistream_replay.readers import ReadOptions
from actistream_replay.recording import Recording
from actistream_research.experiments.models import CONDITIONS, Outcome, try_condition

_COLUMNS = {
    "accuracy": ("Accuracy", ".3f"),
    "macro_f1": ("Macro F1", ".3f"),
    "calibration_error": ("ECE", ".3f"),
    "mean_gain_points": ("Mean gain", "+.2f"),
    "worst_gain_points": ("Worst gain", "+.2f"),
    "lag_p95_s": ("Lag, s", ".2f"),
}

Fold = tuple[str, Sequence[Recording], Mapping[str, str]]
"""A model, the recordings to score it on, and its word for each tag that it has one for."""


@with_read_options
@with_train_options
def command(
    paths: Annotated[list[Path], typer.Argument(help="Tagged recordings, or folders of them.")],
    training: TrainOptions,
    reading: ReadOptions,
    model: Annotated[
        str | None, typer.Option(help="Score this model on everyone, and train none.")
    ] = None,
    folds: Annotated[int, typer.Option(min=2, help="Groups of people, held out in turn.")] = 4,
    conditions: Annotated[
        str, typer.Option(help=f"Some of {', '.join(CONDITIONS)}.")
    ] = "frozen,adapting",
    learner: Annotated[str, typer.Option(help="The learner of each wearer.")] = DEFAULT_LEARNER,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Train on some people and score the others through the pipeline, for each kind of file."""
    chosen = list(dict.fromkeys(name.strip() for name in conditions.split(",")))
    if unknown := [name for name in chosen if name not in CONDITIONS]:
        raise InputError(f"there is no condition {unknown[0]!r}; use {', '.join(CONDITIONS)}")
    load_recognition(learner=learner)  # Fails now, and not after minutes of training.
    recordings = [recording for recording in read_people(paths, reading) if recording.tags]
    kinds = dict.fromkeys(recording.format for recording in recordings)
    outcomes = {kind: {name: Outcome() for name in chosen} for kind in kinds}
    with tempfile.TemporaryDirectory() as folder:
        trained = _trained(recordings, training, folds, Path(folder))
        trials = [
            try_condition(name, group, meanings, Settings(path, learner=learner), outcome)
            for path, held, meanings in ([_given(model, recordings)] if model else trained)
            for kind in kinds
            for name, outcome in outcomes[kind].items()
            if (group := [recording for recording in held if recording.format == kind])
        ]
        steps = (step for trial in trials for step in trial)
        for _ in with_progress(steps, len(recordings) * len(chosen), "Scoring"):
            pass
    figures = {kind: _figures(by_condition) for kind, by_condition in outcomes.items()}
    if as_json:
        print(json.dumps(figures))
    for kind, rows in () if as_json else figures.items():
        _print(kind, rows)


def _given(model: str, recordings: Sequence[Recording]) -> Fold:
    activities = load_model(model).activities
    names = {tag.activity for recording in recordings for tag in recording.tags}
    meanings = {name: own for name in names for own in activities if agrees(name, own)}
    if not meanings:
        raise InputError(f"no tag names any of the model's activities: {', '.join(activities)}")
    return model, recordings, meanings | {name: name for name in activities}


def _trained(
    recordings: Sequence[Recording], training: TrainOptions, folds: int, folder: Path
) -> Iterator[Fold]:
    recipe, vocabulary = training.recipe(), training.vocabulary(recordings)
    sessions = sessions_of(recordings, vocabulary)
    people = sorted({session.person for session in sessions if session.bouts})
    if len(people) < 2:
        raise InputError("a split by person needs tagged recordings of at least two people")
    for fold in range(min(folds, len(people))):
        held, path = people[fold::folds], folder / f"{fold}.model"
        others = [session for session in sessions if session.person not in held]
        model = fit_model(others, vocabulary, recipe, share_done(f"Training for group {fold + 1}"))
        path.write_bytes(model.to_bytes())
        yield str(path), [r for r in recordings if r.person in held], vocabulary.meanings


def _figures(outcomes: Mapping[str, Outcome]) -> dict[str, dict[str, float | None]]:
    """Gains are each wearer's accuracy less that of the frozen model on the same tags."""
    frozen = outcomes.get("frozen", Outcome()).accuracies()
    rows = {name: outcome.figures() for name, outcome in outcomes.items()}
    for name in rows.keys() - {"frozen", "first-minute"} if frozen else ():
        accuracies = outcomes[name].accuracies()
        gains = [100 * (accuracies[person] - frozen[person]) for person in frozen]
        rows[name] |= {"mean_gain_points": mean(gains), "worst_gain_points": min(gains)}
    return rows


def _print(kind: str, rows: Mapping[str, Mapping[str, float | None]]) -> None:
    cells = [
        [
            name,
            *(format(row[key], form) if key in row else "" for key, (_, form) in _COLUMNS.items()),
        ]
        for name, row in rows.items()
    ]
    heads = ["Condition", *(title for title, _ in _COLUMNS.values())]
    print_figures(
        f"{kind} recordings. ECE is the calibration error; gains are in points; lag is p95",
        heads,
        cells,
    )
