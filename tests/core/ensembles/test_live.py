"""The ensembles as a wearer's learner. The signal is simulated, so no figure here is accuracy."""

import hashlib
import os
from collections import Counter

import numpy as np
import pytest

from actistream.errors import InputError, StateError
from actistream.framing import frames_of
from actistream.recognition import load_recognition
from actistream.recognition.base import MAX_ACTIVITIES
from actistream.recognition.ensembles import ENSEMBLES, training_log
from actistream.recognition.ensembles import model as model_file
from actistream.recognition.ensembles.windows import DynamicWindows
from actistream.recognition.model import DEFAULT_MODEL
from actistream.records import Activity, Count, End, Notice, Refusal, Samples, Tag
from actistream.state import pack, unpack
from actistream.timeline import Timeline
from actistream_research.experiments.corpus import Corpus
from actistream_research.experiments.ensembles import fit_model
from actistream_research.experiments.ensembles_windows import Windowings
from support import run
from support.streams import of_kind
from support.wearers import wearer, write_wearers

END = End(1e4, 1e4, "finished")
STAIRS = (("stairs", 60),)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("ensembles") / "simulated.ensembles"
    fit_model(Windowings(Corpus.of(wearer(n, gyroscope=True) for n in (1, 2)))).save(path)
    return path


@pytest.fixture
def start(model):
    """Gives a new recognizer, and the frames that it wants of some samples."""

    def start(samples, learner="confidence", adapt=True):
        recognition = load_recognition(str(model), learner, adapt)
        return recognition.recognizer(), frames_of(samples, recognition.framing)

    return start


def labels(results):
    return Counter(result.activity for result in of_kind(results, Activity))


def counted(results, name):
    return sum(count.amount for count in of_kind(results, Count) if count.name == name)


@pytest.mark.parametrize("gyroscope", [True, False])
@pytest.mark.parametrize("learner", ENSEMBLES)
def test_every_frame_gets_one_label_in_order(start, learner, gyroscope):
    person = wearer(0, 60, gyroscope=gyroscope)
    recognizer, frames = start(person.samples, learner)
    found = of_kind(recognizer.push(frames) + recognizer.flush(END), Activity)
    assert [activity.start for activity in found] == frames.start.tolist()
    assert all(a.end <= a.decided_at and 0 <= a.confidence <= 1 + 1e-9 for a in found)
    truth = Timeline(person.tags)
    assert np.mean([a.activity == truth.at((a.start + a.end) / 2).activity for a in found]) > 0.8


def test_live_dynamic_windows_are_those_of_the_experiment(start):
    person = wearer(0, 60, gyroscope=True)
    _, frames = start(person.samples, "dynamic")
    cutter = DynamicWindows()
    windows = [
        w for start, end, _, row in zip(*frames, strict=True) for w in cutter.push(start, end, row)
    ]
    offline = Windowings(Corpus.of([person, wearer(1, 60, gyroscope=True)])).dynamic
    live = [window.row for window in windows + cutter.flush()]
    assert len(live) > 50
    assert np.array_equal(live, offline.rows[offline.of_person(0)])


@pytest.mark.parametrize("adapt", [True, False])
def test_it_learns_without_tags_only_if_allowed(start, adapt):
    recognizer, frames = start(wearer(0, 60).samples, adapt=adapt)
    assert (counted(recognizer.push(frames), "pseudo_labels") > 0) == adapt


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize("teach", [False, True])
def test_a_tag_teaches_a_new_activity_but_only_if_it_may(start, teach, late):
    recognizer, frames = start(wearer(0, 60, STAIRS).samples, adapt=False)
    before = recognizer.push(frames.rows(0, 30)) if late else []
    recognizer.teach(Tag(0, 37, "climbing", teach=teach))
    before = before or recognizer.push(frames.rows(0, 30))
    assert before[0].activity != "climbing"
    assert (labels(recognizer.push(frames.rows(30))).most_common()[0][0] == "climbing") == teach


def test_a_tag_can_be_repeated_corrected_and_withdrawn(start):
    recognizer, frames = start(wearer(0, 60, STAIRS).samples, adapt=False)
    recognizer.push(frames.rows(0, 30))
    wrong = Tag(0, None, "wrong", teach=True)
    assert counted(recognizer.teach(wrong), "frames_taught") == 30
    assert recognizer.teach(wrong) == []
    recognizer.teach(Tag(0, 37, "right", teach=True))
    assert set(labels(recognizer.push(frames.rows(30, 35)))) == {"right"}
    recognizer.teach(Tag(0, 37, "right", teach=False))
    assert not {"right", "wrong"} & set(labels(recognizer.push(frames.rows(35))))


