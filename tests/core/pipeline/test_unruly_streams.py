"""What the pipeline makes of gaps, silence, clock jumps and dirt."""

import numpy as np
import pytest

from actistream.evaluation import Tallies, score
from actistream.evaluation.labels import agrees
from actistream.recognition.model import load_model
from actistream.records import Activity, Count, Episode, Samples, Stop
from actistream.results import collect
from actistream.stages import Pipeline
from actistream_replay.readers import open_recordings
from actistream_replay.simulator import simulate
from support.streams import batches, dirtied, factory, of_kind, results_of


def walk(start, seconds):
    return simulate(1, seconds, [("walking", seconds)], start).samples


def outline(results):
    return [(round(e.start), round(e.end), e.cause) for e in of_kind(results, Episode)]


def test_a_gap_ends_the_episode():
    results = results_of([walk(0, 30), walk(33, 30), Stop()])
    assert outline(results) == [(0, 30, "gap"), (33, 63, "finished")]
    assert not [a for a in of_kind(results, Activity) if a.start < 33 and a.end > 30]


@pytest.mark.parametrize(("start", "cause"), [(4600, "gap"), (100, "clock_jump")])
def test_a_clock_jump_loses_nothing(start, cause):
    results = results_of([*batches(walk(1000, 30), 50), *batches(walk(start, 30), 50), Stop()])
    assert outline(results) == [(1000, 1030, cause), (start, start + 30, "finished")]
    assert not collect(results).dropped_samples


def test_silence_closes_the_last_episode_and_the_phone_may_come_back():
    results = results_of([walk(0, 30), Stop("silence", 29.98), walk(30, 30), Stop()])
    assert outline(results) == [(0, 30, "silence"), (30, 60, "finished")]


def test_a_silence_marker_is_void_once_the_phone_has_spoken():
    pipeline = Pipeline(factory())
    assert outline(pipeline.process([walk(0, 30), Stop("silence", after=20.0)])) == []
    assert pipeline.stages["framer"].open


def test_an_hour_at_once_gives_what_it_gives_live():
    samples = simulate(2, 3600).samples
    at_once, live = (results_of([*batches(samples, size), Stop()]) for size in (180_000, 50))
    assert at_once == live


def test_samples_too_few_for_a_frame_are_counted():
    samples = walk(0, 1)
    results = results_of([Samples(samples.time[:5], samples.values[:5]), Stop()])
    assert sum(count.amount for count in of_kind(results, Count)) == 5
    assert not of_kind(results, Activity, Episode)


def test_a_recording_may_be_replayed_again():
    log = [*batches(walk(0, 30), 50), Stop()]
    assert outline(results_of(log + log)) == [(0, 30, "finished")] * 2


@pytest.mark.parametrize(("files", "model"), [("hapt/acc_*", "waist"), ("hasc", "anywhere")])
@pytest.mark.slow
def test_dirt_costs_less_than_two_points_on_real_recordings(data, files, model):
    clean = dirty = Tallies()
    known = load_model(model).activities
    for seed, recording in enumerate(open_recordings(sorted(data.glob(files)))):
        messy = dirtied(recording.samples, np.random.default_rng(seed))
        tags = [tag for tag in recording.tags if any(agrees(tag.activity, own) for own in known)]
        sheets = [
            score(tags, results.episodes, results.activities)
            for log in ([recording.samples], messy)
            for results in [collect(results_of([*log, Stop()], model=model))]
        ]
        clean, dirty = clean + sheets[0], dirty + sheets[1]
    for figure in ("boundary_f1", "accuracy"):
        print(model, figure, clean.figures()[figure], dirty.figures()[figure])
        assert clean.figures()[figure] > 0.9
        assert clean.figures()[figure] - dirty.figures()[figure] < 0.02
