"""Any river classifier serves a wearer, and none is ever pickled. The signal is simulated."""

import numpy as np
import pytest
from river import checks, ensemble, linear_model, naive_bayes, neighbors, preprocessing, tree

from actistream.errors import InputError
from actistream.recognition import DEFAULT_LEARNER, load_recognition
from actistream.recognition.base import MAX_ACTIVITIES
from actistream.recognition.learners import RIVER_LEARNERS
from actistream.recognition.model import DEFAULT_MODEL
from actistream.recognition.parzen import ParzenClassifier
from actistream.records import Tag
from support.recognition import Phone

NAMES = {"walking": "stroll", "jogging": "sprint"}


def taught(learner):
    phone = Phone(learner=learner)
    for activity, name in [*NAMES.items()] * 2:
        phone.do(activity, 10)
        phone.tag(Tag(phone.now - 10, phone.now, name, teach=True))
    return phone


@pytest.mark.parametrize(
    "learner",
    [
        *RIVER_LEARNERS,
        "linear_model.SoftmaxRegression",
        "river.linear_model.LogisticRegression",
        preprocessing.StandardScaler() | linear_model.SoftmaxRegression(),
        ensemble.BaggingClassifier(naive_bayes.GaussianNB(), n_models=3),
    ],
    ids=str,
)
def test_a_learner_learns_names_and_goes_on_alike_from_a_snapshot(learner):
    phone = taught(learner)
    phone.do("walking", 3)
    restored = phone.under(learner=learner)
    for activity, name in NAMES.items():
        assert phone.name_for(activity) == restored.name_for(activity) == name
        assert phone.said == restored.said


def test_the_learner_that_is_plugged_in_is_the_one_that_answers():
    class Contrary(ParzenClassifier):
        def predict_proba_one(self, x):
            shares = super().predict_proba_one(x)
            return {min(shares, key=shares.get): 1.0}

    given = Contrary()
    assert taught(given).name_for("walking") == "sprint"
    assert ParzenClassifier.predict_proba_one(given, {0: 0.0}) == {}


@pytest.mark.parametrize(
    ("learner", "message"),
    [
        ("nonesuch", "choose from knn, parzen"),
        ("os.system", "river has no classifier 'os.system'"),
        ("..", "river has no classifier"),
        ("tree.HoeffdingTreeRegressor", "river has no classifier"),
        ("ensemble.BaggingClassifier", "needs arguments"),
        (tree.HoeffdingTreeRegressor(), "must be a name or a river classifier"),
        (3, "must be a name or a river classifier"),
    ],
    ids=str,
)
def test_an_unusable_learner_is_refused_at_the_start(learner, message):
    with pytest.raises(InputError, match=message):
        load_recognition(learner=learner)


def test_the_default_learner_answers_as_with_rivers_own_search():
    def steep(a, b):
        return (1 + np.mean([(a[key] - b[key]) ** 2 for key in a])) ** 8

    ours = RIVER_LEARNERS[DEFAULT_LEARNER]()
    theirs = neighbors.KNNClassifier(15, neighbors.LazySearch(1000, dist_func=steep))
    assert type(ours) is type(theirs)
    rng = np.random.default_rng(0)
    for point in rng.integers(-9, 9, (150, 6)) / 4:
        x, name = dict(enumerate(point.tolist())), str(rng.integers(3))
        assert ours.predict_proba_one(x) == pytest.approx(theirs.predict_proba_one(x), abs=1e-6)
        ours.learn_one(x, name)
        theirs.learn_one(x, name)


def test_parzen_keeps_rivers_conventions():
    for check in (
        checks.common.check_repr,
        checks.common.check_init_default_params_are_not_mutable,
        checks.common.check_clone_same_class,
        checks.common.check_clone_is_idempotent,
        checks.common.check_doc,
    ):
        check(ParzenClassifier())
    learner = ParzenClassifier(window_size=70)
    for step in range(300):
        learner.learn_one({"a": step % 2 * 5.0}, "old" if step < 200 else step % 2)
    shares = learner.predict_proba_one({"a": 5.0, "unseen": 1.0})
    assert shares == pytest.approx({"old": 0, 0: 0, 1: 1}, abs=1e-6)


@pytest.mark.parametrize("model", [DEFAULT_MODEL, "waist"])
def test_state_is_bounded_and_a_rare_name_outlives_common_ones(model):
    phone = Phone(model=model)
    phone.do("jogging", 10)
    phone.tag(Tag(0, 10, "sprint", teach=True))
    for bout in range(100):
        if bout == 55:
            phone.switch(1, -5000)  # A backlog fills the rest of the history.
        phone.do(("walking", "still")[bout % 2], 20)
        name = f"activity {bout % (MAX_ACTIVITIES - 2)}"
        assert phone.tag(Tag(phone.now - 20, phone.now, name, teach=True)) == []
        assert len(phone.stored()) < 65_000
    assert phone.name_for("jogging") == "sprint"
