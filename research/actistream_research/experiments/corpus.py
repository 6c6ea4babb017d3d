"""Tagged recordings laid end to end, so that an experiment can cut them in many ways."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from actistream.errors import InputError
from actistream.framing import Framing, resample
from actistream.records import Floats32, Ints, Samples, Tag
from actistream.timeline import Timeline
from actistream_replay.recording import Recording

UNTAGGED = -1
_CHANNELS = 6


class Spans(NamedTuple):
    """Runs of a corpus's samples, in order. Each stops just before its `end`."""

    start: Ints
    end: Ints

    @classmethod
    def between(cls, edges: Iterable[Ints]) -> Self:
        """The spans from each edge to the next, within each array of edges."""
        starts, ends = zip(*((each[:-1], each[1:]) for each in edges), strict=True)
        return cls(np.concatenate(starts), np.concatenate(ends))

    @property
    def centre(self) -> Ints:
        return (self.start + self.end) // 2


@dataclass(frozen=True)
class Corpus:
    """For each evenly spaced sample: six channels, and its place in `activities` and `people`."""

    signal: Floats32
    activity: NDArray[np.int32]
    person: NDArray[np.int32]
    stretches: Spans
    activities: tuple[str, ...]
    people: tuple[str, ...]

    @classmethod
    def of(cls, recordings: Iterable[Recording]) -> Self:
        """Keep each unbroken stretch that has a tagged sample."""
        activities: dict[str, int] = {}
        people: dict[str, int] = {}
        signals, labels, wearers = [], [], []
        for person, stretch, tags in _stretches(recordings):
            activity = np.full(len(stretch.time), UNTAGGED, np.int32)
            for tag in tags:
                # The margin keeps rounding from moving a tag's edge by a sample.
                first, last = np.searchsorted(stretch.time + 1e-6, (tag.start, tag.end or 0.0))
                if first < last:
                    activity[first:last] = activities.setdefault(tag.activity, len(activities))
            if (activity != UNTAGGED).any():
                signals.append(_with_gyroscope(stretch))
                labels.append(activity)
                wearers.append(people.setdefault(person, len(people)))
        if len(people) < 2:
            found = f"all tags are of {next(iter(people))!r}" if people else "there are no tags"
            raise InputError(
                f"a split by person needs tagged recordings of at least two people, and {found}."
                " Tags for NAME.csv go in NAME.tags.csv, as start,end,activity"
            )
        lengths = [len(activity) for activity in labels]
        return cls(
            np.concatenate(signals),
            np.concatenate(labels),
            np.repeat(np.array(wearers, np.int32), lengths),
            Spans.between([np.cumsum([0, *lengths])]),
            tuple(activities),
            tuple(people),
        )

    def without_untagged(self) -> Self:
        """The tagged samples of each stretch, joined up."""
        tagged = self.activity != UNTAGGED
        kept_before = np.concatenate([[0], tagged.cumsum()])
        return replace(
            self,
            signal=self.signal[tagged],
            activity=self.activity[tagged],
            person=self.person[tagged],
            stretches=Spans(kept_before[self.stretches.start], kept_before[self.stretches.end]),
        )

    def sliding_windows(self, framing: Framing) -> Spans:
        """The windows that the framer would cut."""
        start = np.concatenate(
            [
                np.arange(first, last - framing.length + 1, framing.hop)
                for first, last in zip(*self.stretches, strict=True)
            ]
        )
        return Spans(start, start + framing.length)

    def nearest(self, windows: Spans, samples: Ints) -> tuple[Ints, NDArray[np.bool_]]:
        """For each sample, the window of its own stretch with the nearest centre, if there is one.

        The second array says for which samples there is.
        """
        stretch = np.searchsorted(self.stretches.end, samples, side="right")
        first = np.searchsorted(windows.start, self.stretches.start)[stretch]
        last = np.searchsorted(windows.start, self.stretches.end)[stretch] - 1
        borders = (windows.centre[:-1] + windows.centre[1:]) / 2
        return np.clip(np.searchsorted(borders, samples, side="right"), first, last), first <= last


def _stretches(recordings: Iterable[Recording]) -> Iterator[tuple[str, Samples, list[Tag]]]:
    for recording in recordings:
        tags = Timeline(tag for tag in recording.tags if tag.level == "activity").intervals()
        for stretch in resample(recording.samples) if tags else ():
            yield recording.person, stretch, tags


def _with_gyroscope(stretch: Samples) -> Floats32:
    signal = np.full((len(stretch.time), _CHANNELS), np.nan, np.float32)
    signal[:, : stretch.values.shape[1]] = stretch.values
    return signal
