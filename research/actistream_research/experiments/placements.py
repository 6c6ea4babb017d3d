"""Scores a model for each data set, placement and activity, so that none can hide another."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from statistics import fmean
from typing import NamedTuple

import numpy as np

from actistream.evaluation import score
from actistream.feed import inputs_of
from actistream.recognition.calibration import calibration_error
from actistream.records import Samples
from actistream.results import collect
from actistream.stages import Pipeline, StageFactory
from actistream.timeline import Timeline
from actistream_replay.people import placement_of
from actistream_replay.recording import Recording
from actistream_research.experiments.models import intervals_of

GAITS = ("walking", "jogging", "stairs")
SURE = 0.9


class Group(NamedTuple):
    """The time tagged with one activity, at one placement, in one data set."""

    activity: str
    data_set: str
    placement: str


@dataclass
class Answers:
    """What the model said of a group: the seconds under each label, and each frame's label."""

    seconds: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    frames: list[tuple[str, float]] = field(default_factory=list)
    people: set[str] = field(default_factory=set)

    @property
    def total_s(self) -> float:
        return sum(self.seconds.values())

    def share(self, labels: Collection[str]) -> float:
        return sum(self.seconds.get(label, 0) for label in labels) / self.total_s

    def sure_share(self, labels: Collection[str]) -> float:
        sure = sum(label in labels and confidence >= SURE for label, confidence in self.frames)
        return sure / max(len(self.frames), 1)


def answers_by_group(
    recordings: Iterable[tuple[str, Recording]],
    meanings: Mapping[str, str],
    factory: StageFactory,
    rate_hz: float | None = None,
) -> dict[Group, Answers]:
    """Run each recording, given with its data set's name, as a new device.

    Args:
        recordings: Tagged recordings.
        meanings: The model's word for each tag name. Other tags are left out.
        factory: The stages.
        rate_hz: If given, recordings are first thinned to this rate.
    """
    groups: dict[Group, Answers] = {}
    for data_set, recording in recordings:
        samples = thinned(recording.samples, rate_hz) if rate_hz else recording.samples
        results = collect(Pipeline(factory).run(inputs_of(samples, batch_s=60)))
        tags = [
            tag._replace(activity=meanings[tag.activity])
            for tag in intervals_of(recording)
            if tag.activity in meanings
        ]
        place = data_set, placement_of(recording)
        confusion = score(tags, results.episodes, results.activities).confusion
        for (tagged, said), seconds in confusion.items():
            answers = groups.setdefault(Group(tagged, *place), Answers())
            answers.seconds[said] += seconds
            answers.people.add(recording.person)
        truth = Timeline(tags)
        for frame in results.activities:
            tag = truth.at((frame.start + frame.end) / 2)
            if tag and (group := Group(tag.activity, *place)) in groups:
                groups[group].frames.append((frame.activity, frame.confidence))
    return dict(sorted(groups.items()))


def thinned(samples: Samples, rate_hz: float) -> Samples:
    """The first sample of each period, unfiltered, as a phone gives when asked for that rate."""
    periods = np.floor((samples.time - samples.time[0]) * rate_hz + 1e-6)
    kept = np.diff(periods, prepend=-1) != 0
    return Samples(samples.time[kept], samples.values[kept])


def summary_of(groups: Mapping[Group, Answers]) -> dict[str, dict[str, float]]:
    """For each activity, means over its groups, and the recall of its worst."""
    summary = {}
    for activity in dict.fromkeys(group.activity for group in groups):
        own = [answers for group, answers in groups.items() if group.activity == activity]
        recalls, wrong = [answers.share([activity]) for answers in own], set(GAITS) - {activity}
        summary[activity] = {
            "recall": fmean(recalls),
            "worst_recall": min(recalls),
            "wrong_gait": fmean(answers.share(wrong) for answers in own),
            "sure_of_wrong_gait": fmean(answers.sure_share(wrong) for answers in own),
        }
    return summary


def calibration_of(groups: Mapping[Group, Answers]) -> float | None:
    """The calibration error of all the frames together."""
    frames = [
        (confidence, label == group.activity)
        for group, answers in groups.items()
        for label, confidence in answers.frames
    ]
    return calibration_error(*zip(*frames, strict=True)) if frames else None
