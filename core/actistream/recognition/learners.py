"""River classifiers for wearers, by a short name, by their name in river, or as objects."""

from collections.abc import Callable
from importlib import import_module
from typing import TypeAlias

from river import base

from actistream.errors import InputError
from actistream.recognition.array_search import ArraySearch
from actistream.recognition.parzen import ParzenClassifier

MakeLearner: TypeAlias = Callable[[], base.Classifier]


def from_river(name: str, **parameters: object) -> base.Classifier:
    """The classifier that river calls `name`, such as `tree.HoeffdingTreeClassifier`."""
    module, _, kind = name.removeprefix("river.").rpartition(".")
    try:
        found = getattr(import_module(f"river.{module}"), kind)
    except (ImportError, AttributeError):
        found = None
    if not (isinstance(found, type) and issubclass(found, base.Classifier)):
        raise InputError(f"river has no classifier {name!r}")
    try:
        return found(**parameters)
    except TypeError as error:
        raise InputError(
            f"river's {name} needs arguments, so give it to the library as an object ({error})"
        ) from None


RIVER_LEARNERS: dict[str, MakeLearner] = {
    "knn": lambda: from_river("neighbors.KNNClassifier", n_neighbors=15, engine=ArraySearch()),
    "parzen": ParzenClassifier,
    "bayes": lambda: from_river("naive_bayes.GaussianNB"),
    "tree": lambda: from_river("tree.HoeffdingTreeClassifier"),
    "forest": lambda: from_river("forest.AMFClassifier"),
}


def cloner_of(classifier: base.Classifier) -> MakeLearner:
    """Makes blank copies that take many classes and draw the same random numbers each time."""
    if not isinstance(classifier, base.Classifier):
        raise InputError(f"a learner must be a name or a river classifier, not {classifier!r}")
    blank = classifier.clone()
    _fix_seeds(blank)
    if not blank._multiclass:
        blank = from_river("multiclass.OneVsRestClassifier", classifier=blank)
    try:
        trial = blank.clone()
        for index, name in enumerate("abc"):
            trial.learn_one({0: index - 1.0, 1: 0.5}, name)
        shares_from(trial, {0: -1.0, 1: 0.5})
    except Exception as error:
        raise InputError(
            f"the learner {classifier} cannot learn names from numbers: {error!r}"
        ) from error
    return blank.clone


def shares_from(
    learner: base.Classifier, x: dict[base.typing.FeatureName, float]
) -> dict[base.typing.ClfTarget, float]:
    """Probabilities, also from a learner that only gives its best guess."""
    try:
        return learner.predict_proba_one(x)
    except NotImplementedError:
        guess = learner.predict_one(x)
        return {} if guess is None else {guess: 1.0}


def _fix_seeds(part: object) -> None:
    """Give a seed to every estimator within that has none. It takes effect in the next clone."""
    if isinstance(part, base.Base):
        if getattr(part, "seed", 0) is None:
            vars(part)["seed"] = 0
        part = vars(part)
    if isinstance(part, dict | list | tuple):
        for inner in part.values() if isinstance(part, dict) else part:
            _fix_seeds(inner)
