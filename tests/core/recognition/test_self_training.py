"""Learning without tags."""

import numpy as np
import pytest

from actistream.framing import frames_of
from actistream.recognition import load_recognition
from actistream.recognition.self_training import CLUSTERS, clusters_shape, refine
from actistream.records import Activity
from actistream.stages.classifier import Classifier
from actistream.timeline import Timeline
from actistream_replay.readers import open_recordings
from support.recognition import Phone
from support.streams import of_kind

WALKING, STAIRS = 0.01 + 0.98 * np.eye(2)
DOUBT = 0.3 * WALKING + 0.7 * STAIRS
POCKET, HAND = 0, 10


class Clusters:
    """Self-training on frames that are made up, each a place and the network's probabilities."""

    def __init__(self, odds=(1.0, 1.0)):
        self.array, self.odds = np.zeros(clusters_shape(24, 2), np.float32), np.array(odds)

    def see(self, place, probabilities, times=1):
        for _ in range(times):
            refined = probabilities.copy()
            refine(self.array, np.full(24, place, np.int8), self.odds, refined, np.empty(2))
        return refined


def test_earlier_frames_settle_a_doubt_nearby_only():
    clusters = Clusters()
    clusters.see(POCKET, WALKING, 50)
    assert clusters.see(POCKET, DOUBT).argmax() == WALKING.argmax()
    assert clusters.see(HAND, DOUBT) == pytest.approx(DOUBT, abs=0.001)


def test_a_sure_network_is_not_overruled_on_a_frame_that_differs():
    clusters = Clusters()
    clusters.see(POCKET, WALKING, 500)
    assert clusters.see(POCKET + 3, STAIRS).argmax() == STAIRS.argmax()


def test_repeating_a_doubt_makes_it_no_surer():
    assert Clusters().see(POCKET, DOUBT, 1000) == pytest.approx(DOUBT, abs=0.02)


def test_the_models_prior_is_not_counted_twice():
    even = np.array([0.52, 0.48])
    assert Clusters().see(POCKET, even, 50).argmax() == WALKING.argmax()
    assert Clusters(odds=(1, 0.5)).see(POCKET, even, 50).argmax() == STAIRS.argmax()


def test_a_habit_outlasts_many_odd_frames():
    clusters = Clusters()
    clusters.see(POCKET, WALKING, 50)
    for place in range(3 * CLUSTERS):
        clusters.see(20 + 6 * (place % 18) - 140 * (place // 18 % 2), STAIRS)
    assert clusters.see(POCKET, DOUBT).argmax() == WALKING.argmax()


def test_no_adapt_learns_nothing_without_tags():
    adapting, frozen = Phone(), Phone(adapt=False)
    for phone in (adapting, frozen):
        phone.do("walking", 30)
    assert adapting.counts["pseudo_labels", "accepted"] > 20
    assert not frozen.counts


def test_a_gait_that_always_leans_towards_climbing_is_evened_out(data):
    """Real frames, with every gait moved most of the way from the usual walk to the usual climb."""
    [recording] = open_recordings([data / "hapt/acc_exp01_user01.txt"])
    model, right = load_recognition("waist").model, []
    gaits = [model.activities[gait] for gait in model.gaits]
    walk, climb = (model.gait_means[gaits.index(name)] for name in ("walking", "walking_upstairs"))
    frames = frames_of(recording.samples, model.framing)
    tags = map(Timeline(recording.tags).at, (frames.start + frames.end) / 2)
    truth = np.array([tag.activity if tag else "" for tag in tags])
    moving = np.isin(truth, gaits)
    frames.values[moving] += 0.7 * (climb - walk)
    for adapt in (False, True):
        results = Classifier(load_recognition("waist", adapt=adapt)).process([frames])
        said = np.array([frame.activity for frame in of_kind(results, Activity)])
        right.append((said == truth)[moving].mean())
    assert right[0] + 0.05 < right[1]
