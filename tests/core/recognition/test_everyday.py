"""The default model, on recordings that it never saw and on signal like none."""

import json
from dataclasses import replace

import numpy as np
import pytest

from actistream import Settings
from actistream.errors import InputError
from actistream.framing import frames_of
from actistream.recognition.model import load_model
from actistream.records import Samples
from actistream_replay.simulator import GAITS, simulate
from support.commands import invoke
from support.recordings import write_csv

TIME = np.arange(1500) / 50


def test_it_is_the_default_and_what_its_card_says():
    model = load_model(Settings().model)
    assert (model.name, model.min_rate_hz) == ("everyday", 10)
    assert model.activities == ("still", "walking", "jogging", "stairs", "cycling", "other")
    assert len(model.to_bytes()) < 3e6


@pytest.mark.parametrize("name", ["everyday", "anywhere"])
@pytest.mark.parametrize("gait", GAITS)
def test_simulated_gaits_are_named_and_familiar(name, gait):
    model = load_model(name)
    for seed in range(5):
        rows = frames_of(simulate(seed, 20, [(gait, 20)]).samples, model.framing).values
        said = model.network.read(rows, model.network.blank_memory())[0].argmax(axis=1)
        assert {model.activities[number] for number in said} == {gait}
        assert model.network.novelty(rows).max() < model.novelty_limit


@pytest.mark.parametrize(
    "movement",
    [
        np.outer(np.sin(2 * np.pi * 9 * TIME), [1, 0.5, 0.2]),
        np.column_stack([np.sin(12 * TIME), np.cos(12 * TIME), 2 + 0 * TIME]),
        np.outer(np.sign(np.sin(2 * TIME)), [2, 0, 2]),
    ],
    ids=["vibration", "wheel", "piston"],
)
def test_a_machine_is_unlike_the_training_data(movement):
    model = load_model("everyday")
    rows = frames_of(Samples(TIME, movement + np.array([0, 0, 1])), model.framing).values
    assert np.median(model.network.novelty(rows)) > model.novelty_limit


def by_placement(*arguments):
    return json.loads(invoke("evaluate", "placements", *arguments, "--json").stdout)


@pytest.mark.slow
@pytest.mark.parametrize(("flags", "walking"), [((), 0.92), (("--thin-to-hz=10",), 0.85)])
def test_a_stranger_walks_and_takes_stairs_with_it_anywhere(data, flags, walking):
    figures = by_placement(data / "realworld/r01", *flags)["activities"]
    assert figures["walking"]["recall"] > walking
    assert figures["stairs"]["recall"] > 0.65
    assert figures["walking"]["sure_of_wrong_gait"] < 0.01


@pytest.mark.slow
def test_rides_are_no_gaits(data):
    renames = [f"--rename={name}=still" for name in ("bus", "car", "train")]
    figures = by_placement(data / "trips/g28-a", *renames)["activities"]
    assert figures["still"]["recall"] > 0.95
    assert figures["cycling"]["wrong_gait"] < 0.15


def test_placements_are_scored_apart(tmp_path):
    for place, done in (("bag", "walking"), ("hand", "jogging")):
        recording = simulate(0, 40, [(done, 40)])
        tags = (recording.tags[0]._replace(activity="stroll"),)
        write_csv(replace(recording, tags=tags), tmp_path / f"{place}__1.csv")
    found = by_placement(tmp_path, "--rename=stroll=walking")
    assert [group["placement"] for group in found["groups"]] == ["bag", "hand"]
    walking = found["activities"]["walking"]
    shares = walking["recall"], walking["worst_recall"], walking["wrong_gait"]
    assert shares == pytest.approx((0.5, 0, 0.5), abs=0.02)
    assert "Worst recall" in invoke("evaluate", "placements", tmp_path, "--rename=s*=still").stdout
    with pytest.raises(InputError, match="no placement has over 0 s tagged"):
        by_placement(tmp_path)
