"""Whole recordings at once, for training and experiments, by the same code as a live stream."""

from collections.abc import Iterator

import numpy as np

from actistream.framing.extractor import FrameExtractor, Piece
from actistream.framing.spec import RATE_HZ, FeatureSet, Framing
from actistream.records import End, Floats32, Frames, Ints, Samples

_CHUNK = 10_000


def chunks(samples: Samples) -> Iterator[Samples]:
    """Pieces small enough that working on one needs little memory."""
    for first in range(0, len(samples.time), _CHUNK):
        yield Samples(samples.time[first : first + _CHUNK], samples.values[first : first + _CHUNK])


def stretches_of(samples: Samples, framing: Framing) -> Iterator[tuple[Frames, End]]:
    """The frames of each unbroken stretch that has any, with its end."""
    parts: list[Frames] = []
    for piece in _pieces(samples, framing):
        if isinstance(piece, list) and piece[0] is not None:
            parts.append(piece[0])
        elif isinstance(piece, End) and parts:
            yield _joined(parts), piece
            parts = []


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


def _pieces(samples: Samples, framing: Framing) -> Iterator[Piece]:
    cutter = FrameExtractor([framing])
    for chunk in chunks(samples):
        yield from cutter.push(chunk)
    yield from cutter.close("finished")


def _joined(parts: list[Frames]) -> Frames:
    return Frames(*map(np.concatenate, zip(*(part[:4] for part in parts), strict=True)))
