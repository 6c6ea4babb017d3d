"""Retells a session in another order, to show changes of activity that were never recorded.

A recording follows a script. A network with a memory would learn the script, so it is trained on
stories: pieces of one session, cut in the middle of bouts and joined at random.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from actistream.framing import RATE_HZ
from actistream.recognition.training.sessions import UNTAGGED, Bout, runs
from actistream.recognition.training.vocabulary import Vocabulary
from actistream.records import Floats, Floats32

_PIECE_S = (3.0, 16.0)
_BLEND_S = (0.3, 1.6)
_MARGIN = RATE_HZ
_RESTING_G = 0.1
_CHANGES = 0.5  # The share of joins that change the activity.


class _Bout(NamedTuple):
    take: Bout
    first: int
    last: int


class SequenceSampler:
    """Never cuts into a transition. With `turn`, a piece continues the pose of the one before."""

    def __init__(
        self, takes: list[Bout], vocabulary: Vocabulary, window_s: float, turn: bool
    ) -> None:
        self._takes, self._turn = takes, turn
        self._piece_scale = max(window_s / 4, 1) * RATE_HZ
        transition = vocabulary.transition
        self._bouts = [
            _Bout(take, first + _MARGIN, last - _MARGIN)
            for take in takes
            for first, last in runs(take.labels)
            if last - first > 3 * _MARGIN
            and take.labels[first] != UNTAGGED
            and not transition[take.labels[first]]
        ]
        self._labels = np.array([take.labels[first] for take, first, _ in self._bouts], int)
        activities = vocabulary.activity_of[self._labels]
        lengths = np.array([last - first for _, first, last in self._bouts], float)
        self._chances = lengths / np.bincount(activities, lengths)[activities]
        self._joinable = self._find_joinable(bool(transition.any()) and not turn)

    def tell(self, length: int, rng: np.random.Generator) -> Bout:
        story = self._piece(*self._opening(rng), rng)
        while len(story.labels) < length:
            piece = self._piece(*self._sequel(story.labels[-1], rng), rng)
            story = joined(story, piece, rng, turn=self._turn)
        return story.part(0, length)

    def _opening(self, rng: np.random.Generator) -> tuple[Bout, int]:
        if self._bouts and rng.random() < 0.7:
            return self._within(self._chances, rng)
        take = self._takes[rng.integers(len(self._takes))]
        return take, int(rng.integers(len(take.labels) // 2) * rng.integers(2))

    def _sequel(self, label: int, rng: np.random.Generator) -> tuple[Bout, int]:
        same = self._labels == label
        if not same.any():
            return self._opening(rng)
        others = self._joinable[same].any(axis=0) & ~same
        changes = others.any() and rng.random() < _CHANGES
        return self._within(self._chances * (others if changes else same), rng)

    def _within(self, chances: Floats, rng: np.random.Generator) -> tuple[Bout, int]:
        take, first, last = self._bouts[rng.choice(len(chances), p=chances / chances.sum())]
        return take, int(rng.integers(first, last))

    def _piece(self, take: Bout, start: int, rng: np.random.Generator) -> Bout:
        """Runs on, through whatever happens, to a place well inside a bout."""
        end = start + round(rng.uniform(*_PIECE_S) * self._piece_scale)
        ends = [max(first, end) for t, first, last in self._bouts if t is take and last > end]
        return take.part(start, min(ends, default=len(take.labels)))

    def _find_joinable(self, transitions_are_tagged: bool) -> NDArray[np.bool_]:
        """Which bouts may follow each other directly.

        Where getting up and lying down have names, a change of posture must go through them. Only
        the posture that is most like moving, which is standing, leads straight into movement.
        """
        joinable: NDArray[np.bool_] = np.ones(len(self._bouts), bool)
        signals = [take.signal[first:last] for take, first, last in self._bouts]
        resting = np.array([_is_resting(signal) for signal in signals], bool)
        if transitions_are_tagged and resting.any():
            joinable = ~resting
            if joinable.any():
                poses = np.array([_pose(signal) for signal in signals])
                likeness = np.where(resting, poses @ poses[joinable].mean(axis=0), -2)
                joinable |= self._labels == self._labels[likeness.argmax()]
        return np.outer(joinable, joinable)


def joined(story: Bout, piece: Bout, rng: np.random.Generator, *, turn: bool = False) -> Bout:
    """One fading into the other. With `turn`, the piece continues the pose before it."""
    signal = piece.signal
    if turn:
        poses = _pose(story.signal[-2 * RATE_HZ :]), _pose(signal[: 2 * RATE_HZ])
        rotation = Rotation.align_vectors(*poses)[0].as_matrix()
        signal = (signal @ rotation.T).astype(np.float32)
    blend = round(rng.uniform(*_BLEND_S) * RATE_HZ)
    blend = min(blend, len(signal) // 2, len(story.labels))
    share = np.linspace(0, 1, blend, dtype=np.float32)[:, None]
    mixed = (1 - share) * story.signal[-blend:] + share * signal[:blend]
    return Bout(
        np.concatenate([story.signal[:-blend], mixed, signal[blend:]]),
        np.concatenate([story.labels[: -(blend // 2)], piece.labels[blend - blend // 2 :]]),
    )


def _is_resting(signal: Floats32) -> bool:
    seconds = signal[: len(signal) // RATE_HZ * RATE_HZ].reshape(-1, RATE_HZ, 3)
    return bool(np.median(np.ptp(seconds, axis=1)) < _RESTING_G)


def _pose(signal: Floats32) -> Floats:
    mean = signal.mean(axis=0, dtype=np.float64)
    size = np.linalg.norm(mean)
    return mean / size if size > 1e-6 else np.array([0.0, 0.0, 1.0])
