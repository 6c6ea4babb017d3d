"""The segmenters' features against plain definitions."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from scipy.stats import entropy

from actistream.features.classic import CLASSIC
from actistream.features.gait import EDGES, GAIT
from support.segmenting import resting, sampled, stepping


def row_of(features, values):
    return features.compute(np.ascontiguousarray(values, np.float32), np.array([0]), len(values))[0]


@pytest.mark.parametrize("length", [25, 50, 250])
def test_the_22_features_are_what_numpy_gives(length):
    values = np.random.default_rng(length).normal([0.1, -0.4, 0.9], [0.1, 0.2, 0.3], (length, 3))
    channels = np.column_stack([values, np.linalg.norm(values, axis=1)])
    pairs = np.triu_indices(3, 1)
    power = np.abs(np.fft.rfft(channels, axis=0)[1:]) ** 2
    expected = [
        *channels.mean(axis=0),
        np.linalg.norm(values.mean(axis=0)),
        *values.var(axis=0),
        *np.cov(values.T, bias=True)[pairs],
        *np.corrcoef(values.T)[pairs],
        *(channels**2).mean(axis=0),
        *entropy(power, base=len(power)),
    ]
    assert row_of(CLASSIC, values) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("features", [CLASSIC, GAIT], ids=lambda features: features.name)
def test_features_are_finite_and_depend_on_their_window_alone(features):
    loud = np.random.default_rng(0).choice([-1000.0, 1000.0], (100, 3))
    signal = np.float32(np.concatenate([np.zeros((100, 3)), resting(2), loud, stepping(2)]))
    starts = np.arange(0, 301, 25)
    rows = features.compute(signal, starts, 100)
    assert np.isfinite(rows).all()
    assert np.array_equal(rows, [row_of(features, signal[at : at + 100]) for at in starts])


def test_turning_the_phone_changes_no_distance_between_gait_features():
    windows = [sampled(stepping(2, hz), noise_g=0.1).values for hz in (1.6, 2.4)]

    def distances(rotation):
        a, b = (row_of(GAIT, rotation.apply(window)) for window in windows)
        return np.sqrt(np.add.reduceat((a - b) ** 2, EDGES[:-1]))

    turned = distances(Rotation.from_rotvec([1, -2, 0.5]))
    assert turned == pytest.approx(distances(Rotation.identity()), abs=1e-5)


@pytest.mark.parametrize("steps_hz", [1.4, 1.8, 2.7])
def test_cadence_is_the_step_rate(steps_hz):
    cadence = row_of(GAIT, stepping(2, steps_hz))[GAIT.names.index("cadence")]
    assert np.exp(cadence) == pytest.approx(steps_hz, abs=0.1)
