"""The segmenter stage: many devices in one call, streams, and a change of segmenter."""

from itertools import pairwise

import numpy as np
import pytest

from actistream.errors import InputError
from actistream.framing import stretches_of
from actistream.records import Framed, Segment, Switch
from actistream.segmentation import make_segmenter
from actistream.stages.segmenter import SegmenterStage
from actistream.state import pack, unpack
from actistream_replay.simulator import simulate
from support.segmenting import segments_of
from support.streams import of_kind, rows

NAMES = ["swab", "growing/manual/order-1", "residual/pca+/adaptive:frame_s=2"]


def stage_of(name):
    return SegmenterStage(name, make_segmenter(name))


def records_of(samples, name, seed=0):
    """As the framer gives them, with none to a few frames in each."""
    [(frames, end)] = stretches_of(samples, make_segmenter(name).framing)
    count = len(frames.start)
    edges = [0, *np.sort(np.random.default_rng(seed).integers(0, count, count // 3)), count]
    return [*(Framed(frames.rows(a, b) if a < b else None, None) for a, b in pairwise(edges)), end]


@pytest.mark.parametrize("name", NAMES[:2])
def test_devices_in_one_call_get_what_each_gets_alone(name):
    fleet, template = (
        [simulate(seed, 60 + 10 * seed).samples for seed in range(5)],
        make_segmenter(name),
    )
    stages = [SegmenterStage(name, template) for _ in fleet]
    inputs = [records_of(samples, name, seed) for seed, samples in enumerate(fleet)]
    found = [of_kind(out, Segment) for out in SegmenterStage.process_all(stages, inputs)]
    assert found == [segments_of(samples, name) for samples in fleet]


def test_an_unusable_frame_stops_only_its_own_device():
    samples, template = simulate(0, 90).samples, make_segmenter()
    good, bad = records_of(samples, "swab"), records_of(samples, "swab")
    bad[-2].for_segmenter.values[0, 0] = np.nan
    stages = [SegmenterStage("swab", template) for _ in range(2)]
    error, out = SegmenterStage.process_all(stages, [bad, good])
    assert isinstance(error, InputError)
    assert of_kind(out, Segment) == segments_of(samples)


@pytest.mark.parametrize("name", NAMES[:2])
def test_streams_that_take_turns_are_cut_as_if_alone(name):
    streams = {0: simulate(1, 90).samples, 2: simulate(2, 70).samples}
    waiting = {n: records_of(samples, name) for n, samples in streams.items()}
    stage, found = stage_of(name), {n: [] for n in streams}
    while any(waiting.values()):
        for n, records in waiting.items():
            assert stage.process([Switch(n)]) == [Switch(n)]
            stored, stage = pack(stage.snapshot()), stage_of(name)
            stage.restore(unpack(stored))
            found[n] += of_kind(stage.process(records[:5]), Segment)
            del records[:5]
    assert found == {n: segments_of(samples, name) for n, samples in streams.items()}


@pytest.mark.parametrize("format_1", [False, True])
@pytest.mark.parametrize(("old", "new"), [*pairwise([*NAMES, NAMES[0]]), (NAMES[0], NAMES[2])])
@pytest.mark.parametrize("frames_follow", [False, True])
def test_another_segmenter_goes_on_with_the_open_segment(old, new, format_1, frames_follow):
    samples = simulate(3, 120).samples
    *earlier, _ = records_of(rows(samples, samples.time < 70), old)
    later = records_of(rows(samples, samples.time > 66), new)
    stage = stage_of(old)
    segments = of_kind(stage.process(earlier), Segment)
    state = stage.snapshot()
    if format_1:
        state = state["streams"][0]["state"] | {"made_with": {"segmenter": old}}
    for _ in range(2):  # The second restore must not forget what the first took over.
        stage = stage_of(new)
        stage.restore(unpack(pack(state)))
        state = stage.snapshot()
    segments += of_kind(stage.process(later if frames_follow else later[-1:]), Segment)
    assert (segments[0].start, segments[-1].end) == (0, samples.time[-1])
    assert all(a.start < a.end == b.start for a, b in pairwise(segments))
    assert segments[-1].cause == "finished"
