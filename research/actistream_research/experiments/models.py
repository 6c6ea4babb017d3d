"""Scores a model through the whole pipeline, wearer by wearer, under several conditions."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

from actistream.evaluation import Tallies, score
from actistream.feed import inputs_of
from actistream.recognition.calibration import calibration_error
from actistream.records import Activity, Samples, Tag
from actistream.results import collect
from actistream.stages import Pipeline, Settings, StageFactory
from actistream.timeline import Timeline
from actistream_replay.recording import Recording

_FIRST_MINUTE_S = 65.0
_WRONG_EVERY = 3
_PAUSE_S = 60.0


class Case(NamedTuple):
    """A recording's samples, the tags that teach, and the tags that score."""

    samples: Samples
    lessons: Sequence[Tag]
    truth: Sequence[Tag]


Prepare = Callable[[Recording, list[Tag], np.random.Generator], Case]
"""Takes a recording and its tags in the model's own words."""


def _as_recorded(recording: Recording, tags: list[Tag], rng: np.random.Generator) -> Case:
    return Case(recording.samples, (), tags)


def _turned(recording: Recording, tags: list[Tag], rng: np.random.Generator) -> Case:
    time, values = recording.samples
    turn = Rotation.from_quat(rng.normal(size=4)).as_matrix()
    return Case(Samples(time, values[:, :3] @ turn), (), tags)


def _weightless(recording: Recording, tags: list[Tag], rng: np.random.Generator) -> Case:
    time, values = recording.samples
    two_seconds = max(round(2 / np.nanmedian(np.diff(time))), 1)
    gravity = uniform_filter1d(np.nan_to_num(values[:, :3]), two_seconds, axis=0)
    return Case(Samples(time, values[:, :3] - gravity), (), tags)


def _first_minute(recording: Recording, tags: list[Tag], rng: np.random.Generator) -> Case:
    """Names stay as tagged, new ones included, and only their later bouts are scored."""
    tags, limit = intervals_of(recording), recording.origin + _FIRST_MINUTE_S
    lessons = [tag for tag in tags if tag.end is not None and tag.end <= limit]
    names = {tag.activity for tag in lessons}
    return Case(
        recording.samples, lessons, [t for t in tags[len(lessons) :] if t.activity in names]
    )


def _all_tags(recording: Recording, tags: list[Tag], rng: np.random.Generator) -> Case:
    return Case(recording.samples, tags, tags)


def _wrong_tags(recording: Recording, tags: list[Tag], rng: np.random.Generator) -> Case:
    names = sorted({tag.activity for tag in tags})
    lessons = [
        tag._replace(activity=str(rng.choice([name for name in names if name != tag.activity])))
        if len(names) > 1 and number % _WRONG_EVERY == 1
        else tag
        for number, tag in enumerate(tags)
    ]
    return Case(recording.samples, lessons, tags)


CONDITIONS: dict[str, Prepare] = {
    "frozen": _as_recorded,
    "adapting": _as_recorded,
    "turned": _turned,
    "no-gravity": _weightless,
    "first-minute": _first_minute,
    "all-tags": _all_tags,
    "wrong-tags": _wrong_tags,
}


@dataclass
class Outcome:
    """What a condition gave: a sheet for each person, and the frames whose centre was tagged."""

    sheets: defaultdict[str, Tallies] = field(default_factory=lambda: defaultdict(Tallies))
    frames: list[tuple[Activity, str]] = field(default_factory=list)

    def accuracies(self) -> dict[str, float]:
        return {person: _accuracy(s) for person, s in self.sheets.items() if s.confusion}

    def figures(self) -> dict[str, float | None]:
        if not self.frames:
            return {}
        sheet = sum(self.sheets.values(), Tallies())
        right = [frame.activity == tagged for frame, tagged in self.frames]
        lags = [frame.decided_at - (frame.start + frame.end) / 2 for frame, _ in self.frames]
        return {
            "accuracy": _accuracy(sheet),
            "macro_f1": _macro_f1(sheet),
            "calibration_error": calibration_error([f.confidence for f, _ in self.frames], right),
            "lag_p95_s": float(np.percentile(lags, 95)),
        }


def try_condition(
    condition: str,
    recordings: Iterable[Recording],
    meanings: Mapping[str, str],
    settings: Settings,
    outcome: Outcome,
) -> Iterator[None]:
    """Add to `outcome`, yielding after each recording. Those of one person reach one device.

    After a tagged first minute, each recording is a device of its own.
    """
    factory = StageFactory(replace(settings, adapt=condition != "frozen"))
    devices: dict[str, tuple[Pipeline, float]] = {}
    for recording in recordings:
        key = recording.name if condition == "first-minute" else recording.person
        pipeline, start = devices.get(key) or (Pipeline(factory), 0.0)
        moved = _starting_at(recording, start)
        devices[key] = pipeline, float(np.nanmax(moved.samples.time)) + _PAUSE_S
        tags = [
            tag._replace(activity=meanings[tag.activity])
            for tag in intervals_of(moved)
            if tag.activity in meanings
        ]
        case = CONDITIONS[condition](moved, tags, np.random.default_rng([*recording.name.encode()]))
        results = collect(
            pipeline.run(inputs_of(case.samples, case.lessons, teach=True, batch_s=60))
        )
        outcome.sheets[recording.person] += score(case.truth, results.episodes, results.activities)
        truth = Timeline(case.truth)
        outcome.frames += [
            (frame, tag.activity)
            for frame in results.activities
            if (tag := truth.at((frame.start + frame.end) / 2))
        ]
        yield


def intervals_of(recording: Recording) -> list[Tag]:
    timeline = Timeline(tag for tag in recording.tags if tag.level == "activity")
    return timeline.intervals(float(np.nanmax(recording.samples.time)))


def _starting_at(recording: Recording, start: float) -> Recording:
    shift = start - recording.origin
    tags = tuple(
        tag._replace(start=tag.start + shift, end=None if tag.end is None else tag.end + shift)
        for tag in recording.tags
    )
    samples = recording.samples._replace(time=recording.samples.time + shift)
    return replace(recording, samples=samples, tags=tags)


def _accuracy(sheet: Tallies) -> float:
    """Only the very name counts, so that "stairs" is wrong once "walking_upstairs" is taught."""
    right = sum(seconds for (tagged, said), seconds in sheet.confusion.items() if tagged == said)
    return right / sum(sheet.confusion.values())


def _macro_f1(sheet: Tallies) -> float:
    both: defaultdict[str, float] = defaultdict(float)
    for pair, seconds in sheet.confusion.items():
        for name in pair:
            both[name] += seconds
    tagged = sorted({name for name, _ in sheet.confusion})
    return sum(2 * sheet.confusion.get((name, name), 0) / both[name] for name in tagged) / len(
        tagged
    )
