"""A model file that cannot be trusted gets a clear error, and never reaches a kernel."""

import random
import struct
from dataclasses import replace
from importlib import resources

import numpy as np
import pytest

from actistream.errors import InputError, StateError
from actistream.recognition.model import FORMAT_VERSION, STARTER_MODELS, load_model

VERSION_AT = len(b"actistream model")


@pytest.fixture
def load(tmp_path):
    def load(contents):
        (tmp_path / "my.model").write_bytes(contents)
        return load_model(str(tmp_path / "my.model"))

    return load


@pytest.mark.parametrize("name", STARTER_MODELS)
def test_a_starter_is_small_and_survives_a_round_trip(name, load):
    model = load_model(name)
    assert len(model.to_bytes()) < 2_000_000
    assert load(model.to_bytes()).digest == model.digest


def test_any_flipped_bit_or_cut_is_found(load):
    whole, dice = load_model("waist").to_bytes(), random.Random(0)
    for place in [*range(60), *dice.sample(range(len(whole)), 40)]:
        flipped = bytearray(whole)
        flipped[place] ^= 1 << dice.randrange(8)
        for contents in (bytes(flipped), whole[:place]):
            with pytest.raises(StateError, match=r"my\.model: .*(damaged|newer version)"):
                load(contents)


def test_a_newer_format_says_to_upgrade(load):
    contents = bytearray(load_model("waist").to_bytes())
    struct.pack_into("<I", contents, VERSION_AT, FORMAT_VERSION + 1)
    with pytest.raises(StateError, match=r"from a newer version.*upgrade"):
        load(bytes(contents))


def test_unknown_features_say_to_upgrade(load):
    model = load_model("waist")
    framing = replace(model.framing, features=replace(model.framing.features, name="future"))
    with pytest.raises(StateError, match=r"'future'.*upgrade"):
        load(replace(model, framing=framing).to_bytes())


def test_arrays_that_do_not_fit_are_refused_despite_a_good_checksum(load):
    model = load_model("waist")
    broken = [replace(model, gaits=model.gaits + 12), replace(model, activities=("a", "b"))]
    broken.append(replace(model, gait_means=model.gait_means[:, 1:]))
    model = load_model("everyday")  # It has every array of a network.
    for name, array in model.network._asdict().items():
        for wrong in (array[1:], array * np.nan, array[None]):
            broken.append(replace(model, network=model.network._replace(**{name: wrong})))
    for each in broken:
        with pytest.raises(StateError, match="damaged"):
            load(each.to_bytes())


def test_a_missing_model_names_the_choices(tmp_path):
    for name in ("wrist", str(tmp_path)):
        with pytest.raises(InputError, match="use everyday, anywhere, waist, or the path"):
            load_model(name)


@pytest.mark.parametrize("name", ["anywhere", "waist"])
def test_a_file_without_the_optional_fields_keeps_its_digest(name):
    stored = (resources.files("actistream.recognition") / "models" / f"{name}.model").read_bytes()
    model = load_model(name)
    assert model.to_bytes() == stored
    assert (model.label, model.min_rate_hz) == (f"{name}@{model.digest}", 20)