def test_a_name_past_the_cap_is_refused_with_the_reason(start):
    recognizer, _ = start(wearer(0, 5).samples)
    for n in range(MAX_ACTIVITIES):
        assert recognizer.teach(Tag(n, None, f"name {n}", teach=True)) == []
    (refusal,) = recognizer.teach(tag := Tag(50, None, "one more", teach=True))
    assert refusal.tag is tag
    assert str(MAX_ACTIVITIES) in refusal.reason
    for known in ("name 0", "walking"):
        assert not of_kind(recognizer.teach(Tag(60, None, known, teach=True)), Refusal)


@pytest.mark.parametrize("learner", ["confidence", "dynamic"])
def test_batches_and_snapshots_change_nothing(start, learner, monkeypatch):
    """With a log that overflows, a gyroscope that drops out, and tags early and late."""
    monkeypatch.setattr(training_log, "CAPACITY", 20)
    monkeypatch.setattr(training_log, "_DROPPED_AT_ONCE", 15)
    time, values = wearer(0, 60, gyroscope=True).samples
    values[1500:2000, 3:] = np.nan
    samples = Samples(time, values)
    recognizer, frames = start(samples, learner)
    half = len(frames.start) // 2
    tags = [Tag(3, 12, "resting", teach=True), Tag(45, 50, "running", teach=True)]
    expected = recognizer.push(frames.rows(0, half))
    expected += [result for tag in tags for result in recognizer.teach(tag)]
    expected += recognizer.push(frames.rows(half)) + recognizer.flush(END)

    found, (recognizer, _) = [], start(samples, learner)
    for row in range(len(frames.start)):
        if row == half:
            found += [result for tag in tags for result in recognizer.teach(tag)]
        if row % (half // 3) == 1:
            stored, (recognizer, _) = pack(recognizer.snapshot()), start(samples, learner)
            recognizer.restore(unpack(stored))
        found += recognizer.push(frames.rows(row, row + 1))
    assert found + recognizer.flush(END) == expected
    assert counted(expected, "frames_taught") + counted(expected, "pseudo_labels") > 20


def test_state_is_bounded_and_tags_outlast_guesses(start):
    recognizer, frames = start(wearer(0, 1500, gyroscope=True).samples, "inertial-tree")
    recognizer.teach(Tag(0, 10, "resting", teach=True))
    assert counted(recognizer.push(frames), "pseudo_labels") > 2 * training_log.CAPACITY
    state = recognizer.snapshot()
    assert len(state["ensemble"]["rows"]) <= training_log.CAPACITY
    assert "resting" in state["ensemble"]["names"]
    assert len(pack(state)) < 55_000


def test_one_wearer_never_affects_another(model):
    recognition = load_recognition(str(model), "confidence")
    frames = frames_of(wearer(0, 30).samples, recognition.framing)
    expected, other = recognition.recognizer().push(frames), recognition.recognizer()
    other.teach(Tag(0, None, "something else", teach=True))
    assert other.push(frames) != expected
    assert recognition.recognizer().push(frames) == expected


@pytest.mark.slow
def test_the_shipped_model_gives_the_same_results_in_every_process(tmp_path):
    arguments = "analyze", write_wearers(tmp_path, 1, 40), "--learner=democratic", "--json"
    first, second = (run(*arguments, env=os.environ | {"PYTHONHASHSEED": s}).stdout for s in "12")
    assert first == second
    assert '"confidence"' in first


@pytest.mark.parametrize(("name", "codes"), [("waist", []), (DEFAULT_MODEL, ["waist_only"])])
def test_it_warns_once_of_what_it_was_not_made_for(name, codes):
    recognition = load_recognition(name, "inertial-tree")
    frames = frames_of(wearer(0, 40).samples, recognition.framing)
    assert [n.code for n in of_kind(recognition.recognizer().push(frames), Notice)] == codes


def test_the_shipped_model_knows_twelve_activities():
    shipped = model_file.load_ensemble_model("waist")
    assert len(shipped.fixed.mixtures) == len(shipped.dynamic.mixtures) == 12


def with_checksum(state):
    return b"actistream ensembles" + hashlib.sha256(pack(state)).digest() + pack(state)


@pytest.mark.parametrize(
    ("spoil", "error", "message"),
    [
        (lambda data: data[:-1], StateError, "damaged"),
        (lambda data: data[:99] + bytes(8) + data[107:], StateError, "damaged"),
        (lambda data: with_checksum({"format": 2}), StateError, "newer version"),
        (lambda data: with_checksum({"format": 1, "fixed": {"a": [1]}}), StateError, "damaged"),
        (lambda data: b"actistream model" + data, InputError, "--save-model"),
    ],
)
def test_an_unfit_model_gets_a_clear_error(model, tmp_path, spoil, error, message):
    (tmp_path / "unfit").write_bytes(spoil(model.read_bytes()))
    with pytest.raises(error, match=message):
        load_recognition(str(tmp_path / "unfit"), "confidence")
