"""Tagged recordings as evenly sampled signal with a label for each sample."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from actistream.framing import RATE_HZ, Framing, resample
from actistream.records import Floats32, Ints, Samples, Tag
from actistream.timeline import Timeline

UNTAGGED = -1

_CONTEXT_S = 15
_SHORTEST_S = 1


class TaggedRecording(Protocol):
    @property
    def person(self) -> str: ...

    @property
    def samples(self) -> Samples: ...

    @property
    def tags(self) -> Sequence[Tag]: ...


class Bout(NamedTuple):
    """Unbroken x, y, z at `RATE_HZ`, and the number of each sample's tag name or `UNTAGGED`."""

    signal: Floats32
    labels: Ints

    def part(self, first: int, last: int) -> "Bout":
        return Bout(self.signal[first:last], self.labels[first:last])

    def frames(self, framing: Framing) -> tuple[Floats32, Ints]:
        """Each frame's features, and the label at its centre."""
        starts = np.arange(0, len(self.labels) - framing.length + 1, framing.hop)
        features = framing.features.compute(self.signal, starts, framing.length)
        return features, self.labels[starts + framing.length // 2]


class Session(NamedTuple):
    """The bouts of one recording, in which the phone is taken to be worn in one way.

    `placement` says where, such as "wrist", if that is known.
    """

    person: str
    bouts: list[Bout]
    placement: str = ""


def session_of(recording: TaggedRecording, names: Sequence[str], placement: str = "") -> Session:
    """The signal tagged with any of `names`, and a little of what came before and after."""
    timeline = Timeline(tag for tag in recording.tags if tag.level == "activity")
    tags = [tag for tag in timeline.intervals() if tag.activity in names]
    bouts = []
    for time, values in resample(recording.samples):
        labels = np.full(len(time), UNTAGGED)
        for tag in tags:
            first, last = time.searchsorted(np.array([tag.start, tag.end]))
            labels[first:last] = names.index(tag.activity)
        stretch = Bout(values[:, :3].astype(np.float32), labels)
        near = maximum_filter1d(labels, 2 * _CONTEXT_S * RATE_HZ) != UNTAGGED
        bouts += [stretch.part(*run) for run in runs(near) if near[run[0]]]
    bouts = [bout for bout in bouts if len(bout.labels) >= _SHORTEST_S * RATE_HZ]
    return Session(recording.person, bouts, placement)


def runs(values: NDArray[np.integer | np.bool_]) -> Iterable[tuple[int, int]]:
    """The start and end of each run of equal values.

    >>> list(runs(np.array([7, 7, 3])))
    [(0, 2), (2, 3)]
    """
    edges = [0, *(np.flatnonzero(values[1:] != values[:-1]) + 1).tolist(), len(values)]
    return pairwise(edges)
