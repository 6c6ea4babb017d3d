"""Each measure on a case small enough to work out by hand."""

from itertools import pairwise

import numpy as np
import pytest

from actistream.evaluation import score
from actistream.evaluation.labels import macro_f1
from actistream.records import Activity, Segment, Tag


def tags(drawing):
    """One letter for every five seconds; a space is untagged."""
    return [Tag(5 * n, 5 * n + 5, name) for n, name in enumerate(drawing) if name != " "]


def bouts(*edges):
    return [Tag(a, b, "ab"[n % 2]) for n, (a, b) in enumerate(pairwise(edges))]


def segments(*edges, lag_s=3.0):
    spans = list(pairwise(edges))
    return [
        Segment(a, b, b + lag_s, b, (), "", 0.0, "change" if b < edges[-1] else "finished")
        for a, b in spans
    ]


def test_the_worked_example_of_the_tag_measure():
    # tags      5    15    25    35    45    55
    # segments |-------|-|----|---------|------|
    found = score(bouts(0, 10, 20, 30, 40, 50, 60), segments(0, 18, 22, 30, 50, 60)).figures()
    assert [round(found[k], 3) for k in ("precision", "recall", "f_measure")] == [0.8, 0.667, 0.727]
    assert found["weighted_precision"] == pytest.approx(56 / 60)
    assert found["weighted_recall"] == pytest.approx(3 / 5)


@pytest.mark.parametrize(
    ("drawing", "cuts", "found", "false"),
    [
        pytest.param("aabbaa", [10, 20], 2, 0, id="exact"),
        pytest.param("aabbaa", [8, 22], 2, 0, id="at the tolerance"),
        pytest.param("aabbaa", [7.9, 20], 1, 1, id="past it"),
        pytest.param("aabbaa", [9, 10.5], 1, 1, id="one cut a change"),
        pytest.param("aa  bb", [10, 15, 20], 1, 0, id="nobody knows what a gap holds"),
        pytest.param("aa  aa", [15], 0, 0, id="a gap in one activity is no change"),
        pytest.param("aaaaaa", [15], 0, 1, id="nor is a tag repeated"),
        pytest.param("  aa  ", [3, 27], 0, 0, id="outside the tags"),
    ],
)
def test_boundaries(drawing, cuts, found, false):
    tallies = score(tags(drawing), segments(0, *cuts, 30)).tallies
    assert (tallies["changes_found"], tallies["false_cuts"]) == (found, false)


def test_a_posture_transition_is_one_change_with_two_ends():
    truth = [Tag(0, 10, "sitting"), Tag(10, 15, "sit_to_stand"), Tag(15, 30, "standing")]
    assert score(truth, segments(0, 10, 15, 30)).figures()["boundary_f1"] == 1


def test_delay_is_the_distance_of_a_cut_and_lag_the_wait_for_it():
    found = score(bouts(0, 10, 20, 40), segments(0, 11, 19.5, 26, 40, lag_s=2.5)).figures()
    assert found["offset_s"] == pytest.approx(1.5 / 2)
    assert found["delay_s"] == pytest.approx((1.5 + 6) / 3)
    assert found["decision_lag_s"] == 2.5


def test_a_broader_name_is_right():
    frames = [Activity(0, 10, 10, "still", 1), Activity(10, 20, 20, "walking", 1)]
    truth = [Tag(0, 10, "Sitting"), Tag(10, 20, "walking_upstairs")]
    assert score(truth, segments(0, 20), frames).figures()["accuracy"] == 0.5


@pytest.mark.parametrize(
    ("pairs", "expected"),
    [
        pytest.param("sitting:still Standing:still walking:walking", 1, id="finer tags"),
        pytest.param("still:sitting still:standing walking:walking", 1, id="finer model"),
        pytest.param("stairs_up:stairs Downstairs:stairs", 1, id="other words for them"),
        pytest.param("stairs_up:walking_upstairs laying:lying", 1, id="and for the same"),
        pytest.param("sitting:sitting sitting:still standing:still", 1, id="taught on the way"),
        pytest.param("sitting:still sit_to_lie:walking laying:still", 1, id="a transition"),
        pytest.param("sit_to_lie:sit_to_lie lie_to_sit:sit_to_lie", 1, id="one that is named"),
        pytest.param("sitting:standing standing:standing", 1 / 3, id="both are fine"),
        pytest.param("sitting:still laying:walking walking:walking", 2 / 3, id="one kind missed"),
        pytest.param("rowing:other walking:walking", 1 / 2, id="a name that the model lacks"),
        pytest.param("sit_to_lie:still", None, id="only a transition"),
    ],
)
def test_macro_f1_compares_names_at_the_grain_that_they_share(pairs, expected):
    confusion = {tuple(pair.split(":")): 10.0 for pair in pairs.split()}
    assert macro_f1(confusion) == pytest.approx(expected)


def test_with_no_tags_only_the_lag_is_known():
    found = score([], segments(0, 10, 20)).figures()
    assert [name for name, value in found.items() if value is not None] == ["decision_lag_s"]


@pytest.mark.parametrize("seed", range(10))
def test_accuracy_is_that_of_the_nearest_frame_at_every_moment(seed):
    random = np.random.default_rng(seed)
    drawing, said = random.choice(list("abc "), 20), random.choice(list("abc"), 95)
    frames = [Activity(n, n + 3, n + 4, str(name), 1) for n, name in enumerate(said)]
    moments = np.arange(0.05, 100, 0.1)
    truth = drawing[(moments // 5).astype(int)]
    nearest = np.where(moments < 97, said[np.clip(np.round(moments - 1.5), 0, 94).astype(int)], "")
    found = score(tags("".join(drawing)), segments(0, 100), frames).figures()
    assert found["accuracy"] == pytest.approx((truth == nearest)[truth != " "].mean())
