"""The four ways in which Cardoso and Mendes-Moreira cut a recording, and two ways to score it."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from actistream.features.inertial import INERTIAL, PER_SENSOR, describe
from actistream.framing import Framing
from actistream.recognition.ensembles.dynamic import find_cuts
from actistream.recognition.ensembles.windows import FixedWindows
from actistream.records import Floats32, Ints
from actistream_research.experiments.corpus import UNTAGGED, Corpus, Spans

_NO_LABEL = -2


class Accuracy(NamedTuple):
    """Shares from 0 to 1.

    `lenient` is the paper's: of the windows with any tag, those whose label occurs in them.
    `strict` is of tagged samples, each labelled by the window with the nearest centre.
    """

    lenient: float
    strict: float


class Windowed:
    """A corpus cut one way: each window's features, and the activities that it holds."""

    def __init__(self, corpus: Corpus, spans: Spans, width: int) -> None:
        self._corpus, self._spans = corpus, spans
        self._person = corpus.person[spans.start]
        self.rows: Floats32 = describe(corpus.signal, *spans)[:, :width]
        kinds = len(corpus.activities)
        self._samples = np.zeros((len(spans.start), kinds), np.int64)
        for window, (start, end) in enumerate(zip(*spans, strict=True)):
            held = corpus.activity[start:end]
            self._samples[window] = np.bincount(held[held != UNTAGGED], minlength=kinds)

    def of_person(self, person: int) -> Ints:
        """The person's windows, in the order recorded."""
        return np.flatnonzero(self._person == person)

    def examples(self, without: int | None = None) -> tuple[Floats32, list[str]]:
        """Windows that are mostly tagged, with the activity most present, but for one person's.

        They are shuffled, as the tree expects, and lest kNN remember the last people alone.
        """
        tagged = 2 * self._samples.sum(axis=1) > self._spans.end - self._spans.start
        usable = np.flatnonzero(tagged & (self._person != without))
        chosen = np.random.default_rng(0).permutation(usable)
        most_present = self._samples[chosen].argmax(axis=1)
        return self.rows[chosen], [self._corpus.activities[code] for code in most_present]

    def score(self, windows: Ints, labels: Sequence[str | None]) -> Accuracy:
        """Score all of one person's windows. No label is a wrong label."""
        corpus, codes = self._corpus, self._codes(labels)
        present = self._samples[windows] > 0
        right = present & (codes[:, None] == np.arange(len(corpus.activities)))
        worn = corpus.person == self._person[windows[0]]
        samples = np.flatnonzero(worn & (corpus.activity != UNTAGGED))
        own = Spans(self._spans.start[windows], self._spans.end[windows])
        nearest, covered = corpus.nearest(own, samples)
        matches = codes[nearest[covered]] == corpus.activity[samples[covered]]
        lenient = right.sum() / max(present.any(axis=1).sum(), 1)
        return Accuracy(float(lenient), float(matches.sum() / len(samples)))

    def score_whole(self, windows: Ints, labels: Sequence[str | None]) -> Accuracy:
        """Score some windows that hold one activity each. Strict weighs them by their length."""
        samples = self._samples[windows]
        right = self._codes(labels) == samples.argmax(axis=1)
        return Accuracy(float(right.mean()), float(np.average(right, weights=samples.sum(axis=1))))

    def _codes(self, labels: Sequence[str | None]) -> Ints:
        activities = self._corpus.activities
        return np.array([_NO_LABEL if name is None else activities.index(name) for name in labels])


class Windowings:
    """Each is cut when first used. The gyroscope counts only if every recording has one."""

    def __init__(self, corpus: Corpus, gyroscope: bool = True, keep_untagged: bool = True) -> None:
        self.corpus = corpus
        self._stream = corpus if keep_untagged else corpus.without_untagged()
        self.width = PER_SENSOR
        if gyroscope and not np.isnan(corpus.signal).any():
            self.width = len(INERTIAL.names)

    @cached_property
    def perfect(self) -> Windowed:
        """One window for each run of one activity."""
        activity = self.corpus.activity
        changes = np.flatnonzero(np.diff(activity)) + 1
        runs = Spans.between([np.union1d(changes, np.concatenate(self.corpus.stretches))])
        tagged = activity[runs.start] != UNTAGGED
        return Windowed(self.corpus, Spans(runs.start[tagged], runs.end[tagged]), self.width)

    @cached_property
    def overlapping(self) -> Windowed:
        return self._windowed(self._stream.sliding_windows(FixedWindows.framing))

    @cached_property
    def disjoint(self) -> Windowed:
        window_s = FixedWindows.framing.window_s
        return self._windowed(self._stream.sliding_windows(Framing(window_s, window_s, INERTIAL)))

    @cached_property
    def dynamic(self) -> Windowed:
        edges = (
            np.concatenate([[start], start + find_cuts(self._stream.signal[start:end], 0), [end]])
            for start, end in zip(*self._stream.stretches, strict=True)
        )
        return self._windowed(Spans.between(edges))

    def _windowed(self, spans: Spans) -> Windowed:
        return Windowed(self._stream, spans, self.width)
