"""Streams as phones make them: every sample is used, or counted with a reason."""

from collections import Counter

import numpy as np
import pytest

from actistream.framing.sequencer import TIME, Sequencer
from actistream.records import Samples
from support.streams import batches, dirtied, joined, ramp, random_batches, rows


def sequence(parts):
    """The stretches released, each with the break before it, and the drops by reason."""
    sequencer, stretches, drops = Sequencer(3), [], Counter()
    for runs, counts in [*map(sequencer.push, parts), sequencer.flush()]:
        drops.update({count.label: count.amount for count in counts})
        for after, released in runs:
            if after:
                stretches.append((after, []))
            if len(released):
                stretches[-1][1].extend(released[:, TIME])
    return stretches, dict(drops)


def seconds(*starts):
    """One-second batches that start at these times."""
    return [ramp(start, start + 1) for start in starts]


def outline(stretches):
    first, *rest = [(after, round(times[0]), round(times[-1])) for after, times in stretches]
    return [first[1:], *rest]


@pytest.mark.parametrize(
    ("arrival", "stretches", "drops"),
    [
        pytest.param(range(8), [(0, 8)], {}, id="in order"),
        pytest.param([0, 1, 2, 4, 5, 3, 6, 7], [(0, 8)], {}, id="overtaken within the grace"),
        pytest.param([1, 0, 2, 3], [(0, 4)], {}, id="the first batch overtaken"),
        pytest.param([0, 1, 2, 2, 3, 1], [(0, 4)], {"duplicate": 100}, id="resent"),
        pytest.param([*range(60), 5, 60], [(0, 61)], {"duplicate": 50}, id="resent much later"),
        pytest.param([0, 1, 2, 6, 7], [(0, 3), ("gap", 6, 8)], {}, id="short gap"),
        pytest.param([0, 1, 2, 900, 901, 902], [(0, 3), ("gap", 900, 903)], {}, id="long gap"),
        pytest.param(
            [0, 1, 2, *range(4, 15), 3, 15],
            [(0, 3), ("gap", 4, 16)],
            {"stray": 50},
            id="overtaken beyond the grace",
        ),
        pytest.param(
            [*range(100, 104), *range(10, 18)],
            [(100, 104), ("clock_jump", 10, 18)],
            {},
            id="the clock goes back",
        ),
    ],
)
def test_batches(arrival, stretches, drops):
    found, dropped = sequence(seconds(*arrival))
    assert (outline(found), dropped) == (stretches, drops)


@pytest.mark.parametrize("wild", [1e9, -1e9, 60.0, 0.0])
@pytest.mark.parametrize("row", [0, 1, 250, 499])
def test_one_wild_timestamp_costs_one_sample(wild, row):
    samples = ramp(20, 30)
    samples.time[row] = wild
    stretches, drops = sequence(batches(samples, 50))
    assert [times for _, times in stretches] == [np.delete(samples.time, row).tolist()]
    assert drops == {"stray": 1}


def test_a_timestamp_a_little_ahead_makes_nothing_late():
    samples = ramp(0, 20)
    samples.time[250] += 3.001
    stretches, drops = sequence(batches(samples, 50))
    assert ([len(times) for _, times in stretches], drops) == ([1000], {})


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 1e300])
def test_unusable_numbers_are_counted(bad):
    samples = ramp(0, 10)
    samples.time[7] = samples.values[100, 1] = bad
    stretches, drops = sequence([samples])
    assert ([len(times) for _, times in stretches], drops) == ([498], {"invalid": 2})


def unruly(random):
    """Stretches at any rate and clock, made dirty, with some wild times and values."""
    starts = random.choice([0, 12, 30, 1e6], 4) + random.random(4)
    parts = [ramp(t, t + random.uniform(0.2, 20), random.choice([10, 50, 500])) for t in starts]
    samples = joined(*dirtied(joined(*parts), random))
    samples.time[random.integers(len(samples.time), size=3)] = random.normal(0, 1e3, 3)
    samples.values[random.integers(len(samples.time), size=3), 0] = np.nan
    return samples


@pytest.mark.parametrize("seed", range(30))
def test_every_sample_is_released_in_order_or_counted(seed):
    random = np.random.default_rng(seed)
    samples = unruly(random)
    stretches, drops = sequence(random_batches(samples, random, 40))
    assert sum(len(times) for _, times in stretches) + sum(drops.values()) == len(samples.time)
    for _, times in stretches:
        assert all(0 < step <= 1 for step in np.diff(times))


@pytest.mark.parametrize("seed", range(30))
def test_batch_sizes_change_nothing(seed):
    random = np.random.default_rng(seed)
    samples = unruly(random)
    assert sequence(random_batches(samples, random, 40))[0] == sequence([samples])[0]


def test_a_stuck_clock_does_not_fill_memory():
    sequencer, signal = Sequencer(3), ramp(0, 1000)
    for batch in batches(Samples(signal.time * 1e-6, signal.values), 1000):
        sequencer.push(batch)
    assert len(sequencer.snapshot()["strays"]) <= 6000


def test_an_orderly_stream_is_hardly_held_back():
    sequencer, signal = Sequencer(3), ramp(0, 20)
    sequencer.push(rows(signal, slice(950)))
    (run,), _ = sequencer.push(rows(signal, slice(950, None)))
    assert run.rows[-1, TIME] > 19.85
