"""SAMMPLE's frame features, and choosing among them by correlation."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from actistream.errors import InputError
from actistream.features import FEATURE_SETS
from actistream.framing import Framing, frames_of
from actistream.routines import select_features
from actistream.timeline import Timeline
from actistream_replay.simulator import simulate

SAMMPLE = FEATURE_SETS["sammple"]
TIME = np.arange(250) / 50
BOUNCE = np.column_stack(
    [0.1 * np.sin(2 * np.pi * 4 * TIME), 0 * TIME, 1 + 0.3 * np.sin(2 * np.pi * 2 * TIME)]
)


def described(window):
    [row] = SAMMPLE.compute(np.array(window, np.float32, order="C"), np.array([0]), len(window))
    return dict(zip(SAMMPLE.names, row.tolist(), strict=True))


def test_a_bounce_with_a_sway_has_the_features_worked_out_by_hand():
    expected = {
        "mean_z": 1,
        "magnitude_of_mean": 1,
        "variance_vertical": 0.3**2 / 2,
        "variance_x": 0.1**2 / 2,
        "mean_vertical_size": 0.3 * 2 / np.pi,
        "mean_horizontal_size": 0.1 * 2 / np.pi,
        "signal_magnitude_area": 1 + 0.1 * 2 / np.pi,
        "correlation_xz": 0,
        "fft_energy_z": (0.3 * 125) ** 2 / 250,
        "fft_entropy_z": 0,
        "fft_to_2hz_vertical": 0.15,
        "fft_to_3hz_vertical": 0,
        "fft_to_5hz_x": 0.05,
    }
    features = described(BOUNCE)
    assert {name: features[name] for name in expected} == pytest.approx(expected, abs=1e-3)


def test_the_projected_features_ignore_how_the_phone_is_turned():
    upright, turned = described(BOUNCE), described(Rotation.from_rotvec([1, 2, 0.5]).apply(BOUNCE))
    for name in SAMMPLE.names:
        if "vertical" in name or "size" in name:
            assert turned[name] == pytest.approx(upright[name], abs=1e-3), name
    assert turned["mean_z"] != pytest.approx(upright["mean_z"], abs=0.1)


@pytest.mark.parametrize("length", [1, 2, 25, 251])
@pytest.mark.parametrize("level", [0.0, 1.0])
def test_a_constant_frame_of_any_length_has_finite_features(length, level):
    assert np.isfinite(list(described(np.full((length, 3), level)).values())).all()


def test_a_frame_is_described_alike_in_any_batch():
    signal, starts = np.float32(simulate(1, 20).samples.values), np.arange(0, 700, 37)
    alone = [SAMMPLE.compute(signal[start:].copy(), np.array([0]), 250)[0] for start in starts]
    assert np.array_equal(SAMMPLE.compute(signal, starts, 250), alone)


def test_the_selected_features_still_tell_simulated_gaits_apart():
    recording = simulate(2, script=[("still", 50), ("walking", 50), ("jogging", 50)])
    frames = frames_of(recording.samples, Framing(5, 5, SAMMPLE))
    gaits = np.array([Timeline(recording.tags).at(start + 2.5).activity for start in frames.start])

    chosen = frames.values[:, select_features(frames.values, gaits)]

    assert chosen.shape[1] < 0.6 * len(SAMMPLE.names)
    distances = np.square((chosen[:, None] - chosen) / chosen.std(axis=0)).sum(axis=2)
    assert (gaits[distances.argsort(axis=1)[:, 1]] == gaits).all()


def test_selection_keeps_features_that_complement_and_drops_copies_and_noise():
    random = np.random.default_rng(0)
    a, b, noise = random.integers(0, 2, (3, 400))
    assert select_features(np.column_stack([noise, a, 0 * a, 3 * a + 1, b]), 2 * a + b) == [1, 4]


@pytest.mark.parametrize(
    ("values", "classes"), [([], []), ([[1], [2]], ["a"]), ([[1], [np.nan]], ["a", "b"])]
)
def test_selection_refuses_what_is_no_table(values, classes):
    with pytest.raises(InputError, match="feature selection needs"):
        select_features(values, classes)
