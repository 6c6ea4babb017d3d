"""`actistream train` and `actistream evaluate models` on a user's own, here simulated, files."""

import json
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from actistream.errors import InputError
from actistream.recognition.model import load_model
from actistream.recognition.network import Network
from actistream.recognition.training import Vocabulary, fit, session_of
from actistream.recognition.training.holdout import _split_in_time
from actistream.recognition.training.sequences import SequenceSampler
from actistream.records import Tag
from actistream_replay.readers import open_recordings
from actistream_replay.simulator import simulate
from actistream_research.experiments.placements import thinned
from support.commands import invoke
from support.recordings import write_csv
from support.wearers import wearer

WORDS = {"still": "Desk [red]", "walking": "stroll", "jogging": "löpning"}
QUICK = "--effort=0.2"


def in_own_words(recording):
    tags = tuple(tag._replace(activity=WORDS[tag.activity]) for tag in recording.tags)
    return replace(recording, tags=tags)


@pytest.fixture(scope="module")
def people(tmp_path_factory):
    folder = tmp_path_factory.mktemp("people")
    for number in range(4):
        write_csv(in_own_words(wearer(number)), folder / f"person{number}.csv")
    return folder


@pytest.fixture
def output(tmp_path):
    return tmp_path / "my.model"


def trained(output, *arguments):
    return json.loads(invoke("train", *arguments, QUICK, "--output", output, "--json").stdout)


def accuracy_on(recording, model, folder):
    path = write_csv(recording, folder / "stranger.csv")
    return json.loads(invoke("analyze", path, "--model", model, "--json").stdout)["scores"][
        "accuracy"
    ]


@pytest.mark.slow
def test_a_model_of_own_names_is_scored_on_a_person_held_out_and_works(people, output, tmp_path):
    text = invoke("train", people, QUICK, "--output", output).stdout
    assert all(name in text for name in WORDS.values())
    assert "Held out: person" in text
    assert float(text.split("Held-out accuracy ")[1][:5]) > 0.9
    assert accuracy_on(in_own_words(wearer(9)), output, tmp_path) > 0.9


@pytest.mark.slow
def test_the_seed_decides_the_model(people, output):
    digests = []
    for seed in (1, 1, 2):
        invoke("train", people, "--effort=0.01", "--seed", seed, "--output", output)
        digests.append(load_model(str(output)).digest)
    assert digests[0] == digests[1] != digests[2]


def test_odds_multiply_an_activitys_odds(people, output):
    odds = []
    for factor in (1, 3):
        invoke("train", people, "--effort=0.01", f"--odds=stroll={factor}", "--output", output)
        network = load_model(str(output)).network
        (desk, _, stroll), *_ = network.read(network.centre[None], network.blank_memory())[0]
        odds.append(stroll / desk)
    assert odds[1] / odds[0] == pytest.approx(3, rel=1e-4)


@pytest.mark.slow
def test_the_score_is_of_data_that_was_not_learned(tmp_path, output):
    """Each person uses the words in another way, so only a leak could score well."""
    for number, order in enumerate(("abc", "bca", "cab")):
        person = wearer(number)
        tags = tuple(tag._replace(activity=order[n % 3]) for n, tag in enumerate(person.tags))
        write_csv(replace(person, tags=tags), tmp_path / f"{number}.csv")
    score = trained(output, tmp_path)["held_out"]
    assert score["accuracy"] < 0.15
    assert np.sum(score["confusion"]) == pytest.approx(117)


@pytest.mark.slow
def test_one_file_for_each_activity_still_teaches_changes(tmp_path, output):
    for activity in WORDS:
        write_csv(wearer(0, 60, [(activity, 60)]), tmp_path / f"{activity}.csv")
    score = trained(output, tmp_path)["held_out"]
    assert (score["people"], score["accuracy"] > 0.9) == ([], True)
    assert accuracy_on(wearer(5), output, tmp_path) > 0.9


def test_a_split_in_time_keeps_asked_windows_clear_of_what_is_learned():
    session = session_of(wearer(0, 60), list(WORDS))
    taught, (asked,) = _split_in_time(session, window=100)
    assert np.bincount(asked.labels + 1)[1:] == pytest.approx([250] * 3, abs=1)
    assert [len(bout.labels) for bout in taught.bouts] == pytest.approx([700, 650, 650], abs=2)


@pytest.mark.slow
def test_activities_can_be_chosen_and_merged(people, output):
    flags = "--rename=stroll=moving", "--rename=l*=moving", "--activities=moving, Desk [red]"
    assert trained(output, people, *flags)["activities"] == ["moving", "Desk [red]"]


