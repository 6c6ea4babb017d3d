"""Learning without tags, and its guard."""

import numpy as np

from actistream.recognition.gait_offset import GaitOffset
from actistream.recognition.history import History
from actistream.recognition.model import load_model
from actistream.recognition.parzen import ParzenClassifier
from actistream.recognition.self_training import SelfTraining
from actistream.recognition.training import session_of
from actistream.records import Count, Segment
from actistream_replay.readers import open_recordings
from support.recognition import Phone

STILL, WALKING, JOGGING, STAIRS = np.eye(4)
HERE, THERE, FAR = (np.full(24, place, np.int8) for place in (0, 12, -100))


class Trainer:
    """Self-training on frames that are made up, each a place and the network's probabilities."""

    def __init__(self):
        self.history, self.now = History(1.0, 24), 0
        self.training = SelfTraining(load_model("anywhere"), ParzenClassifier, self.history)

    def segment(self, place, *probabilities):
        start = self.now
        for each in probabilities * (20 // len(probabilities)):
            self.history.add(self.now + 0.5, place, each)
            self.now += 1
        return self.training.learn(Segment(start, self.now, self.now, self.now, (), "", 0.0))


def test_a_segments_majority_corrects_later_doubts_nearby_only():
    trainer, doubt = Trainer(), 0.3 * WALKING + 0.7 * STAIRS
    assert trainer.segment(HERE, WALKING, WALKING, doubt, WALKING) == [
        Count("pseudo_labels", "accepted", 12)
    ]
    trainer.segment(THERE, STAIRS)
    assert trainer.training.refine(doubt, HERE).argmax() == WALKING.argmax()
    assert np.allclose(trainer.training.refine(doubt, FAR), doubt, atol=0.01)


def test_a_sure_network_is_not_overruled_and_an_unseen_activity_keeps_its_chance():
    trainer = Trainer()
    trainer.segment(HERE, WALKING)
    trainer.segment(THERE, STAIRS)
    sure = 0.04 * WALKING + 0.96 * STAIRS
    assert trainer.training.refine(sure, HERE).argmax() == STAIRS.argmax()
    assert trainer.training.refine(0.4 * WALKING + 0.6 * JOGGING, HERE) @ JOGGING == 0.6


def test_a_segment_that_the_network_half_doubts_still_teaches():
    trainer, doubt = Trainer(), 0.3 * WALKING + 0.7 * STAIRS
    trainer.segment(HERE, WALKING, WALKING, doubt, WALKING, doubt)
    trainer.segment(THERE, STAIRS)
    assert trainer.training.refine(doubt, HERE).argmax() == WALKING.argmax()


def test_a_mixed_segment_teaches_nothing():
    trainer = Trainer()
    assert trainer.segment(HERE, STILL, WALKING, JOGGING, STAIRS) == [
        Count("pseudo_labels", "unsure", 12)
    ]
    assert trainer.training.snapshot()["examples"]["names"] == []


def test_straying_too_often_from_the_frozen_model_undoes_self_training():
    trainer, doubt = Trainer(), 0.3 * WALKING + 0.7 * STAIRS
    trainer.segment(HERE, WALKING)
    trainer.segment(THERE, STAIRS)
    training = trainer.training
    for frame in range(3000):
        assert training.guard(doubt, WALKING if frame % 10 == 0 else STAIRS) == []
    said = [training.guard(doubt, training.refine(doubt, HERE)) for _ in range(100)]
    assert [count for counts in said for count in counts] == [
        Count("pseudo_labels", "forgotten", 24)
    ]
    assert training.refine(doubt, HERE) is doubt


def test_no_adapt_learns_nothing_without_tags():
    adapting, frozen = Phone(), Phone(adapt=False)
    for phone in (adapting, frozen):
        phone.do("walking", 30)
    assert adapting.counts == {("pseudo_labels", "accepted"): 12}
    assert not frozen.counts


def test_a_gait_that_always_leans_towards_climbing_is_evened_out(data):
    """Real frames, with every gait moved most of the way from the usual walk to the usual climb."""
    model = load_model("waist")
    names = ("walking", "walking_upstairs")
    walk, climb = (list(model.gaits).index(model.activities.index(name)) for name in names)
    [recording] = open_recordings([data / "hapt/acc_exp01_user01.txt"])
    [take] = session_of(recording, model.activities).takes
    features, labels = take.frames(model.framing)
    moving = np.isin(labels, model.gaits)
    features[moving] += 0.7 * (model.gait_means[climb] - model.gait_means[walk])
    frozen = model.network.read(features, model.network.blank_memory())[0]
    offset = GaitOffset(model)
    for _ in range(2):
        evened = np.array(list(map(offset.reread, features, frozen)))
    right = [(p.argmax(axis=1) == labels)[moving].mean() for p in (frozen, evened)]
    assert right[0] + 0.05 < right[1]
