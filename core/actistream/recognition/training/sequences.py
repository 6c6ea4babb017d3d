"""Reorders a session, to show changes of activity that were never recorded.

A recording follows a script. A network with a memory would learn the script, so it is trained on
sequences: pieces of one session, cut in the middle of bouts and joined at random.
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


class _Steady(NamedTuple):
    """Where one activity goes on in a bout."""

    bout: Bout
    first: int
    last: int


class SequenceSampler:
    """Joins pieces of some bouts at random, and never cuts into a transition.

    With `turn`, a piece continues the pose of the one before.
    """

    def __init__(
        self, bouts: list[Bout], vocabulary: Vocabulary, window_s: float, turn: bool
    ) -> None:
        self._bouts, self._turn = bouts, turn
        self._piece_scale = max(window_s / 4, 1) * RATE_HZ
        transition = vocabulary.transition
        self._steady = [
            _Steady(bout, first + _MARGIN, last - _MARGIN)
            for bout in bouts
            for first, last in runs(bout.labels)
            if last - first > 3 * _MARGIN
            and bout.labels[first] != UNTAGGED
            and not transition[bout.labels[first]]
        ]
        self._labels = np.array([bout.labels[first] for bout, first, _ in self._steady], int)
        activities = vocabulary.activity_of[self._labels]
        lengths = np.array([last - first for _, first, last in self._steady], float)
        self._chances = lengths / np.bincount(activities, lengths)[activities]
        self._joinable = self._find_joinable(bool(transition.any()) and not turn)

    def sample(self, length: int, rng: np.random.Generator) -> Bout:
        sequence = self._piece(*self._first(rng), rng)
        while len(sequence.labels) < length:
            piece = self._piece(*self._next(sequence.labels[-1], rng), rng)
            sequence = joined(sequence, piece, rng, turn=self._turn)
        return sequence.part(0, length)

    def _first(self, rng: np.random.Generator) -> tuple[Bout, int]:
        if self._steady and rng.random() < 0.7:
            return self._within(self._chances, rng)
        bout = self._bouts[rng.integers(len(self._bouts))]
        return bout, int(rng.integers(len(bout.labels) // 2) * rng.integers(2))

    def _next(self, label: int, rng: np.random.Generator) -> tuple[Bout, int]:
        same = self._labels == label
        if not same.any():
            return self._first(rng)
        others = self._joinable[same].any(axis=0) & ~same
        changes = others.any() and rng.random() < _CHANGES
        return self._within(self._chances * (others if changes else same), rng)

    def _within(self, chances: Floats, rng: np.random.Generator) -> tuple[Bout, int]:
        bout, first, last = self._steady[rng.choice(len(chances), p=chances / chances.sum())]
        return bout, int(rng.integers(first, last))

    def _piece(self, bout: Bout, start: int, rng: np.random.Generator) -> Bout:
        """Runs on, through whatever happens, to a place well inside a bout."""
        end = start + round(rng.uniform(*_PIECE_S) * self._piece_scale)
        ends = [max(first, end) for t, first, last in self._steady if t is bout and last > end]
        return bout.part(start, min(ends, default=len(bout.labels)))

    def _find_joinable(self, transitions_are_tagged: bool) -> NDArray[np.bool_]:
        """Which bouts may follow each other directly.

        Where getting up and lying down have names, a change of posture must go through them. Only
        the posture that is most like moving, which is standing, leads straight into movement.
        """
        joinable: NDArray[np.bool_] = np.ones(len(self._steady), bool)
        signals = [bout.signal[first:last] for bout, first, last in self._steady]
        resting = np.array([_is_resting(signal) for signal in signals], bool)
        if transitions_are_tagged and resting.any():
            joinable = ~resting
            if joinable.any():
                poses = np.array([_pose(signal) for signal in signals])
                likeness = np.where(resting, poses @ poses[joinable].mean(axis=0), -2)
                joinable |= self._labels == self._labels[likeness.argmax()]
        return np.outer(joinable, joinable)


def joined(sequence: Bout, piece: Bout, rng: np.random.Generator, *, turn: bool = False) -> Bout:
    """One fading into the other. With `turn`, the piece continues the pose before it."""
    signal = piece.signal
    if turn:
        poses = _pose(sequence.signal[-2 * RATE_HZ :]), _pose(signal[: 2 * RATE_HZ])
        rotation = Rotation.align_vectors(*poses)[0].as_matrix()
        signal = (signal @ rotation.T).astype(np.float32)
    blend = round(rng.uniform(*_BLEND_S) * RATE_HZ)
    blend = min(blend, len(signal) // 2, len(sequence.labels))
    share = np.linspace(0, 1, blend, dtype=np.float32)[:, None]
    mixed = (1 - share) * sequence.signal[-blend:] + share * signal[:blend]
    return Bout(
        np.concatenate([sequence.signal[:-blend], mixed, signal[blend:]]),
        np.concatenate([sequence.labels[: -(blend // 2)], piece.labels[blend - blend // 2 :]]),
    )


def _is_resting(signal: Floats32) -> bool:
    seconds = signal[: len(signal) // RATE_HZ * RATE_HZ].reshape(-1, RATE_HZ, 3)
    return bool(np.median(np.ptp(seconds, axis=1)) < _RESTING_G)


def _pose(signal: Floats32) -> Floats:
    mean = signal.mean(axis=0, dtype=np.float64)
    size = np.linalg.norm(mean)
    return mean / size if size > 1e-6 else np.array([0.0, 0.0, 1.0])
