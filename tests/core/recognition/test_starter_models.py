"""The shipped models on people and phones that they never saw, and on awkward signal."""

import json

import numpy as np
import pytest
from scipy.signal import resample_poly
from scipy.spatial.transform import Rotation

from actistream import Settings, analyze
from actistream.recognition.model import STARTER_MODELS
from actistream.records import Samples
from actistream_replay.readers import open_recordings
from actistream_replay.simulator import simulate
from support.commands import invoke


def results(samples, **settings):
    return analyze(np.column_stack(samples), settings=Settings(**settings))


def labels(samples, **settings):
    return np.array([frame.activity for frame in results(samples, **settings).activities])


@pytest.fixture(scope="module")
def pocket(data):
    (recording,) = open_recordings([data / "hasc/person101/HASC1001-acc.csv"])
    return recording.samples


def test_anywhere_on_other_people_and_phones(data):
    conditions = "--conditions=frozen,adapting,first-minute"
    done = invoke("evaluate", "models", data / "hasc", "--model=anywhere", conditions, "--json")
    (figures,) = json.loads(done.stdout).values()
    assert figures["adapting"]["accuracy"] >= 0.92
    assert figures["adapting"]["worst_gain_points"] > -2
    assert figures["adapting"]["calibration_error"] < 0.06
    assert figures["adapting"]["lag_p95_s"] <= 2.1
    assert figures["first-minute"]["accuracy"] >= 0.93


def test_wrong_tags_do_not_wreck_a_real_wearers_model(data):
    files = sorted((data / "hapt").glob("acc_*_user0[1-3].txt"))
    conditions = "--conditions=frozen,wrong-tags"
    done = invoke("evaluate", "models", *files, "--model=waist", conditions, "--json")
    (figures,) = json.loads(done.stdout).values()
    assert figures["wrong-tags"]["worst_gain_points"] > -2


def test_turning_the_phone_changes_no_label(pocket):
    for seed in range(3):
        turn = Rotation.random(random_state=seed).as_matrix()
        turned = Samples(pocket.time, pocket.values @ turn)
        assert list(labels(turned, adapt=False)) == list(labels(pocket, adapt=False))


@pytest.mark.parametrize("rate_hz", [20, 25, 200, 500])
def test_the_sample_rate_changes_few_labels(pocket, rate_hz):
    elapsed = pocket.time - pocket.time[0]
    even = np.arange(0, elapsed[-1], 0.01)
    values = np.column_stack([np.interp(even, elapsed, axis) for axis in pocket.values.T])
    values = resample_poly(values, rate_hz, 100, padtype="line")
    said = labels(Samples(np.arange(len(values)) / rate_hz, values))
    assert np.mean(said[:110] == labels(pocket)[:110]) > 0.95


def test_a_signal_without_gravity_is_segmented_with_one_warning():
    time, values = simulate(0, 90, [("walking", 30), ("still", 30), ("jogging", 30)]).samples
    assert results(Samples(time, values)).warnings == []
    for bout in np.split(values, 3):
        bout -= bout.mean(axis=0)
    found = results(Samples(time, values))
    (warning,) = found.warnings
    assert "no gravity" in warning
    assert [episode.end for episode in found.episodes] == pytest.approx([30, 60, 90], abs=2)


@pytest.mark.parametrize("model", STARTER_MODELS)
@pytest.mark.parametrize("size", [0, 1e-20, 1, 900])
def test_flat_or_wild_signal_gets_a_sound_confidence(model, size):
    values = np.random.default_rng(0).uniform(-size, size, (3000, 3))
    values[1000:] = min(size, 1)
    frames = results(Samples(np.arange(3000) / 50, values), model=model).activities
    assert len(frames) == 57
    assert all(0 < frame.confidence <= 1 for frame in frames)
