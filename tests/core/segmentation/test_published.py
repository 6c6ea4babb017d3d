"""The published method's parts, and the names that select them."""

import numpy as np
import pytest
from sklearn.decomposition import PCA

from actistream.errors import InputError
from actistream.features.classic import CLASSIC
from actistream.feed import inputs_of
from actistream.records import Episode
from actistream.segmentation import make_segmenter
from actistream.segmentation.polynomial.models import choose, fit
from actistream.segmentation.polynomial.parameters import Parameters
from actistream.segmentation.polynomial.selection import SCALES, pca, pca_plus
from actistream_replay.simulator import simulate
from support.segmenting import framed, resting, sampled, segments_of
from support.streams import of_kind, results_of

PARAMETERS = Parameters(epsilon=1, beta=5)
TIME = np.arange(20.0)[:, None]


def segments_of_mean_x(name, mean_x):
    segmenter = make_segmenter(name)
    frames, end = framed(np.outer(mean_x, np.eye(22)[0]), segmenter.framing)
    return segmenter.push(frames) + segmenter.flush(end)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_fit_is_numpys(order):
    y = np.random.default_rng(order).normal(size=(20, 2))
    _, rss, *_ = np.polyfit(TIME[:, 0], y, order, full=True)
    assert fit(TIME, y, order).precision == pytest.approx(rss.sum() / 20)


def test_a_terms_cost_counts_if_its_magnitude_does():
    x = TIME - TIME.mean()
    assert fit(x, 2 * x, 3).cost == 3 + 1
    assert fit(x, 2 * x - x**3, 3).cost == 3 + 1 + 3


@pytest.mark.parametrize(
    ("power", "delta", "order"), [(1, 1e-3, 1), (2, 1e-3, 2), (3, 1e-3, 3), (3, 1e9, 1)]
)
def test_the_order_chosen_weighs_precision_against_cost(power, delta, order):
    assert choose(TIME, TIME**power, (1, 2, 3), delta) == order


@pytest.mark.parametrize(("frames", "order"), [(1, 0), (3, 0), (4, 1), (7, 2), (8, 3)])
def test_a_model_has_fewer_terms_than_frames(frames, order):
    x = np.random.default_rng(0).normal(size=(frames, 2))
    assert fit(x, x[:, :1], 3).order == order


@pytest.mark.parametrize("share", [0.5, 0.875, 0.99])
def test_pca_keeps_the_components_that_scikit_learn_keeps(share):
    window = np.random.default_rng(0).normal(size=(40, 22)) * 0.7 ** np.arange(22)
    view = pca(window / SCALES, PARAMETERS.updated(f"epsilon_pca={share}"))
    expected = PCA(share).fit(window).components_.T
    assert np.abs(view.projection / SCALES[:, None]) == pytest.approx(np.abs(expected))
    assert view.names[0] == "pc1:mean_x"


def test_pca_plus_drops_the_loudest_cluster_and_keeps_one_of_each_other():
    sources = np.linalg.qr(np.random.default_rng(0).normal(size=(40, 3)))[0]
    window = np.zeros((40, 22))
    window[:, 0:2] = sources[:, [0]] * [10, -9]
    window[:, 5:7] = sources[:, [1]] * [5, 6]
    window[:, 14:17] = sources[:, [2]] * [2.8, 3, 3.2]
    view = pca_plus(window / SCALES, PARAMETERS.updated("clusters=3,epsilon_pca=1"))
    assert view.names == ("var_y", "energy_y")
    x, y = view.variables(window / SCALES)
    assert np.hstack([y, x]) == pytest.approx(window[:, [6, 15]])


@pytest.mark.parametrize("features", ["pca", "pca+"])
def test_the_correlations_of_sensor_noise_cut_nothing(features):
    assert len(segments_of(sampled(resting(120)), f"growing/{features}/adaptive")) <= 3


def test_a_growing_window_leaves_no_fragments():
    noise = np.random.default_rng(0).normal(size=60)
    *cut, _ = segments_of_mean_x("growing/manual/order-1:warm_up=5", noise)
    assert {(segment.end - segment.start, segment.model) for segment in cut} == {(5, "order-1")}


def test_the_growing_window_cuts_when_the_error_passes_epsilon():
    step = np.repeat([0.0, 1.0], 10)
    rss = np.polyfit(np.arange(11), step[:11], 1, full=True)[1][0]
    tight, loose = (
        segments_of_mean_x(f"growing/manual/order-1:epsilon={rss * factor}", step)[0]
        for factor in (0.99, 1.01)
    )
    assert (tight.end, tight.decided_at, loose.end) == (10, 11, 11)


def test_swab_looks_back_to_the_corner_that_a_growing_window_overshoots():
    corner = np.r_[np.zeros(12), np.arange(1, 13) / 10]
    grown, merged = (
        segments_of_mean_x(f"{search}/manual/order-1:epsilon=0.1", corner)[0].end
        for search in ("growing", "swab")
    )
    assert abs(merged - 12) <= 1 < grown - 12


@pytest.mark.parametrize("scale", [0.01, 1, 100])
def test_the_residual_test_is_relative_to_the_segments_own_noise(scale):
    wobble = np.tile([1.0, -1.0], 20) + np.repeat([0, 10], 20)
    assert segments_of_mean_x("residual/manual/order-1:beta=9", scale * wobble)[0].end == 20
    assert len(segments_of_mean_x("residual/manual/order-1:beta=200", scale * wobble)) == 1


@pytest.mark.parametrize("search", ["growing", "residual", "swab"])
def test_each_segment_carries_the_model_chosen_for_it(search):
    shapes = np.r_[np.arange(10) / 10, 50 + (np.arange(10) - 3) ** 2 / 20]
    line, parabola = segments_of_mean_x(f"{search}/manual/adaptive:manual=mean_x", shapes)
    assert (line.end, line.model, parabola.model) == (10, "order-1", "order-2")
    assert line.features == parabola.features == ("mean_x",)


def test_a_name_with_parameters_runs_in_the_pipeline():
    name, samples = "swab/pca+/adaptive:frame_s=2,buffer=12,epsilon=0.002", simulate(0, 90).samples
    episodes = of_kind(results_of(inputs_of(samples), segmenter=name), Episode)
    described = [(s.end, s.features, s.model, s.residual) for s in segments_of(samples, name)]
    assert [(e.end, e.features, e.model, e.residual) for e in episodes] == described
    assert len(episodes) > 1
    assert all(set(e.features) < set(CLASSIC.names) for e in episodes)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("", "there is no segmenter ''"),
        ("swab/pca", r"growing \| residual \| swab"),
        ("swab:epsilon=1", "has no parameters"),
        ("swab/pca/order-1:eps=1", "no parameter 'eps'; choose from epsilon"),
        ("swab/pca/order-1:epsilon", "epsilon must be a number, not ''"),
        ("swab/pca/order-1:epsilon=nan", "epsilon must be a number at least 0"),
        ("swab/pca/order-1:epsilon_pca=95", "from 0 to 1"),
        ("swab/pca/order-1:buffer=2.5", "whole number"),
        ("swab/pca/order-1:buffer=" + "9" * 400, "from 4 to 60"),
        ("swab/pca/order-1:frame_s=10", "lower buffer or frame_s"),
        ("swab/manual/order-1:manual=mean_x+speed", "choose from mean_x"),
    ],
    ids=lambda text: text[:40],
)
def test_a_bad_name_says_what_is_wrong(name, message):
    with pytest.raises(InputError, match=message):
        make_segmenter(name)
