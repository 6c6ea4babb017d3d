"""The experiments: that they reproduce what they should, and cannot see what they must not."""

import json

import numpy as np
import pytest

from actistream.errors import InputError
from actistream.routines import Stretch
from actistream_replay.extrasensory import read_extrasensory
from actistream_research.experiments.igts_synthetic import detections, knee_accuracy
from actistream_research.experiments.routines import outcome_of
from actistream_research.experiments.routines_boundaries import tally
from actistream_research.experiments.routines_days import days_of
from actistream_research.experiments.routines_names import VARIANTS, cross_validate
from support.commands import invoke

HEADER = "timestamp,raw_acc:std,label:SITTING,label:FIX_walking,label:EATING,label:SHOPPING\n"


def test_igts_finds_synthetic_transitions_as_precisely_as_published():
    for row in detections("unit power", runs=3, seed=0):
        if row.method.startswith("IGTS"):
            assert (row.precision, row.rmse) == (1, pytest.approx(0, abs=0.005))


def test_rho_beats_the_other_knees_as_published():
    accuracy = knee_accuracy("unit power", runs=10, seed=0)
    assert accuracy.pop("ρ") >= 0.71
    assert max(accuracy.values()) < 0.4


def write_person(path, every_min=1440, lying_about_posture=False):
    """Simulated: three times, half an hour of eating, seated, then one of shopping, on foot."""
    rows = []
    for minute in (time * every_min + n for time in range(3) for n in range(60)):
        shops = int(minute % every_min >= 30)
        walks = shops ^ lying_about_posture
        rows.append(f"{60 * minute},{shops},{1 - walks},{walks},{1 - shops},{shops or ''}\n")
    path.write_text(HEADER + "".join(rows))


@pytest.fixture
def folder(tmp_path):
    write_person(tmp_path / "a.csv")
    write_person(tmp_path / "b.csv", every_min=120)
    return tmp_path


def test_a_persons_micro_activities_owe_nothing_to_their_own_labels(folder):
    honest, _ = days_of(read_extrasensory(folder))
    write_person(folder / "a.csv", lying_about_posture=True)
    lying, _ = days_of(read_extrasensory(folder))
    assert (honest.predicted == honest.person.activity).all()
    assert (lying.predicted == honest.predicted).all()


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_name_seen_only_in_the_fold_held_out_is_never_given(variant):
    frames = np.eye(4)[:, None] if VARIANTS[variant].reads_features else ["ab", "cd", "ef", "gh"]
    stretches = [Stretch(f) for f in frames for _ in range(2)]
    names, folds = list("AABBCCDD"), [0, 0, 1, 1, 2, 2, 3, 3]
    assert cross_validate(VARIANTS[variant], stretches, names, folds) == 0


def test_each_change_is_found_once_and_only_cuts_within_routines_are_false(folder):
    days, _ = days_of(read_extrasensory(folder))
    cuts = [60.0 * minute for minute in (28, 31, 700, 1440 + 45)]
    assert tally(days, cuts) == {"changes": 3, "found": 1, "false": 2}


def test_plain_days_are_named_and_cut_rightly_and_a_single_day_is_left_out(folder):
    done = invoke("evaluate", "routines", folder, "--json")
    [person] = json.loads(done.stdout)["people"]
    assert person["accuracy"]["signal"] == dict.fromkeys(VARIANTS, 1.0) | {"majority": 0.5}
    assert person["boundaries"]["IGTS live, on activities"] == {
        "changes": 3,
        "found": 3,
        "false": 0,
    }
    assert person["live_accuracy"]["live"] == pytest.approx(2 / 3)
    assert "b is left out" in done.stderr


def test_one_class_only_gives_a_result(folder):
    text = (folder / "a.csv").read_text()
    (folder / "a.csv").write_text(text.replace("label:SHOPPING", "label:TALKING"))
    outcome = outcome_of(next(days_of(read_extrasensory(folder))))
    assert (outcome.names, set(outcome.accuracy["signal"].values())) == (1, {1.0})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "cannot be read"),
        (HEADER, "no minute"),
        ("time,x\n1,2\n", "needs timestamp"),
        (HEADER + "1,loud,1,0,1,0\n", "cannot be read"),
        ("timestamp,raw_acc:a,raw_acc:b\n1,2,3\n", "differ in their"),
    ],
)
def test_a_file_that_is_not_extrasensory_is_named(folder, text, message):
    (folder / "c.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_extrasensory(folder)


@pytest.mark.slow
def test_on_real_days_two_tiers_beat_the_majority_class(data, tmp_path):
    for path in sorted((data / "extrasensory").iterdir())[:2]:
        (tmp_path / path.name).symlink_to(path)
    printed = invoke("evaluate", "routines", tmp_path).stdout
    rows = {words[0]: words for line in printed.splitlines() if (words := line.split())}
    assert {"user01", "user02", "sa-td+tp", "IGTS"} <= set(rows)
    assert float(rows["oo"][1]) > float(rows["majority"][1])
