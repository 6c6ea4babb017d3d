"""What a wearer taught outlives the model and the learner. The signal is simulated."""

from dataclasses import replace
from pathlib import Path

import pytest

from actistream.recognition.model import DEFAULT_MODEL, load_model
from actistream.records import Tag
from actistream.state import unpack
from support.recognition import Phone

RELEASED = Path(__file__).parents[2] / "compatibility/samples/0.1.0/state.msgpack"
MARCHING = Tag(0, 40, "marching", teach=True)
ENSEMBLE = {"model": "waist", "learner": "inertial-tree"}


def marcher(**settings):
    phone = Phone(**settings)
    phone.do("walking", 40)
    phone.do("still", 10)
    phone.tag(MARCHING)
    return phone


def marches(phone):
    share = phone.do("walking", 40).count("marching") / 40
    assert "marching" not in phone.do("still", 12)[4:] + phone.do("jogging", 12)[4:]
    return share >= 0.9


@pytest.fixture
def own_model(tmp_path):
    """A user's model, with other windows and another embedding than any starter's."""
    model = load_model("anywhere")
    network = model.network._replace(projection=model.network.projection[:, 19::-1].copy())
    own = replace(model, network=network, framing=replace(model.framing, window_s=3.0))
    (path := tmp_path / "own.model").write_bytes(own.to_bytes())
    return path


@pytest.mark.parametrize("other", [{"model": "waist"}, {"learner": "bayes"}, ENSEMBLE], ids=str)
def test_a_taught_name_comes_out_under_other_settings_and_back(other):
    changed = marcher().under(**other)
    assert marches(changed)
    assert marches(changed.under())


def test_the_old_models_file_is_not_needed(own_model):
    phone = marcher(model=str(own_model))
    own_model.unlink()
    assert marches(phone.under())


def test_teaching_goes_on_after_a_change_and_a_restart_changes_nothing():
    phone = marcher().under(model="waist")
    phone.do("jogging", 20)
    phone.tag(Tag(phone.now - 20, phone.now, "sprint", teach=True))
    restarted = phone.under(model="waist")
    assert phone.name_for("jogging") == restarted.name_for("jogging") == "sprint"
    assert phone.said == restarted.said
    assert marches(phone)


def test_a_late_tag_reaches_back_across_a_change():
    phone = Phone()
    phone.do("walking", 40)
    phone = phone.under(model="waist")
    phone.do("still", 30)
    phone = phone.under(model="waist")
    assert phone.tag(MARCHING) == []
    assert marches(phone)


@pytest.mark.parametrize("other", [{"model": "waist"}, ENSEMBLE], ids=str)
def test_a_tag_from_before_a_change_can_be_deleted(other):
    phone = marcher().under(**other)
    phone.tag(MARCHING._replace(deleted=True))
    assert "marching" not in phone.do("walking", 20)
    assert phone.stage.snapshot()["recognizer"]["taught"] is None


@pytest.mark.parametrize("other", [{}, ENSEMBLE], ids=str)
def test_what_an_ensemble_was_taught_comes_out_under_other_learners(other):
    phone = marcher(model="waist", learner="inertial-bayes").under(**other)
    assert phone.under(model="waist", learner="inertial-knn").name_for("walking") == "marching"
    assert other or marches(phone)


def test_what_both_a_network_and_an_ensemble_were_taught_is_kept():
    phone = marcher().under(model="waist", learner="inertial-knn")
    phone.do("jogging", 20)
    phone.tag(Tag(phone.now - 20, phone.now, "sprint", teach=True))
    phone = phone.under()
    assert marches(phone)
    assert phone.under(model="waist", learner="inertial-knn").name_for("jogging") == "sprint"


def released_state(digest):
    """The classifier of a wearer who taught `hurrying` to `waist`."""
    snapshots = [unpack(value) for _, value in unpack(RELEASED.read_bytes())["records"]]
    [stages] = (unpack(snapshot["stages"]) for snapshot in snapshots if "stages" in snapshot)
    return {**stages["classifier"], "made_with": {"model": digest}}


@pytest.mark.parametrize("model", [DEFAULT_MODEL, "waist"])
def test_the_first_releases_examples_are_read_by_their_models_digest(model):
    phone = Phone(model=model)
    phone.stage.restore(released_state(load_model("waist").digest))
    phone.now = 300
    assert phone.name_for("jogging") == "hurrying"


def test_the_first_releases_examples_wait_for_a_model_that_is_not_at_hand(tmp_path):
    own = replace(load_model("waist"), min_rate_hz=25)
    (tmp_path / "own.model").write_bytes(own.to_bytes())
    phone = Phone()
    phone.stage.restore(released_state(own.digest))
    phone.now = 300
    assert phone.name_for("jogging") == "jogging"
    assert phone.under(model=str(tmp_path / "own.model")).under().name_for("jogging") == "hurrying"


def test_results_name_the_model_that_labelled_them():
    phone = Phone().under(model="waist")
    phone.do("walking", 5)
    assert {result.labelled_by for result in (*phone.said, phone.episode)} == {
        f"waist@{load_model('waist').digest}"
    }
