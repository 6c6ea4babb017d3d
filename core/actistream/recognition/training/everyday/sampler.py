"""Training sequences like daily life, made from recordings that are not."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from actistream.errors import InputError
from actistream.evaluation.labels import BROADER
from actistream.framing import RATE_HZ
from actistream.recognition.training.augmentation import SPARE, Variety, vary
from actistream.recognition.training.everyday import scenes, sensing
from actistream.recognition.training.everyday.carrying import Carrying
from actistream.recognition.training.everyday.physics import between, drift, turned
from actistream.recognition.training.everyday.strides import body_axes, strides_of
from actistream.recognition.training.sequences import joined
from actistream.recognition.training.sessions import UNTAGGED, Bout, Session, runs
from actistream.recognition.training.vocabulary import Vocabulary
from actistream.records import Floats, Ints

_SHARES = {
    "walking": (3.2, 3.6),
    "still": (2, 2),
    "stairs": (2.3, 1.0),
    "other": (1.9, 2.2),
    "cycling": (1.7, 1.7),
}
"""How often an activity is drawn, if not 1: at a usual rate, and at one that blurs the gaits."""
_Scene = Callable[[Floats, np.random.Generator], Floats]
_SCENES: dict[str, list[tuple[_Scene, float]]] = {
    "still": [(scenes.in_vehicle, 0.35)],
    "walking": [(scenes.strolling, 0.12), (scenes.on_uneven_ground, 0.5)],
    "jogging": [(scenes.on_uneven_ground, 0.5)],
    "stairs": [(scenes.on_a_long_flight, 0.6), (scenes.on_uneven_ground, 0.5)],
    "cycling": [(scenes.on_road, 0.85)],
}
"""What may be added to a piece of an activity, and the share of pieces that get it."""
_FROM_A_WALK: dict[str, tuple[_Scene, tuple[float, float]]] = {
    "stairs": (scenes.climbing, (0.7, 0)),
    "other": (scenes.milling_about, (0.6, 0.4)),
}
"""The share that is made from a walk, if the wearer recorded none of it, and if they did."""
_STRIDE_S = {"walking": (0.8, 1.6), "stairs": (0.76, 1.6), "jogging": (0.56, 0.96)}
_LEAST_G = {**dict.fromkeys(_STRIDE_S, 0.06), "cycling": 0.12, "other": 0.15}
"""A tag of movement says nothing of a phone that moves less than this."""
_VARIETY = Variety(tempo=0.07, vigour=0.13, inertia=1.5)
_VARIANTS = 2
_PIECE_S = (6.0, 45.0)
_SHORTEST_S = 3
_SAME_WEARER = 5.0  # How much likelier an activity is to follow if this wearer recorded it.
_MOVED = 0.55  # The share of sequences with the phone in a simulated place.
_SLOW = 0.3  # The share of sequences at a low rate.
_NEW_POSE = 0.4  # The share of changes to or from rest that turn the phone.


class _Wearer(NamedTuple):
    """One person with the phone at one placement, and where it is moved to, if anywhere."""

    number: int
    carrying: Carrying | None


class _Span(NamedTuple):
    """Where one activity goes on in a bout."""

    bout: Bout
    first: int
    last: int


class EverydaySampler:
    """Joins pieces of all sessions, and simulates the places, rides and rates that they lack.

    What is simulated goes by an activity's name: `still`, `walking`, `jogging`, `stairs`,
    `cycling` and `other`, or a narrower name such as `sitting`. Others are used as recorded.
    """

    def __init__(self, sessions: Sequence[Session], vocabulary: Vocabulary) -> None:
        self._activity_of = vocabulary.activity_of
        self._kinds = [BROADER.get(name, name) for name in map(str.lower, vocabulary.activities)]
        self._least_g = np.array([*(_LEAST_G.get(kind, 0) for kind in self._kinds), 0])
        wearers = sorted({(session.placement, session.person) for session in sessions})
        self._spans: dict[tuple[int, int], list[_Span]] = defaultdict(list)
        seconds = np.zeros((len(wearers), len(self._kinds)))
        for session in sessions:
            wearer = wearers.index((session.placement, session.person))
            for bout in session.bouts:
                activities = self._activity_of[bout.labels]
                for first, last in runs(activities):
                    if activities[first] >= 0 and last - first >= _SHORTEST_S * RATE_HZ:
                        self._spans[wearer, activities[first]].append(_Span(bout, first, last))
                        seconds[wearer, activities[first]] += (last - first) / RATE_HZ
        if not seconds.any(axis=0).all():
            name = vocabulary.activities[seconds.sum(axis=0).argmin()]
            raise InputError(f"{name!r} is never tagged for {_SHORTEST_S} s on end")
        # Long recordings and common placements count for more, though not in proportion.
        placements = np.array([placement for placement, _ in wearers])
        self._alike = placements[:, None] == placements
        self._weights = np.sqrt(seconds / np.maximum(self._alike @ np.sqrt(seconds), 1))
        self._shares = np.array([_SHARES.get(kind, (1, 1)) for kind in self._kinds]).T

    def sequences(self, length: int, rng: np.random.Generator) -> Iterator[Bout]:
        """Sequences of `length` samples, without end."""
        while True:
            slow = rng.random() < _SLOW
            whole = self._joined(round(length * SPARE), self._shares[int(slow)], rng)
            for _ in range(_VARIANTS):
                yield self._sensed(vary(whole, length, _VARIETY, rng), slow, rng)

    def _joined(self, length: int, shares: Floats, rng: np.random.Generator) -> Bout:
        usual, activity = between(*_PIECE_S, rng) * RATE_HZ, _pick(shares, rng)
        carrying = Carrying.draw(rng) if rng.random() < _MOVED else None
        wearer = _Wearer(_pick(self._weights[:, activity], rng), carrying)
        # Stairs follow as often for everyone, or a placement would give them away.
        own = (self._weights[wearer.number] > 0) | np.equal(self._kinds, "stairs")
        shares = shares * np.where(own, _SAME_WEARER, 1)
        whole = self._piece(wearer, activity, round(usual * between(0.5, 1.5, rng)), rng)
        new_poses = []
        while (done := len(whole.labels)) < length:
            before, activity = activity, _pick(shares, rng)
            size = min(round(usual * between(0.6, 1.6, rng)), length - done + 4 * RATE_HZ)
            whole = joined(whole, self._piece(wearer, activity, size, rng), rng)
            if "still" in (self._kinds[before], self._kinds[activity]) and rng.random() < _NEW_POSE:
                new_poses.append(max(done - 2 * RATE_HZ, 0))
        for start in reversed(new_poses):
            sensing.turn_from(whole.signal[start:], rng)
        return whole

    def _sensed(self, bout: Bout, slow: bool, rng: np.random.Generator) -> Bout:
        """As a phone would record it that shifts about, lies any way up, and may sample slowly."""
        signal = bout.signal.astype(np.float64)
        resting = sensing.movement_g(signal) < self._least_g[self._activity_of[bout.labels]]
        shifting = drift(len(resting), between(2, 10, rng), rng) * between(0.01, 0.2, rng)
        signal = turned(signal, shifting, rng)
        if slow:
            signal = sensing.at_a_low_rate(signal, rng)
        anyhow = np.linalg.qr(rng.standard_normal((3, 3))).Q * rng.choice([-1, 1], 3)
        return Bout((signal @ anyhow).astype(np.float32), np.where(resting, UNTAGGED, bout.labels))

    def _piece(self, wearer: _Wearer, activity: int, length: int, rng: np.random.Generator) -> Bout:
        """Up to `length` samples of an activity, with the third axis up."""
        kind = self._kinds[activity]
        signal, labels = self._carried(wearer, activity, length, rng)
        if kind in _FROM_A_WALK and "walking" in self._kinds:
            scene, shares = _FROM_A_WALK[kind]
            if rng.random() < shares[int(self._weights[wearer.number, activity] > 0)]:
                walk, _ = self._carried(wearer, self._kinds.index("walking"), length, rng)
                label = labels[self._activity_of[labels] == activity][0]
                return Bout(scene(walk, rng).astype(np.float32), np.full(len(walk), label))
        for scene, share in _SCENES.get(kind, ()):
            if rng.random() < share and self._is_steady(labels):
                signal = scene(signal, rng)
        return Bout(signal.astype(np.float32), labels)

    def _carried(
        self, wearer: _Wearer, activity: int, length: int, rng: np.random.Generator
    ) -> tuple[Floats, Ints]:
        signal, labels = self._recorded(wearer.number, activity, length, rng)
        stride_s = _STRIDE_S.get(self._kinds[activity])
        if stride_s and wearer.carrying and self._is_steady(labels):
            return wearer.carrying.felt(strides_of(signal, stride_s), rng), labels
        gravity = signal.mean(axis=0, dtype=np.float64)
        return signal @ body_axes(gravity, signal - gravity), labels

    def _is_steady(self, labels: Ints) -> bool:
        return not np.ptp(self._activity_of[labels])

    def _recorded(self, wearer: int, activity: int, length: int, rng: np.random.Generator) -> Bout:
        """Up to `length` samples: the wearer's own, or else from the same placement if any are."""
        if not self._weights[wearer, activity]:
            wearer = _pick(self._weights[:, activity] * (self._alike[wearer] + 0.05), rng)
        spans = self._spans[wearer, activity]
        bout, first, last = spans[_pick(np.sqrt([span.last - span.first for span in spans]), rng)]
        if last - first > 10 * RATE_HZ:
            start = int(rng.integers(first, max(last - length, first) + 1))
            return bout.part(start, min(start + length, last))
        # A short bout comes with its real start and end.
        return bout.part(max(first - _SHORTEST_S * RATE_HZ, 0), last + _SHORTEST_S * RATE_HZ)


def _pick(weights: Floats, rng: np.random.Generator) -> int:
    totals = np.cumsum(weights)
    return int(totals.searchsorted(rng.random() * totals[-1], side="right"))
