"""Scoring a recipe on data that it was not trained on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from actistream.errors import InputError
from actistream.framing import RATE_HZ
from actistream.recognition.calibration import calibration_error
from actistream.recognition.model import Model
from actistream.recognition.training.sessions import UNTAGGED, Bout, Session, runs
from actistream.recognition.training.trainer import Progress, Recipe, fit_model
from actistream.recognition.training.vocabulary import Vocabulary
from actistream.records import Floats

_HELD_SHARE = 0.25


class HeldOut(NamedTuple):
    """The frozen model's score on `people`. With none, on the last quarter of each activity.

    `confusion[tagged, said]` is in seconds.
    """

    people: tuple[str, ...]
    confusion: Floats
    calibration_error: float

    @property
    def accuracy(self) -> float:
        return float(self.confusion.trace() / self.confusion.sum())


class Trained(NamedTuple):
    """A model of all the data, and how one of three quarters of it did on the rest, if any."""

    model: Model
    held_out: HeldOut | None


def train(
    sessions: Sequence[Session],
    vocabulary: Vocabulary,
    recipe: Recipe,
    on_progress: Progress = lambda share: None,
    *,
    hold_out: bool = True,
) -> Trained:
    """Train on all the sessions. With `hold_out`, first train on some and score the others."""
    _check_amounts(sessions, vocabulary, recipe)
    if not hold_out:
        return Trained(fit_model(sessions, vocabulary, recipe, on_progress), None)
    people = _people_to_hold(sessions, vocabulary, np.random.default_rng(recipe.seed))
    if people:
        taught = [session for session in sessions if session.person not in people]
        asked = [bout for s in sessions if s.person in people for bout in s.bouts]
    else:
        splits = [_split_in_time(session, recipe.framing.length) for session in sessions]
        taught = [session for session, _ in splits]
        asked = [bout for _, bouts in splits for bout in bouts]
    held_out = None
    if _seconds(taught, vocabulary).any():
        trial = fit_model(taught, vocabulary, recipe, lambda share: on_progress(share / 2))
        held_out = _score(trial, asked, vocabulary, people)
    model = fit_model(sessions, vocabulary, recipe, lambda share: on_progress(0.5 + share / 2))
    return Trained(model, held_out)


def _seconds(sessions: Sequence[Session], vocabulary: Vocabulary) -> Floats:
    """The tagged time of each activity."""
    seconds = np.zeros(len(vocabulary.activities) + 1)
    for bout in (bout for session in sessions for bout in session.bouts):
        seconds += np.bincount(vocabulary.activity_of[bout.labels] + 1, minlength=len(seconds))
    return seconds[1:] / RATE_HZ


def _check_amounts(sessions: Sequence[Session], vocabulary: Vocabulary, recipe: Recipe) -> None:
    window_s = recipe.framing.window_s
    for name, seconds in zip(vocabulary.activities, _seconds(sessions, vocabulary), strict=True):
        if seconds < window_s:
            raise InputError(
                f"only {seconds:g} s of signal is tagged {name!r}, less than one window of"
                f" {window_s:g} s. Check that the tags are on the clock of the samples, record"
                " more, or leave it out of the activities"
            )


def _people_to_hold(
    sessions: Sequence[Session], vocabulary: Vocabulary, rng: np.random.Generator
) -> tuple[str, ...]:
    """About a quarter of the people, if every activity can then be on both sides."""
    people = sorted({session.person for session in sessions})
    does = np.array(
        [_seconds([s for s in sessions if s.person == p], vocabulary) > 0 for p in people]
    )
    held = np.zeros(len(people), bool)
    for person in rng.permutation(len(people)):
        others = ~held & (np.arange(len(people)) != person)
        wanted = held.mean() < _HELD_SHARE or (does[person] & ~does[held].any(axis=0)).any()
        held[person] = wanted and does[others].any(axis=0).all()
    return tuple(np.array(people, object)[held]) if does[held].any(axis=0).all() else ()


def _split_in_time(session: Session, window: int) -> tuple[Session, list[Bout]]:
    """What to learn from and what to ask. No window that is asked overlaps what was learned."""
    samples = np.bincount(np.concatenate([[0], *(bout.labels + 1 for bout in session.bouts)]))
    to_teach = samples * (1 - _HELD_SHARE)
    taught, asked = [], []
    for bout in session.bouts:
        held = np.zeros(len(bout.labels), bool)
        for label in set(np.unique(bout.labels)) - {UNTAGGED}:
            here = bout.labels == label
            held |= here & (here.cumsum() > to_teach[label + 1])
            to_teach[label + 1] -= here.sum()
        near = maximum_filter1d(held, window)
        taught += [bout.part(a, b) for a, b in runs(near) if not near[a] and b - a >= RATE_HZ]
        asked.append(Bout(bout.signal, np.where(held, bout.labels, UNTAGGED)))
    return session._replace(bouts=taught), asked


def _score(
    model: Model, bouts: Sequence[Bout], vocabulary: Vocabulary, people: tuple[str, ...]
) -> HeldOut | None:
    network, size = model.network, len(model.activities)
    frames = [bout.frames(model.framing) for bout in bouts]
    truth = vocabulary.activity_of[np.concatenate([labels for _, labels in frames])]
    chances = np.concatenate([network.read(rows, network.blank_memory())[0] for rows, _ in frames])
    chances, truth = chances[truth >= 0], truth[truth >= 0]
    if not len(truth):
        return None
    said = chances.argmax(axis=1)
    counts = np.bincount(truth * size + said, minlength=size * size).reshape(size, size)
    error = calibration_error(chances.max(axis=1), said == truth)
    return HeldOut(people, counts * model.framing.hop / RATE_HZ, error)
