"""The simulations behind `train --everyday`, and the stride features, against known answers."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from actistream.errors import InputError
from actistream.features.motion import MOTION, ORIENTATION_FREE, STRIDE
from actistream.features.motion.harmonics import HARMONIC_NAMES
from actistream.recognition.training import Vocabulary, session_of
from actistream.recognition.training.everyday import EverydaySampler, physics, sensing
from actistream.recognition.training.everyday.strides import strides_of
from actistream.records import Tag
from actistream_replay.simulator import simulate

TIME = np.arange(1000) / 50
AT_REST = np.tile(physics.UP, (len(TIME), 1))


def on_an_arm(stride_s):
    """A body that bobs by 0.25 g with each step, and its signal at a swinging wrist."""
    phase = 4 * np.pi * TIME / stride_s
    body = AT_REST + np.column_stack([0.1 * np.sin(phase), 0 * phase, 0.25 * np.cos(phase)])
    return body, physics.on_limb(body, 0.2 * np.sin(phase / 2), 0.5).astype(np.float32)


def test_a_free_pendulum_feels_nothing_across_its_arm():
    angle = 0.1 * np.sin(np.sqrt(9.81 / 0.5) * TIME)
    assert np.abs(physics.on_limb(AT_REST, angle, 0.5)[5:-5, 0]).max() < 0.002


def test_a_spring_passes_slow_movement_and_stops_fast():
    slow, fast = (physics.spring(np.sin(2 * np.pi * hz * TIME), 4, 0.7)[100:] for hz in (0.5, 16))
    assert (slow.max(), fast.max()) == pytest.approx((1, 0.08), abs=0.03)


def test_turning_is_a_rotation_by_the_angle():
    turned = physics.turned(np.eye(3), np.full(3, 0.7), np.random.default_rng(0))
    assert turned @ turned.T == pytest.approx(np.eye(3))
    assert Rotation.from_matrix(turned).magnitude() == pytest.approx(0.7)


@pytest.mark.parametrize("stride_s", [0.9, 1.12, 1.4])
def test_the_trunk_is_recovered_from_a_swinging_wrist(stride_s):
    body, wrist = on_an_arm(stride_s)
    strides = strides_of(
        wrist @ Rotation.random(random_state=0).as_matrix().astype("f"), (0.8, 1.6)
    )
    inner = slice(100, -100)
    assert np.diff(strides.phase[inner]).mean() * 50 == pytest.approx(4 * np.pi / stride_s, 0.01)
    assert strides.trunk[inner, 2].std() == pytest.approx(body[:, 2].std(), rel=0.25)
    assert strides.trunk[inner, 0].std() == pytest.approx(body[:, 0].std(), rel=0.25)
    assert np.corrcoef(strides.trunk[inner, 2], np.cos(strides.phase[inner]))[0, 1] > 0.98


def test_a_low_rate_folds_fast_vibration_down():
    hum = AT_REST + np.sin(2 * np.pi * 9 * TIME)[:, None]
    slow = sensing.at_a_low_rate(hum, np.random.default_rng(0))
    assert np.abs(np.fft.rfft(slow[:, 0])).argmax() / 20 == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("stride_s", [0.7, 1.0, 1.3])
def test_the_stride_features_find_the_stride(stride_s):
    (row,) = STRIDE.compute(on_an_arm(stride_s)[1], np.array([100]), 190)
    assert np.exp(row[STRIDE.names.index("log_stride_s")]) == pytest.approx(stride_s, rel=0.02)


def test_the_stride_features_extend_motion_and_ignore_orientation_and_sign():
    signal = simulate(0, 20, [("walking", 20)]).samples.values.astype(np.float32)
    starts, turn = np.arange(0, 800, 50), -Rotation.random(random_state=1).as_matrix()
    rows, turned = (STRIDE.compute(s, starts, 190) for s in (signal, (signal @ turn).astype("f")))
    free = np.isin(STRIDE.names, ORIENTATION_FREE + HARMONIC_NAMES)
    assert np.array_equal(rows[:, : len(MOTION.names)], MOTION.compute(signal, starts, 190))
    assert turned[:, free] == pytest.approx(rows[:, free], abs=0.01)


@pytest.mark.parametrize("length", [25, 190, 3000])
@pytest.mark.parametrize("size", [0, 1e-20, 900])
def test_the_stride_features_are_finite_on_any_signal(length, size):
    signal = np.random.default_rng(0).uniform(-size, size, (length, 3)).astype(np.float32)
    assert np.isfinite(STRIDE.compute(signal, np.array([0]), length)).all()


def sampler_of(recording):
    vocabulary = Vocabulary.of(tag.activity for tag in recording.tags)
    session = session_of(recording, list(vocabulary.meanings))
    return EverydaySampler([session], vocabulary), [*vocabulary.meanings, "untagged"]


def test_a_phone_that_lies_idle_is_no_example_of_movement():
    recording = simulate(0, 120, [("still", 30), ("jogging", 30)])
    tags = (*recording.tags[:2], Tag(60, 90, "other"))
    sampler, names = sampler_of(replace(recording, tags=tags))
    sequences = sampler.sequences(3000, np.random.default_rng(0))
    labels = np.concatenate([next(sequences).labels for _ in range(20)])
    seen = dict(zip(names, np.bincount(labels % len(names)), strict=True))
    assert 5 * seen["other"] < seen["untagged"] < 5 * seen["jogging"]


def test_an_activity_of_only_short_bouts_is_refused():
    with pytest.raises(InputError, match="'jogging' is never tagged for 3 s on end"):
        sampler_of(simulate(0, 60, [("still", 10), ("jogging", 2)]))
