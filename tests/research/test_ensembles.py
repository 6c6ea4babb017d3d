"""`actistream evaluate ensembles`."""

import json
from dataclasses import replace

import pytest

from actistream.errors import InputError
from actistream.records import Tag
from actistream_research.experiments.corpus import Corpus
from actistream_research.experiments.ensembles import PUBLISHED_PERCENT, leave_out
from actistream_research.experiments.ensembles_windows import Windowings
from support.commands import invoke
from support.wearers import wearer, write_wearers


def tagged(number, *tags):
    return replace(wearer(number, 12), tags=tuple(Tag(*tag) for tag in tags))


def test_the_lenient_rule_forgives_what_the_strict_one_does_not():
    """Windows  |---a---|---b---|-none--|
    Tags     |a|----b----|     |-b---|
    """
    people = [tagged(n, (0, 1, "a"), (1, 6, "b"), (9, 12, "b")) for n in range(2)]
    windowed = Windowings(Corpus.of(people)).disjoint
    accuracy = windowed.score(windowed.of_person(1), ["a", "b", None])
    assert accuracy == pytest.approx((2 / 3, 3 / 9))


def test_untagged_signal_can_be_cut_out_and_perfect_segments_stay_apart():
    people = [tagged(n, (0, 2, "a"), (3, 5, "a"), (8, 12, "b")) for n in range(2)]
    windowings = Windowings(Corpus.of(people), keep_untagged=False)
    assert windowings.disjoint.score(windowings.disjoint.of_person(1), ["a", "b"]) == (1, 1)
    assert len(windowings.perfect.of_person(1)) == 3


def test_nothing_is_learned_from_the_person_left_out():
    people = [tagged(n, (0, 12, f"only {n} does this")) for n in range(3)]
    measured = leave_out(Windowings(Corpus.of(people)), 1, [2, 3, 4, 5])
    assert list(measured) == list(PUBLISHED_PERCENT)
    assert set(measured.values()) == {(0, 0)}


def test_a_person_with_too_little_signal_is_named():
    with pytest.raises(InputError, match="person1"):
        leave_out(Windowings(Corpus.of([wearer(0), wearer(1, 2)])), 1, [3])


def test_the_tables_stand_beside_the_published_figures(tmp_path):
    done = invoke("evaluate", "ensembles", write_wearers(tmp_path, 2, 60), "--people=1")
    assert "10 features; leaving out 1 of 2 people" in done.stderr
    for text in ("Table 2", "Table 3", "Table 4", "Table 5", "84.63", "+0.18", "Strict"):
        assert text in done.stdout


def test_a_saved_model_serves_the_live_learners(tmp_path):
    folder, model = write_wearers(tmp_path, 2, 60), tmp_path / "mine.ensembles"
    invoke("evaluate", "ensembles", folder, "--save-model", model)
    done = invoke(
        "analyze", folder / "person0.csv", "--model", model, "--learner=dynamic", "--json"
    )
    found = {frame["activity"] for frame in json.loads(done.stdout)["frames"]}
    assert found == {"still", "walking", "jogging"}


@pytest.mark.slow
def test_the_first_person_of_hapt_scores_as_measured(data):
    done = invoke("evaluate", "ensembles", data / "hapt", "--people=1", "--tables=3", "--json")
    found = json.loads(done.stdout)
    assert found["features"] == 20
    last = found["cells"][-1]
    assert (last["classifier"], last["published"]) == ("Confidence", 0.8541)
    assert last["lenient"] == pytest.approx(0.92, abs=0.02)
    assert last["strict"] < last["lenient"]