@pytest.mark.parametrize(
    "flags",
    [
        ("--window-s=0.5", "--overlap=90", "--features=classic"),
        ("--window-s=24", "--overlap=0", "--any-orientation"),
    ],
)
def test_the_sweeps_extremes_train_and_run(flags, tmp_path, output):
    path = write_csv(wearer(0, 240, [("still", 60), ("jogging", 60)]), tmp_path / "a.csv")
    invoke("train", path, *flags, "--effort=0.1", "--output", output)
    assert accuracy_on(wearer(1, 240, [("still", 120), ("jogging", 120)]), output, tmp_path) > 0.8


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("--activities=stroll,swim", "nothing is tagged 'swim'; the tags name Desk"),
        ("--activities=stroll", "needs 2 to 90 activities, not 1"),
        ("--rename=swim=stroll", "no tag matches 'swim'"),
        ("--rename=stroll", "takes OLD=NEW"),
        ("--odds=swim=2", "odds are given for 'swim'"),
        ("--odds=stroll=often", "'often' is no number"),
        ("--odds=stroll=0", "--odds must be from"),
        ("--features=wavelets", "use motion"),
        ("--window-s=nan", "--window-s must be from"),
        ("--window-s=50", "only 0 s of signal|less than one window"),
        ("--overlap=100", "--overlap must be from"),
        ("--seed=-1", "--seed must be from"),
    ],
)
def test_bad_options_name_their_cause_and_leave_the_old_model(people, output, flag, message):
    output.write_text("old")
    with pytest.raises(InputError, match=message):
        invoke("train", people / "person0.csv", flag, "--output", output)
    assert [path.read_text() for path in output.parent.iterdir()] == ["old"]


def test_missing_or_misplaced_tags_are_explained(tmp_path, output):
    path = write_csv(replace(wearer(0), tags=()), tmp_path / "a.csv")
    with pytest.raises(InputError, match=r"there are no tags.*NAME\.tags\.csv"):
        invoke("train", path, "--output", output)
    write_csv(replace(wearer(0), tags=(Tag(0, 60, "a"), Tag(500, 600, "b"))), path)
    with pytest.raises(InputError, match="only 0 s of signal is tagged 'b'"):
        invoke("train", path, "--output", output)


@pytest.mark.slow
def test_evaluate_scores_each_person_with_a_model_of_the_others(people):
    flags = "--folds=2", "--conditions=frozen,wrong-tags", "--json"
    (figures,) = json.loads(invoke("evaluate", "models", people, QUICK, *flags).stdout).values()
    assert figures["frozen"]["accuracy"] > 0.9
    assert figures["wrong-tags"]["worst_gain_points"] > -10
    assert figures["wrong-tags"]["lag_p95_s"] < 2.1


def test_evaluate_prints_a_table_for_a_given_model(tmp_path):
    path = write_csv(simulate(0, 120), tmp_path / "a.csv")
    text = invoke("evaluate", "models", path, "--model=anywhere").stdout
    assert all(word in text for word in ("frozen", "adapting", "ECE"))


def test_a_sequence_changes_posture_only_through_a_transition(data):
    (recording,) = open_recordings([data / "hapt/acc_exp01_user01.txt"])
    vocabulary = Vocabulary.of(tag.activity for tag in recording.tags)
    names = [*vocabulary.meanings, "untagged"]
    sampler = SequenceSampler(session_of(recording, names[:-1]).bouts, vocabulary, 3.8, turn=False)
    labels = sampler.sample(200_000, np.random.default_rng(0)).labels
    pairs = {(names[a], names[b]) for a, b in pairwise(labels) if a != b}
    assert {("walking", "standing"), ("standing", "walking_upstairs")} <= pairs
    assert {after for before, after in pairs if before == "sitting"} == {
        "sit_to_stand",
        "sit_to_lie",
    }


def test_the_gradients_are_those_of_the_live_network():
    rng = np.random.default_rng(0)
    layers = fit._initial_layers(5, 3, rng)
    inputs, wanted = rng.normal(size=(12, 5)).astype("f4"), rng.dirichlet([1] * 3, 12).astype("f4")
    kept = np.ones((12, fit.FIRST + fit.SECOND), "f4")
    slopes = fit.gradients(layers, inputs, wanted, np.ones(12, "f4"), kept, frames=6)

    def loss(layers):
        network = Network(np.zeros(5, "f4"), np.ones(5, "f4"), *layers, np.zeros((6, 1), "f4"))
        sequences = [
            network.read(story, network.blank_memory())[0] for story in np.split(inputs, 2)
        ]
        return -(wanted * np.log(np.vstack(sequences))).sum()

    for name, slope in slopes._asdict().items():
        step, layer = slope * np.float32(0.003 / np.linalg.norm(slope)), getattr(layers, name)
        rise = loss(layers._replace(**{name: layer + step})) - loss(
            layers._replace(**{name: layer - step})
        )
        assert rise == pytest.approx(2 * (step * slope).sum(), rel=0.02), name


@pytest.mark.slow
def test_an_everyday_model_is_scored_on_a_folder_and_holds_at_ten_hz(tmp_path, output):
    for number, name in enumerate(("ann", "bo", "cy")):
        (folder := tmp_path / "people" / name).mkdir(parents=True)
        for activity in WORDS:
            write_csv(wearer(number, 30, [(activity, 30)]), folder / f"pocket__{activity}.csv")
    score = trained(output, tmp_path / "people", "--everyday", "--features=stride")["held_out"]
    assert score["people"] in (["ann"], ["bo"], ["cy"])
    assert load_model(str(output)).min_rate_hz == 10
    stranger = simulate(5, 120, [(activity, 20) for activity in WORDS])
    slow = replace(stranger, samples=thinned(stranger.samples, 10))
    assert accuracy_on(slow, output, tmp_path) > 0.9
