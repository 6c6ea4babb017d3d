"""Naming each frame's activity: one model for the fleet, and a small learner for each wearer."""

from collections.abc import Callable
from functools import partial

from river.base import Classifier

from actistream.errors import InputError
from actistream.recognition.base import Recognition
from actistream.recognition.ensembles import ENSEMBLES, load_ensemble
from actistream.recognition.learners import RIVER_LEARNERS, MakeLearner, cloner_of, from_river
from actistream.recognition.model import DEFAULT_MODEL, load_model
from actistream.recognition.wearer import NetworkRecognition

DEFAULT_LEARNER = "knn"


def _personalised(make_learner: MakeLearner, model: str, adapt: bool) -> Recognition:
    return NetworkRecognition(load_model(model), cloner_of(make_learner()), adapt)


LEARNERS: dict[str, Callable[[str, bool], Recognition]] = {
    **{name: partial(_personalised, make) for name, make in RIVER_LEARNERS.items()},
    **{name: partial(load_ensemble, name) for name in ENSEMBLES},
}


def load_recognition(
    model: str = DEFAULT_MODEL, learner: str | Classifier = DEFAULT_LEARNER, adapt: bool = True
) -> Recognition:
    """`learner` is one of `LEARNERS`, the name of a classifier in river, or such a classifier."""
    if not isinstance(learner, str):
        return _personalised(lambda: learner, model, adapt)
    if learner in LEARNERS:
        return LEARNERS[learner](model, adapt)
    if "." in learner:
        return _personalised(partial(from_river, learner), model, adapt)
    raise InputError(
        f"there is no learner {learner!r}; choose from {', '.join(LEARNERS)}, or name a classifier"
        " of river's, such as tree.HoeffdingAdaptiveTreeClassifier"
    )
