"""Driving one wearer's classifier stage by hand, with simulated signal."""

from collections import Counter
from functools import cache

import numpy as np

from actistream.framing import RATE_HZ
from actistream.recognition import load_recognition
from actistream.records import Activity, Count, End, Episode, Frames, Segment, Signal, Switch, Tag
from actistream.stages.classifier import Classifier
from actistream.state import pack, unpack
from actistream_replay.simulator import simulate

_LOOP_S = 600


@cache
def _signal(activity):
    seconds = _LOOP_S + 20
    return simulate(1, seconds, [(activity, seconds)]).samples.values[:, :3].astype(np.float32)


@cache
def _features(activity, framing):
    starts = np.arange(_LOOP_S) * RATE_HZ
    return framing.features.compute(_signal(activity), starts, framing.length)


def bout(activity, start, seconds, framing, doubtful=False):
    """The records of a bout: for each second, the signal of a frame centred in it and the frame."""
    records, half_s = [], framing.window_s / 2
    for second in range(start, start + seconds):
        n, centre = second % _LOOP_S, np.array([second + 0.5])
        points = _signal(activity)[n * RATE_HZ :][: framing.length]
        times = centre - half_s, centre + half_s, centre + half_s
        marks = np.ones(1, bool) if doubtful else None
        records += [
            Signal(times[0].item(), points),
            Frames(*times, _features(activity, framing)[n : n + 1], marks),
        ]
    end = start + seconds
    return [*records, Segment(start, end, end, end, (), "", 0.0)]


class Phone:
    """Its clock is `now`, and each second of an activity is one new frame."""

    def __init__(self, **settings):
        self.recognition = load_recognition(**settings)
        self.stage = Classifier(self.recognition)
        self.now = 0
        self.counts = Counter()

    def do(self, activity, seconds, doubtful=False):
        """Return the labels. The bout ends in a segment."""
        self.results = self.send(
            *bout(activity, self.now, seconds, self.recognition.framing, doubtful)
        )
        self.now += seconds
        self.said = [result for result in self.results if isinstance(result, Activity)]
        [self.episode] = (result for result in self.results if isinstance(result, Episode))
        return [frame.activity for frame in self.said]

    def name_for(self, activity):
        """What a short bout is called once the change is past."""
        (name,) = set(self.do(activity, 12)[4:])
        return name

    def tag(self, tag):
        """Return whatever is not a count."""
        return [result for result in self.send(tag) if not isinstance(result, Tag)]

    def switch(self, stream, now):
        """Go on with another stream at `now`. Return the time of the one that is left."""
        self.send(Switch(stream))
        self.now, left = now, self.now
        return left

    def end(self, reason, now):
        self.send(End(self.now, self.now, reason))
        self.now = now

    def stored(self):
        return pack(self.stage.snapshot())

    def under(self, **settings):
        """The same wearer after a restart with these settings."""
        phone = Phone(**settings)
        phone.stage.restore(unpack(self.stored()))
        phone.now = self.now
        return phone

    def send(self, *records):
        results = self.stage.process(records)
        for count in (result for result in results if isinstance(result, Count)):
            self.counts[count.name, count.label] += count.amount
        return [result for result in results if not isinstance(result, Count)]
