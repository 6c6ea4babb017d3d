"""Whole recordings at once, for training and experiments, by the same code as a live stream."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from actistream.framing.extractor import FrameExtractor
from actistream.framing.spec import RATE_HZ, FeatureSet, Framing
from actistream.framing.streams import StreamTable
from actistream.records import End, Floats32, Framed, Frames, Ints, Record, Samples, Switch

_CHUNK = 10_000


def chunks(samples: Samples) -> Iterator[Samples]:
    """Pieces small enough that working on one needs little memory."""
    for first in range(0, len(samples.time), _CHUNK):
        yield Samples(samples.time[first : first + _CHUNK], samples.values[first : first + _CHUNK])


def stretches_of(samples: Samples, framing: Framing) -> Iterator[tuple[Frames, End]]:
    """The frames of each unbroken stretch that has any, with its end."""
    parts: defaultdict[int, list[Frames]] = defaultdict(list)
    stream = 0
    for record in _records(samples, framing):
        if type(record) is Framed and record.for_classifier:
            parts[stream].append(record.for_classifier)
        elif type(record) is Switch:
            stream = record.stream
        elif type(record) is End and stream in parts:
            yield _joined(parts.pop(stream)), record


def frames_of(samples: Samples, framing: Framing) -> Frames:
    """All the frames of a recording. None spans a gap."""
    width = len(framing.features.names)
    none = Frames(np.empty(0), np.empty(0), np.empty(0), np.empty((0, width), np.float32))
    return _joined([none, *(frames for frames, _ in stretches_of(samples, framing))])


def resample(samples: Samples) -> list[Samples]:
    """Each unbroken stretch at `RATE_HZ`, as the features see it."""
    names = ("x", "y", "z", "gx", "gy", "gz")[: samples.values.shape[1]]
    points = FeatureSet("points", names, _first_points, gyroscope=len(names) > 3)
    stretches = stretches_of(samples, Framing(1 / RATE_HZ, 1 / RATE_HZ, points))
    return [Samples(frames.start, frames.values.astype(np.float64)) for frames, _ in stretches]


def _first_points(signal: Floats32, starts: Ints, length: int) -> Floats32:
    return signal[starts]


def _records(samples: Samples, framing: Framing) -> Iterator[Record]:
    extractor = FrameExtractor(StreamTable((None, framing)))
    for chunk in chunks(samples):
        yield from extractor.push(chunk)
    yield from extractor.close("finished")


def _joined(parts: list[Frames]) -> Frames:
    return Frames.join(parts)[0]
