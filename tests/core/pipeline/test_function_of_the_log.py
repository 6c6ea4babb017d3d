"""Results depend on a device's log, and on nothing else."""

from itertools import pairwise

import numpy as np
import pytest

from actistream.feed import inputs_of
from actistream.records import Activity, Count, Episode, Routine, Samples, Scores, Stop
from actistream.stages import Pipeline
from actistream.state import pack, unpack
from actistream_replay.simulator import simulate
from support.streams import dirtied, factory, joined, of_kind, random_batches, results_of, rows

PUBLISHED = Activity, Episode, Routine, Scores


def log_of(seed, batch_s=1.0):
    """Four minutes of a dirty stream with a gap, and tags that teach."""
    recording = simulate(seed, 240, start=1.7e9)
    samples = rows(recording.samples, np.r_[:5000, 5400:12_000])
    samples = joined(*dirtied(samples, np.random.default_rng(seed)))
    return list(inputs_of(samples, recording.tags, teach=True, batch_s=batch_s))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("model", ["anywhere", "waist"])
def test_batch_sizes_change_nothing(seed, model):
    expected = of_kind(results_of(log_of(seed, batch_s=60), model=model), *PUBLISHED)
    random = np.random.default_rng(seed)
    for mean_size in (3, 50):
        log = [
            piece
            for record in log_of(seed)
            for piece in (
                random_batches(record, random, mean_size) if type(record) is Samples else [record]
            )
        ]
        assert of_kind(results_of(log, model=model), *PUBLISHED) == expected
    assert len(of_kind(expected, Episode)) > 5
    assert of_kind(expected, Scores)[-1].final


def test_how_messages_fall_into_fetches_changes_nothing():
    together, apart = Pipeline(factory()).process(log_of(0)), results_of(log_of(0))
    assert of_kind(together, *PUBLISHED) == of_kind(apart, *PUBLISHED)
    assert sorted(of_kind(together, Count)) == sorted(of_kind(apart, Count))


def test_the_interleaving_of_devices_changes_nothing():
    logs = [log_of(seed) for seed in range(3)]
    pipelines, found = [Pipeline(factory()) for _ in logs], [[] for _ in logs]
    turns = np.random.default_rng(0).permutation([n for n, log in enumerate(logs) for _ in log])
    readers = [iter(log) for log in logs]
    for device in turns:
        found[device] += pipelines[device].process([next(readers[device])])
    assert found == [results_of(log) for log in logs]


@pytest.mark.parametrize("seed", range(6))
def test_cutting_a_recording_short_changes_nothing_decided_before(seed):
    samples = simulate(seed, 200).samples
    kept = rows(samples, slice(np.random.default_rng(seed).integers(2000, 9000)))
    whole, short = (
        [r for r in of_kind(results_of([s, Stop()]), *PUBLISHED) if r.decided_at < kept.time[-1]]
        for s in (samples, kept)
    )
    assert short == whole
    assert of_kind(short, Episode)


@pytest.mark.parametrize("seed", range(3))
def test_a_snapshot_and_a_restore_change_nothing(seed):
    random, pipeline, found = np.random.default_rng(seed), Pipeline(factory()), []
    for record in log_of(seed):
        found += pipeline.process([record])
        if random.random() < 0.2:
            stored = pack({name: stage.snapshot() for name, stage in pipeline.stages.items()})
            pipeline = Pipeline(factory())
            for name, state in unpack(stored).items():
                pipeline.stages[name].restore(state)
    assert found == results_of(log_of(seed))


@pytest.mark.parametrize("seed", range(3))
def test_results_are_ordered_and_never_ahead_of_the_samples(seed):
    pipeline, newest, episodes = Pipeline(factory()), -np.inf, []
    for record in log_of(seed):
        newest = max(newest, *record.time) if type(record) is Samples else newest
        for result in of_kind(pipeline.process([record]), Activity, Episode):
            assert result.start < result.end <= result.decided_at <= newest
            episodes += of_kind([result], Episode)
    for before, after in pairwise(episodes):
        assert (before.end == after.start) == (before.cause == "change")
