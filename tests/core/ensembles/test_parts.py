"""The paper's features, votes and dynamic windows, each against its definition."""

import numpy as np
import pytest

from actistream.features.inertial import INERTIAL
from actistream.recognition.ensembles.dynamic import LONGEST, SHORTEST, find_cuts
from actistream.recognition.ensembles.voting import certain, confidence, democratic


def features(signal):
    return INERTIAL.compute(signal.astype(np.float32), np.array([0]), len(signal))[0]


def test_the_twenty_features_are_means_deviations_and_correlations():
    random = np.random.default_rng(0)
    signal = random.normal(1, 1, (200, 6)) @ random.normal(size=(6, 6))
    expected = []
    for axes in (signal[:, :3], signal[:, 3:]):
        r = np.corrcoef(axes.T)
        expected += [*axes.mean(0), axes.mean(), *axes.std(0), r[0, 1], r[1, 2], r[0, 2]]
    assert features(signal) == pytest.approx(expected, abs=1e-5)


def test_a_constant_signal_with_no_gyroscope_has_ten_finite_features():
    row = features(np.tile([0, 0, 1, np.nan, np.nan, np.nan], (200, 1)))
    assert row[:10] == pytest.approx([0, 0, 1, 1 / 3, 0, 0, 0, 0, 0, 0])
    assert np.isnan(row[10:]).all()


def vote(activity, share):
    return dict.fromkeys("abcd", (1 - share) / 3) | {activity: share}


@pytest.mark.parametrize(
    ("votes", "by_majority", "by_sum", "to_learn"),
    [
        ([("a", 0.99), ("b", 0.3), ("b", 0.3)], "b", "a", None),  # The paper's own example.
        ([("a", 0.5), ("b", 0.9), ("c", 0.5)], None, "b", None),
        ([("a", 1.0), ("a", 1.0), ("a", 0.999)], "a", "a", "a"),
        ([("a", 1.0), ("a", 1.0), ("a", 0.998)], "a", "a", None),
        ([("a", 1.0), ("a", 1.0), ("b", 1.0)], "a", "a", None),
        ([("c", 0.9995)], "c", "c", "c"),
    ],
)
def test_votes(votes, by_majority, by_sum, to_learn):
    votes = [vote(*member) for member in votes]
    assert (democratic(votes), confidence(votes), certain(votes)) == (by_majority, by_sum, to_learn)


def cuts(magnitude):
    signal = np.zeros((len(magnitude), 6), np.float32)
    signal[:, 2] = magnitude
    return find_cuts(signal, 0).tolist()


def test_a_window_ends_after_a_deep_fall_and_not_after_a_shallow_one():
    magnitude = np.ones(100)
    magnitude[20:30] = 2  # The spread is now 1, and so the threshold 0.4.
    magnitude[50:55] = 1.3
    magnitude[70:73] = 1.6, 1.4, 1.2  # Small steps add up.
    assert cuts(magnitude) == [31, 74]


def test_windows_are_neither_too_short_nor_too_long():
    assert cuts(np.ones(2 * LONGEST + 1)) == [LONGEST, 2 * LONGEST]
    assert min(np.diff(cuts(np.tile([2.0, 1.0], 100)))) == SHORTEST
