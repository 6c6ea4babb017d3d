"""Naming whole routines, in two tiers and in one."""

import numpy as np
import pytest

from actistream.errors import InputError
from actistream.routines import OneTier, Stretch, TwoTier
from actistream.routines.patterns import STRATEGIES
from support.days import DAY, HOUR

DESK, STOVE = "s" * 38 + "ww", "ssww" * 10


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_one_example_of_a_name_stands_against_many_of_another(strategy):
    stretches = [Stretch("s" * (37 + n % 3) + "ww", 10 * HOUR) for n in range(30)]
    names = ["office work"] * 30 + ["cooking"]
    model = TwoTier([*stretches, Stretch(STOVE, 18 * HOUR)], names, strategy)
    assert model.predict(Stretch("sssww" * 8, 10 * HOUR)).name == "cooking"
    assert model.predict(Stretch(DESK * 2, 18 * HOUR)).name == "office work"


@pytest.mark.parametrize("strategy", ["sa-td", "sa-tp", "sa-td+tp"])
def test_patterns_tell_apart_routines_of_the_same_mix(strategy):
    model = TwoTier([Stretch("s" * 20 + "w" * 20), Stretch(STOVE)], ["errand", "cooking"], strategy)
    assert model.predict(Stretch("wwss" * 10)).name == "cooking"
    assert model.predict(Stretch("s" * 18 + "w" * 22)).name == "errand"


def test_the_time_of_day_tells_apart_routines_that_move_alike():
    model = TwoTier([Stretch(DESK, 23 * HOUR), Stretch(DESK, 10 * HOUR)], ["reading", "work"])
    assert model.predict(Stretch(DESK, 5 * DAY + HOUR)).name == "reading"
    assert model.predict(Stretch(DESK, 5 * DAY + 12 * HOUR)).name == "work"


def test_a_place_narrows_the_candidates():
    examples = {
        "office work": Stretch(DESK, place="office"),
        "reading": Stretch(DESK + "w", place="home"),
        "pacing": Stretch(STOVE),
    }
    model = TwoTier(list(examples.values()), list(examples))
    assert model.predict(Stretch(DESK, place="home")).name == "reading"
    assert model.predict(Stretch(DESK + "w", place="office")).name == "office work"
    assert model.predict(Stretch(STOVE, place="office")).name == "pacing"
    assert model.predict(Stretch(DESK, place="library")) == model.predict(Stretch(DESK))


def test_a_lone_name_is_given_only_to_what_resembles_it():
    model = TwoTier([Stretch(DESK)], ["office work"])
    assert model.predict(Stretch(DESK)) == ("office work", pytest.approx(1, abs=0.01))
    assert model.predict(Stretch("wwws" * 10)).confidence < 0.01
    assert model.predict(Stretch("sj" * 20)).confidence < 0.01
    assert model.predict(Stretch("j" * 40)) is None
    assert model.predict(Stretch("")) is None


def test_one_tier_listens_to_the_feature_that_matters():
    random = np.random.default_rng(0)

    def stretch(level):
        return Stretch(np.tile([random.normal(0, 100), level + random.normal(0, 0.1), 7], (5, 1)))

    model = OneTier([stretch(n % 2) for n in range(40)], ["calm", "lively"] * 20)
    assert [model.predict(stretch(n % 2)).name for n in range(10)] == ["calm", "lively"] * 5
    assert model.predict(stretch(1e6)).confidence < 0.01
    with pytest.raises(InputError, match="same finite features"):
        model.predict(Stretch([[1.0, 2.0]]))


def test_one_tier_takes_a_single_example():
    assert OneTier([Stretch([[1.0]])], ["work"]).predict(Stretch([[1.0]])).name == "work"


@pytest.mark.parametrize("tiers", [OneTier, TwoTier])
@pytest.mark.parametrize(
    ("stretches", "names", "message"),
    [([], [], "no routines"), ([Stretch([])], ["a"], "no frames"), ([Stretch("s")], [], "0 names")],
)
def test_what_cannot_teach_is_named(tiers, stretches, names, message):
    with pytest.raises(InputError, match=message):
        tiers(stretches, names)
