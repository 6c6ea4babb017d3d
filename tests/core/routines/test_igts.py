"""IGTS against brute force, against aeon, and on awkward input."""

import math
from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.stats import entropy

from actistream.errors import InputError
from actistream.segmentation.igts import igts
from support import unavailable

both_searches = pytest.mark.parametrize("search", ["top-down", "dp"])


def transformed(values):
    """Equations 12 and 13, as printed."""
    scaled = (values - values.min(axis=0)) / (values - values.min(axis=0)).sum(axis=0)
    return np.hstack([scaled, scaled.max(axis=0) - scaled])


def gain(channels, transitions):
    """Equation 2, as printed."""
    parts = np.split(channels, transitions)
    within = (
        np.array([len(part) for part in parts]) * entropy([p.sum(0) for p in parts], axis=1)
    ).sum()
    return entropy(channels.sum(axis=0)) - within / len(channels)


def steps(levels, lengths, noise=0.0, seed=0):
    clean = np.repeat(np.array(levels, float), lengths, axis=0)
    return clean + np.random.default_rng(seed).normal(0, noise, clean.shape)


@pytest.mark.parametrize("seed", range(12))
def test_dynamic_programming_finds_what_brute_force_does(seed):
    random = np.random.default_rng(seed)
    rows, k, min_size = 12, seed % 3 + 1, seed % 2 + 1
    values = random.normal(size=(rows, random.integers(1, 4)))
    channels = transformed(values)
    allowed = [
        places
        for places in combinations(range(1, rows), k)
        if all(b - a >= min_size for a, b in pairwise([0, *places, rows]))
    ]
    best = max(allowed, key=lambda places: gain(channels, places))

    found = igts(values, k, search="dp", min_size=min_size)

    assert found.transitions == best
    assert found.gain == pytest.approx(gain(channels, best))
    assert igts(values, k, min_size=min_size).gain <= found.gain + 1e-12


@pytest.mark.parametrize("seed", range(5))
def test_top_down_agrees_with_aeon_on_the_same_channels(seed):
    try:
        from aeon.segmentation import InformationGainSegmenter
    except ImportError:
        unavailable("aeon is not installed")
    values = steps(np.random.default_rng(seed).integers(3, 9, (5, 3)), 16, noise=0.7, seed=seed)
    for transform, channels in ((True, transformed(values)), (False, values)):
        labels = InformationGainSegmenter(k_max=4, step=1).fit_predict(channels, axis=0)
        theirs = tuple(np.flatnonzero(np.diff(labels)) + 1)
        assert igts(values, 4, transform=transform).transitions == theirs


@both_searches
def test_rho_finds_k_and_the_range_chooses_the_level(search):
    levels = [[0, 0], [0, 1], [9, 0], [9, 1], [0, 9], [1, 9]]
    values = steps(levels, 30, noise=0.05)
    assert igts(values, (1, 3), search=search).transitions == (60, 120)
    assert igts(values, (4, 10), search=search).transitions == (30, 60, 90, 120, 150)


@both_searches
def test_complements_reveal_channels_that_rise_together(search):
    values = steps([[1, 2], [3, 6]], [20, 30])
    assert igts(values, 1, search=search).transitions == (20,)
    assert igts(values, 1, search=search, transform=False).transitions == ()


@both_searches
@pytest.mark.parametrize("scale", [1e-300, 1e-6, -1, 1e6, 1e307])
def test_a_channels_unit_does_not_matter(search, scale):
    values = steps([[1, 2], [3, 2], [3, 7]], [20, 30, 10], noise=0.1)
    assert igts(values * [scale, 1], 2, search=search).transitions == (20, 50)


@both_searches
@pytest.mark.parametrize(
    ("values", "transitions"),
    [
        pytest.param(np.full((40, 3), 0.1), (), id="constant"),
        pytest.param(np.zeros((40, 3)), (), id="all zero"),
        pytest.param([[1.0, 2.0]], (), id="one row"),
        pytest.param(steps([1, 4], 20), (20,), id="one channel"),
        pytest.param(steps([[1, 0], [4, 0]], 20), (20,), id="a dead channel"),
        pytest.param(steps([[1, 1], [4, 4]], 20), (20,), id="a duplicated channel"),
        pytest.param(steps([[1, 5], [4, 2]] * 2, 10), (10, 20, 30), id="A-B-A-B"),
    ],
)
def test_plain_signals_give_their_own_transitions_and_no_more(search, values, transitions):
    found = igts(values, search=search)
    assert found.transitions == transitions
    assert all(map(math.isfinite, found.gains))


@both_searches
def test_running_out_of_room_is_not_taken_for_a_knee(search):
    values = steps([1, 4], 50, noise=0.2)
    assert igts(values, search=search, min_size=15).transitions == (50,)
    assert igts(values[46:54], search=search).transitions == (4,)


@both_searches
def test_gains_rise_and_segments_keep_their_least_size(search):
    for seed in range(10):
        values = np.random.default_rng(seed).normal(size=(60, 3))
        found = igts(values, 6, search=search, min_size=seed + 1)
        assert min(np.diff([0, *found.transitions, 60])) > seed
        assert min(np.diff(found.gains)) > 0
        assert found.gain == pytest.approx(gain(transformed(values), found.transitions))


@pytest.mark.parametrize(
    ("values", "settings", "message"),
    [
        ([], {}, "shape"),
        ([[1, 2], [3]], {}, "not a table"),
        ([["a"]], {}, "not a table"),
        ([[1, 2], [3, math.nan]], {}, "row 1 of channel 1"),
        ([1, math.inf], {}, "row 1 of channel 0"),
        ([1, -2], {"transform": False}, "negative"),
        ([1, 2], {"k": -1}, "k must"),
        ([1, 2], {"k": (3, 2)}, "k must"),
        ([1, 2], {"k": 1.5}, "k must"),
        (range(5000), {"k": 2000}, "at most 1000"),
        ([1, 2], {"min_size": 0}, "least size"),
        ([1, 2], {"search": "best"}, "top-down, dp"),
    ],
)
def test_what_cannot_be_segmented_is_named(values, settings, message):
    with pytest.raises(InputError, match=message):
        igts(values, **settings)
