"""Any rate comes out at 50 Hz, on time, without aliases, and never across a gap."""

import numpy as np
import pytest

from actistream.errors import InputError
from actistream.framing import FeatureSet, Framing, frames_of, resample
from actistream.records import Samples
from support.streams import joined, ramp

MEAN = FeatureSet(
    "mean",
    ("x",),
    lambda signal, starts, length: np.array([[signal[s : s + length, 0].mean()] for s in starts]),
)


def wave(time, hz):
    return Samples(time, np.column_stack([np.sin(2 * np.pi * hz * time), 0 * time, 0 * time + 1]))


def error_of(samples, hz):
    (even,) = resample(samples)
    np.testing.assert_allclose(np.diff(even.time), 0.02, atol=1e-6)
    return np.abs(even.values - wave(even.time, hz).values)[10:-10].max()


@pytest.mark.parametrize(("rate_hz", "error"), [(10, 0.2), (20, 0.06), (50, 0.02), (500, 0.01)])
def test_a_step_frequency_survives_any_rate(rate_hz, error):
    assert error_of(wave(np.arange(0, 20, 1 / rate_hz), 2), 2) < error


def test_jitter_and_a_changing_rate_do_not_bend_time():
    steps = np.r_[np.full(500, 0.02), np.full(2000, 0.004), np.full(300, 0.03)]
    time = np.cumsum(steps * np.random.default_rng(1).uniform(0.5, 1.5, len(steps)))
    assert error_of(wave(time, 2), 2) < 0.05


@pytest.mark.parametrize("hz", [35, 48, 99, 201])
def test_vibration_does_not_pose_as_movement(hz):
    (even,) = resample(wave(np.arange(0, 10, 1 / 500), hz))
    assert np.abs(even.values[10:-10, 0]).max() < 0.01


@pytest.mark.parametrize(
    ("window_s", "hop_s", "starts"), [(2, 2, [0, 2, 4]), (4, 1, [0, 1, 2]), (7, 1, [])]
)
def test_fixed_and_overlapping_windows(window_s, hop_s, starts):
    frames = frames_of(ramp(100, 106.5), Framing(window_s, hop_s, MEAN))
    np.testing.assert_allclose(frames.start - 100, starts)
    np.testing.assert_allclose(frames.end - frames.start, window_s)
    np.testing.assert_allclose(frames.values[:, 0] * 10, np.add(starts, window_s / 2), atol=0.02)
    assert (frames.decided_at >= frames.end).all()


def test_no_frame_spans_a_gap():
    frames = frames_of(joined(ramp(0, 5.5), ramp(7, 11.5)), Framing(2, 1, MEAN))
    np.testing.assert_allclose(frames.start, [0, 1, 2, 3, 7, 8, 9])


@pytest.mark.parametrize(("window_s", "hop_s"), [(1, 2), (1, 0), (np.nan, 1), (1000, 1)])
def test_impossible_windows_are_refused(window_s, hop_s):
    with pytest.raises(InputError, match="cannot be cut"):
        Framing(window_s, hop_s, MEAN)
