"""What holds for every segmenter in the table."""

from itertools import pairwise

import numpy as np
import pytest

from actistream.errors import InputError
from actistream.framing import stretches_of
from actistream.records import End, Samples
from actistream.segmentation import SEGMENTERS, make_segmenter
from actistream.segmentation.base import MAX_CUT_LAG_S
from actistream.state import pack, unpack
from actistream_replay.simulator import simulate
from support.segmenting import cuts_of, framed, resting, sampled, segments_of

pytestmark = [
    pytest.mark.parametrize("name", SEGMENTERS),
    pytest.mark.filterwarnings("error::RuntimeWarning"),
]


def random_for(name):
    return np.random.default_rng(list(name.encode()))


def some_frames(name):
    script = [("still", 12), ("jogging", 12), ("walking", 12)]
    samples = simulate(int(random_for(name).integers(1000)), 48, script).samples
    [(frames, end)] = stretches_of(samples, make_segmenter(name).framing)
    return frames, end


def assert_sound(segments, start, end):
    assert (segments[0].start, segments[-1].end) == (start, end)
    assert [s.cause for s in segments[:-1]] == ["change"] * (len(segments) - 1)
    for before, after in pairwise(segments):
        assert before.end == after.start
        assert before.decided_at <= after.decided_at
    for s in segments:
        assert s.start < s.end <= s.seen_until <= s.decided_at <= s.end + MAX_CUT_LAG_S
        assert s.features
        assert s.model
        assert 0 <= s.residual < np.inf


def test_segments_are_ordered_and_cover_any_frames(name):
    random, segmenter = random_for(name), make_segmenter(name)
    width = len(segmenter.framing.features.names)
    for count in (1, 2, 3, 7, 40):
        levels = random.normal(size=(count, width)) * 10.0 ** random.integers(-3, 3, (count, 1))
        values = levels[np.sort(random.integers(0, min(count, 4), count))]
        frames, end = framed(values + random.normal(0, 0.01, values.shape), segmenter.framing)
        assert_sound(segmenter.push(frames) + segmenter.flush(end), 0, end.time)


def test_batches_snapshots_and_an_earlier_stretch_change_nothing(name):
    (frames, end), segmenter = some_frames(name), make_segmenter(name)
    whole = segmenter.push(frames) + segmenter.flush(end)
    assert_sound(whole, frames.start[0], end.time)

    pieces, count = [], len(frames.start)
    for first, last in pairwise([0, 0, *np.sort(random_for(name).integers(0, count, 25)), count]):
        pieces += segmenter.push(frames.rows(first, last))
        stored, segmenter = pack(segmenter.snapshot()), make_segmenter(name)
        segmenter.restore(unpack(stored))
    assert pieces + segmenter.flush(end) == whole


def test_a_snapshot_is_not_changed_by_later_frames(name):
    (frames, _), segmenter = some_frames(name), make_segmenter(name)
    segmenter.push(frames.rows(0, 10))
    snapshot = segmenter.snapshot()
    stored = pack(snapshot)
    segmenter.push(frames.rows(10, 30))
    assert pack(snapshot) == stored


def test_a_constant_signal_is_one_segment_whose_state_levels_off(name):
    segmenter, sizes = make_segmenter(name), []
    [(frames, end)] = stretches_of(sampled(resting(140, 20), noise_g=0), segmenter.framing)
    for frame in range(len(frames.start)):
        assert segmenter.push(frames.rows(frame, frame + 1)) == []
        sizes.append(len(pack(segmenter.snapshot())))
    half = len(sizes) // 2
    assert max(sizes[half:]) <= max(sizes[:half]) < 8000
    [segment] = segmenter.flush(end)
    assert segment.residual == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("fault", ["dead", "duplicated"])
def test_a_change_is_found_with_a_faulty_axis(name, fault):
    time, values = sampled(resting(15, -60), resting(12, 90) * 3, noise_g=0)
    values[:, 1] = 0 if fault == "dead" else values[:, 0]
    segments = segments_of(Samples(time, values), name)
    assert_sound(segments, 0, time[-1])
    assert len(segments) <= 4
    assert min(abs(segment.end - 15) for segment in segments) <= 2


def test_a_return_to_an_earlier_state_is_a_change_too(name):
    a, b = resting(14, -60), resting(14, 90) * 3
    cuts = np.array(cuts_of(sampled(a, b, a, b, noise_g=0), name))
    assert all(np.abs(cuts - change).min() <= 2 for change in (14, 28, 42))
    assert len(cuts) <= 9  # The frames on either side of a step are like neither state.


def test_no_segment_spans_a_gap(name):
    time, values = sampled(resting(20), noise_g=0)
    segments = segments_of(Samples(time + 3600 * (time >= 10), values), name)
    found = [(round(s.start), round(s.end), s.cause) for s in segments]
    assert found == [(0, 10, "gap"), (3610, 3620, "finished")]


def test_nothing_open_gives_nothing(name):
    assert make_segmenter(name).flush(End(1.0, 1.0, "silence")) == []


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_value_that_is_no_number_is_refused_and_leaves_no_trace(name, bad):
    segmenter = make_segmenter(name)
    names = segmenter.framing.features.names
    frames, _ = framed(np.zeros((8, len(names))), segmenter.framing)
    segmenter.push(frames.rows(0, 4))
    before = pack(segmenter.snapshot())
    frames.values[6, 3] = bad
    with pytest.raises(InputError, match=f"{frames.start[6]:g} s has {bad} for {names[3]}"):
        segmenter.push(frames.rows(4))
    assert pack(segmenter.snapshot()) == before


def test_frames_of_other_features_are_refused(name):
    segmenter = make_segmenter(name)
    with pytest.raises(InputError, match=r"shape \(5, 3\)"):
        segmenter.push(framed(np.zeros((5, 3)), segmenter.framing)[0])
