"""Signals, clean and as phones make them, and ways to run them through the stages."""

from functools import cache

import numpy as np

from actistream.records import Samples
from actistream.stages import Pipeline, Settings, StageFactory


@cache
def factory(**settings):
    return StageFactory(Settings(**settings))


def results_of(inputs, **settings):
    return list(Pipeline(factory(**settings)).run(inputs))


def of_kind(records, *kinds):
    return [record for record in records if isinstance(record, kinds)]


def ramp(start, end, rate_hz=50):
    """Samples whose x is a tenth of their time since `start`, so every value tells its time."""
    time = start + np.arange(round((end - start) * rate_hz)) / rate_hz
    return Samples(time, np.column_stack([(time - start) / 10, 0 * time, 0 * time + 1]))


def joined(*parts):
    return Samples(*map(np.concatenate, zip(*parts, strict=True)))


def rows(samples, which):
    return Samples(samples.time[which], samples.values[which])


def batches(samples, size):
    return [rows(samples, slice(at, at + size)) for at in range(0, len(samples.time), size)]


def random_batches(samples, random, mean_size):
    edges = np.flatnonzero(random.random(len(samples.time)) < 1 / mean_size)
    parts = np.split(np.arange(len(samples.time)), edges)
    return [rows(samples, part) for part in parts]


def dirtied(samples, random):
    """Jitter of ±5 ms, 5% of samples lost, 5% of batches sent twice and 5% overtaken."""
    jittered = Samples(samples.time + random.uniform(-5e-3, 5e-3, len(samples.time)), samples[1])
    sent = batches(rows(jittered, random.random(len(samples.time)) > 0.05), 50)
    order = [(n + 2.5 * (random.random() < 0.05), batch) for n, batch in enumerate(sent)]
    order += [(n + 1.2, batch) for n, batch in enumerate(sent) if random.random() < 0.05]
    return [batch for _, batch in sorted(order, key=lambda pair: pair[0])]
