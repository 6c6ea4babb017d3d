"""Other libraries' change detectors, each with one setting for all data."""

from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from actistream.errors import InputError
from actistream.features.classic import CLASSIC
from actistream.framing import RATE_HZ, FeatureSet, Framing
from actistream.records import Floats, Frames, Segment
from actistream.segmentation.swab import Swab
from actistream.segmentation.swab.pieces import WEIGHTS
from actistream_research.experiments.segmenter_cases import Case

SECONDS = Framing(1.0, 1.0, CLASSIC)
_X = Framing(1 / RATE_HZ, 1 / RATE_HZ, FeatureSet("x", ("x",), lambda s, at, _: s[at, :1]))
_MEANS = [CLASSIC.names.index(f"mean_{axis}") for axis in "xyz"]
_VARIANCES = [CLASSIC.names.index(f"var_{axis}") for axis in "xyz"]
_MAX_KERNEL_FRAMES = 7200

Cuts: TypeAlias = Iterator[tuple[int, int]]
"""The frame that begins each new segment, and the newest frame read when that was decided."""


class Peer(NamedTuple):
    package: str
    framing: Framing
    cuts: Callable[[Frames], Cuts]
    at_centres: bool = False
    """Whether a cut lies between two frames' centres, rather than at the later one's start."""


def standardised(frames: Frames) -> Floats:
    values = frames.values.astype(np.float64)
    return (values - values.mean(axis=0)) / np.maximum(values.std(axis=0), 1e-6)


def _kernel_cpd(values: Floats, penalty: float, **kernel: float) -> Cuts:
    from ruptures import KernelCPD

    if len(values) > _MAX_KERNEL_FRAMES:
        raise InputError(
            "ruptures needs memory in the square of a recording's length, so it is given at most"
            f" {_MAX_KERNEL_FRAMES:,} unbroken frames: leave it out, or split the recording"
        )
    if len(values) >= 4:
        for cut in KernelCPD("rbf", params=kernel).fit_predict(values, pen=penalty)[:-1]:
            yield cut, len(values) - 1


def _ruptures(frames: Frames) -> Cuts:
    return _kernel_cpd(standardised(frames), 1.25)


def _ruptures_on_gait(frames: Frames) -> Cuts:
    """On the default segmenter's own frames and weights, so that only the search differs."""
    return _kernel_cpd(frames.values * WEIGHTS, 4.5, gamma=0.01)


def _class(frames: Frames) -> Cuts:
    from claspy.streaming.segmentation import StreamingClaSPSegmentation

    stream = StreamingClaSPSegmentation(
        n_timepoints=2000, n_warmup=500, window_size=25, distance="euclidean_distance", log_cps=True
    )
    for newest, x in enumerate(frames.values[:, 0].tolist()):
        with np.errstate(invalid="ignore"):  # Its rank test divides by zero on constant labels.
            stream.update(x)
        while stream.change_points:
            yield stream.change_points.pop(0), newest


def _drifts(frames: Frames, detector: str, scale: float, **settings: Any) -> Cuts:
    """A detector on each axis's mean and on the total deviation. An alarm resets them all."""
    from river import drift

    new = partial(getattr(drift, detector), **settings)
    deviation = np.sqrt(frames.values[:, _VARIANCES].sum(axis=1))
    detectors = [new() for _ in range(4)]
    rows = scale * np.column_stack([frames.values[:, _MEANS], deviation])
    for newest, row in enumerate(rows.tolist()):
        for one, value in zip(detectors, row, strict=True):
            one.update(value)
        if any(one.drift_detected for one in detectors):
            yield newest, newest
            detectors = [new() for _ in range(4)]


def _page_hinkley(frames: Frames) -> Cuts:
    return _drifts(frames, "PageHinkley", 1, min_instances=4, delta=0.08, threshold=0.4)


def _adwin(frames: Frames) -> Cuts:
    """Its bound has a term that does not scale, which would hide any change measured in g."""
    return _drifts(frames, "ADWIN", 10, delta=0.9, clock=1, min_window_length=2, grace_period=4)


PEERS = {
    "ruptures": Peer("ruptures", SECONDS, _ruptures),
    "ruptures-gait": Peer("ruptures", Swab.framing, _ruptures_on_gait, at_centres=True),
    "class": Peer("claspy", _X, _class),
    "page-hinkley": Peer("river", Framing(1.0, 0.5, CLASSIC), _page_hinkley),
    "adwin": Peer("river", Framing(1.0, 0.5, CLASSIC), _adwin),
}


def peer(name: str) -> Callable[[Case], list[Segment]]:
    if find_spec(PEERS[name].package) is None:
        raise InputError(
            f"{name} needs the package {PEERS[name].package}: install actistream[peers]"
        )
    return partial(_segments, PEERS[name], name)


def _segments(peer: Peer, name: str, case: Case) -> list[Segment]:
    """A peer reports no features and no residual."""
    segments = []
    shift_s = (peer.framing.window_s - peer.framing.hop_s) / 2 if peer.at_centres else 0.0
    for frames, end in case.stretches(peer.framing):
        start = float(frames.start[0])
        for cut, newest in peer.cuts(frames):
            if start < (time := shift_s + float(frames.start[min(max(cut, 0), newest)])):
                decided = float(frames.decided_at[newest]), float(frames.end[newest])
                segments.append(Segment(start, time, *decided, (), name, 0.0))
                start = time
        segments.append(
            Segment(start, end.time, end.decided_at, end.time, (), name, 0.0, end.reason)
        )
    return segments
