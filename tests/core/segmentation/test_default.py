"""What the default segmenter cuts, and what it leaves whole."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from actistream.features.gait import WIDTH
from actistream.framing import stretches_of
from actistream.records import Frames, Samples
from actistream.segmentation import make_segmenter
from actistream.segmentation.swab.pieces import WEIGHTS, three_pieces
from actistream.segmentation.swab.salience import PADDED
from actistream.state import pack
from actistream_replay.simulator import simulate
from support.segmenting import cuts_of, resting, sampled, segments_of, stepping


def shaken(part, size_g=0.4):
    return part + np.random.default_rng(1).normal(0, size_g, part.shape)


def sitting_down(tilt_degrees):
    """Two seconds in which the body sinks by 0.4 m."""
    share = np.arange(100) / 100
    return resting(2, tilt_degrees * share) * (1 - 0.07 * np.sin(2 * np.pi * share) * 2)[:, None]


@pytest.mark.parametrize("seed", range(8))
def test_every_simulated_change_is_cut_once_and_in_time(seed):
    recording = simulate(seed, 300)
    changes = [tag.start for tag in recording.tags[1:] if tag.start < 290]
    segments = [s for s in segments_of(recording.samples) if s.end < 290]
    assert [s.end for s in segments] == pytest.approx(changes, abs=1.5)
    assert max(s.decided_at - s.end for s in segments) <= 8


@pytest.mark.parametrize("seed", range(4))
def test_how_the_phone_is_worn_changes_nothing(seed):
    time, values = simulate(seed, 120).samples
    turned = Rotation.from_quat(np.random.default_rng(seed).normal(size=4)).apply(values)
    assert cuts_of(Samples(time, turned)) == pytest.approx(cuts_of(Samples(time, values)), abs=0.01)


@pytest.mark.parametrize("other", [resting(8), stepping(8, 2.7, 1.0)], ids=["rest", "jog"])
def test_short_bouts_that_take_turns_are_all_cut(other):
    cuts = cuts_of(sampled(*[stepping(8), other] * 4))
    assert cuts == pytest.approx(list(range(8, 64, 8)), abs=1)


@pytest.mark.parametrize("seconds", [3.5, 4, 5])
def test_a_short_stop_is_cut_at_both_ends(seconds):
    cuts = cuts_of(sampled(stepping(20), resting(seconds), stepping(20)))
    assert cuts == pytest.approx([20, 20 + seconds], abs=1)


@pytest.mark.parametrize("seconds", [0.5, 2, 4])
def test_a_fidget_at_rest_is_no_boundary(seconds):
    assert cuts_of(sampled(resting(20), shaken(resting(seconds, 30)), resting(30, 2))) == []


@pytest.mark.parametrize("seconds", [2.5, 3.5, 4.5])
@pytest.mark.parametrize(
    ("first", "last"),
    [(resting(20), stepping(5)), (stepping(20), resting(5)), (stepping(20), stepping(5, 2.7, 1.0))],
    ids=["setting off", "stopping", "breaking into a jog"],
)
def test_a_change_just_before_a_gap_or_the_end_is_cut(first, last, seconds):
    time, values = sampled(*[first, last[: round(seconds * 50)]] * 2)
    later = len(time) // 2
    time[later:] += 100
    assert cuts_of(Samples(time, values)) == pytest.approx([20, time[later] + 20], abs=1)


def test_real_walks_are_hardly_cut_more_often_at_ten_hertz(data):
    paths = sorted((data / "realworld").glob("*/*__walking-1.csv.gz"))
    walks = [np.loadtxt(path, delimiter=",", skiprows=501, max_rows=4000) for path in paths]
    assert len(walks) >= 10

    def cuts(rate_hz):
        kept = (
            walk[np.unique(np.floor(walk[:, 0] * rate_hz), return_index=True)[1]] for walk in walks
        )
        return sum(len(cuts_of(Samples(walk[:, 0], walk[:, 1:]))) for walk in kept)

    assert cuts(10) <= cuts(50) + len(walks) / 2


def test_a_knock_while_walking_is_no_boundary():
    walk = stepping(50)
    walk[1000:1050] = shaken(walk[1000:1050])
    assert cuts_of(sampled(walk)) == []


def test_a_phone_turned_over_while_walking_is_no_boundary():
    angle = np.clip(np.arange(2500) / 50 - 20, 0, 1) * 2
    walk = Rotation.from_rotvec(np.outer(angle, [1, 0, 0])).apply(stepping(50))
    assert cuts_of(sampled(walk)) == []


def test_a_small_tilt_is_a_new_posture_only_if_the_body_sinks():
    leaning = resting(2, np.linspace(0, 15, 100))
    assert cuts_of(sampled(resting(20), leaning, resting(20, 15))) == []
    [cut] = cuts_of(sampled(resting(20), sitting_down(15), resting(20, 15)))
    assert 20 <= cut <= 23


def test_lying_down_is_one_cut_which_gravity_shows():
    transition = shaken(resting(3, np.linspace(0, 90, 150)), 0.1)
    upright, lying = segments_of(sampled(resting(20), transition, resting(20, 90)))
    assert 20 <= upright.end <= 24
    assert (upright.model, upright.features, lying.model) == ("rest", ("gravity",), "rest")


def test_a_segment_names_the_features_that_ended_it():
    slow, quick = segments_of(sampled(stepping(20, 1.5), stepping(20, 2.5)))
    assert slow.end == pytest.approx(20, abs=1)
    assert "cadence" in slow.features
    assert not {"gravity", "intensity"} & set(slow.features)
    assert slow.model == quick.model == "motion"


def test_the_residual_grows_with_irregularity():
    [even], [rough] = (segments_of(sampled(stepping(60), noise_g=g)) for g in (0.004, 0.1))
    assert rough.residual > 10 * even.residual


@pytest.mark.parametrize(
    "ramp",
    [stepping(120, size_g=np.linspace(0, 0.3, 6000)), resting(120, np.linspace(0, 90, 6000))],
    ids=["setting off", "reclining"],
)
def test_a_change_too_slow_for_the_buffer_is_still_cut(ramp):
    cuts = cuts_of(sampled(resting(30), ramp))
    assert 1 <= len(cuts) <= 3
    assert cuts[0] > 30


def test_an_eight_hour_segment_keeps_its_state_small_and_ends_on_time():
    segmenter = make_segmenter()
    [(frames, _)] = stretches_of(sampled(resting(62), stepping(20)), segmenter.framing)
    minute, sizes = frames.rows(0, 120), set()

    def later(part, by_s):
        return Frames(part.start + by_s, part.end + by_s, part.decided_at + by_s, part.values)

    for start_s in range(0, 8 * 3600, 60):
        assert segmenter.push(later(minute, start_s)) == []
        sizes.add(len(pack(segmenter.snapshot())))
    [segment] = segmenter.push(later(frames, 8 * 3600))
    assert (segment.start, segment.end) == pytest.approx((0, 8 * 3600 + 62), abs=1)
    assert len(sizes) == 1


@pytest.mark.parametrize("seed", range(20))
def test_bottom_up_merges_as_the_plain_definition_does(seed):
    random = np.random.default_rng(seed)
    rows = random.normal(size=(random.integers(3, 25), WIDTH)).astype(np.float32)

    def rss(first, last):
        return (last - first) * (rows[first:last] * WEIGHTS).var(axis=0).sum()

    edges = list(range(len(rows) + 1))
    while len(edges) > 4:
        triples = zip(edges, edges[1:], edges[2:], strict=False)
        edges.remove(min((rss(a, c) - rss(a, b) - rss(b, c), b) for a, b, c in triples)[1])
    assert three_pieces(np.pad(rows, ((0, 0), (0, PADDED - WIDTH)))) == tuple(edges[1:3])
