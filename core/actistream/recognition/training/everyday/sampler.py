"""Training sequences like daily life, made from recordings that are not."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from actistream.errors import InputError
from actistream.evaluation.labels import BROADER
from actistream.framing import RATE_HZ
from actistream.recognition.training.augmentation import SPARE, sample_at, vary
from actistream.recognition.training.everyday import scenes
from actistream.recognition.training.everyday.carrying import Carrying
from actistream.recognition.training.everyday.physics import between, drift, turned
from actistream.recognition.training.everyday.strides import body_axes, strides_of
from actistream.recognition.training.sequences import joined
from actistream.recognition.training.sessions import UNTAGGED, Bout, Session, runs
from actistream.recognition.training.vocabulary import Vocabulary
from actistream.records import Floats

MIN_RATE_HZ = 10.0

_SHARES = {"walking": 3.2, "still": 2.2, "stairs": 2.0, "other": 1.3}  # Any other has 1.
_STRIDE_S = {"walking": (0.8, 1.6), "stairs": (0.76, 1.6), "jogging": (0.56, 0.96)}
_LEAST_G = {**dict.fromkeys(_STRIDE_S, 0.06), "cycling": 0.12, "other": 0.15}
"""A tag of movement says nothing of a phone that moves less than this."""
_PIECE_S = (6.0, 45.0)
_SHORTEST_S = 3
_VARIANTS = 2
_SAME_WEARER = 5.0  # How much likelier an activity is to follow if this wearer recorded it.
_MOVED = 0.55  # The shares of sequences with the phone in a simulated place,
_SLOW = 0.3  # and at the lowest rate;
_UNEVEN = 0.5  # of gaits that are on uneven ground;
_RIDING = 0.35  # of rest that is in a vehicle;
_OUTDOORS = 0.85  # of cycling that is on a road;
_MILLING = 0.35  # of other movement that is simulated;
_NEW_POSE = 0.4  # and of changes to or from rest that turn the phone.


class _Span(NamedTuple):
    """Where one activity goes on in a take."""

    take: Bout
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
            for take in session.takes:
                activities = self._activity_of[take.labels]
                for first, last in runs(activities):
                    if activities[first] >= 0 and last - first >= _SHORTEST_S * RATE_HZ:
                        self._spans[wearer, activities[first]].append(_Span(take, first, last))
                        seconds[wearer, activities[first]] += (last - first) / RATE_HZ
        if not seconds.any(axis=0).all():
            name = vocabulary.activities[seconds.sum(axis=0).argmin()]
            raise InputError(f"{name!r} is never tagged for {_SHORTEST_S} s on end")
        # Long recordings and common placements count for more, though not in proportion.
        placements = np.array([placement for placement, _ in wearers])
        self._alike = placements[:, None] == placements
        self._weights = np.sqrt(seconds / np.maximum(self._alike @ np.sqrt(seconds), 1))
        self._shares = np.array([_SHARES.get(kind, 1.0) for kind in self._kinds])

    def sequences(self, length: int, rng: np.random.Generator) -> Iterator[Bout]:
        """Sequences of `length` samples, without end."""
        while True:
            whole = self._joined(round(length * SPARE), rng)
            for _ in range(_VARIANTS):
                yield self._sensed(vary(whole, length, rng), rng)

    def _joined(self, length: int, rng: np.random.Generator) -> Bout:
        carrying = Carrying.draw(rng) if rng.random() < _MOVED else None
        usual, activity = between(*_PIECE_S, rng) * RATE_HZ, _pick(self._shares, rng)
        wearer = _pick(self._weights[:, activity], rng)
        shares = self._shares * np.where(self._weights[wearer] > 0, _SAME_WEARER, 1)
        whole = self._piece(wearer, activity, round(usual * between(0.5, 1.5, rng)), carrying, rng)
        new_poses = []
        while (done := len(whole.labels)) < length:
            before, activity = activity, _pick(shares, rng)
            size = min(round(usual * between(0.6, 1.6, rng)), length - done + 4 * RATE_HZ)
            whole = joined(whole, self._piece(wearer, activity, size, carrying, rng), rng)
            if "still" in (self._kinds[before], self._kinds[activity]) and rng.random() < _NEW_POSE:
                new_poses.append(max(done - 2 * RATE_HZ, 0))
        for start in reversed(new_poses):
            _turn_from(whole.signal[start:], rng)
        return whole

    def _sensed(self, bout: Bout, rng: np.random.Generator) -> Bout:
        """As a phone would record it that shifts about, lies any way up, and may sample slowly."""
        resting = _movement_g(bout.signal) < self._least_g[self._activity_of[bout.labels]]
        shifting = drift(len(resting), between(2, 10, rng), rng) * between(0.01, 0.2, rng)
        signal = turned(bout.signal, shifting, rng)
        if rng.random() < _SLOW:
            signal = _at_a_low_rate(signal, rng)
        anyhow = np.linalg.qr(rng.standard_normal((3, 3))).Q * rng.choice([-1, 1], 3)
        return Bout((signal @ anyhow).astype(np.float32), np.where(resting, UNTAGGED, bout.labels))

    def _piece(
        self,
        wearer: int,
        activity: int,
        length: int,
        carrying: Carrying | None,
        rng: np.random.Generator,
    ) -> Bout:
        kind, piece = self._kinds[activity], self._recorded(wearer, activity, length, rng)
        if kind == "other" and "walking" in self._kinds and rng.random() < _MILLING:
            walk = self._recorded(wearer, self._kinds.index("walking"), length, rng)
            labels = np.full(len(walk.labels), piece.labels[len(piece.labels) // 2])
            return Bout(scenes.milling_about(_upright(walk), rng), labels)
        if kind in _STRIDE_S and carrying and np.ptp(self._activity_of[piece.labels]) == 0:
            signal = carrying.felt(strides_of(piece.signal, _STRIDE_S[kind]), rng)
        else:
            signal = _upright(piece)
        if kind in _STRIDE_S and rng.random() < _UNEVEN:
            signal = scenes.on_uneven_ground(signal, rng)
        elif kind == "still" and rng.random() < _RIDING:
            signal = scenes.in_vehicle(signal, rng)
        elif kind == "cycling" and rng.random() < _OUTDOORS:
            signal = scenes.on_road(signal, rng)
        return Bout(signal, piece.labels)

    def _recorded(self, wearer: int, activity: int, length: int, rng: np.random.Generator) -> Bout:
        """Up to `length` samples: the wearer's own, or else from the same placement if any are."""
        if not self._weights[wearer, activity]:
            wearer = _pick(self._weights[:, activity] * (self._alike[wearer] + 0.05), rng)
        spans = self._spans[wearer, activity]
        take, first, last = spans[_pick(np.sqrt([span.last - span.first for span in spans]), rng)]
        if last - first > 10 * RATE_HZ:
            start = int(rng.integers(first, max(last - length, first) + 1))
            return take.part(start, min(start + length, last))
        # A short bout comes with its real start and end.
        return take.part(max(first - _SHORTEST_S * RATE_HZ, 0), last + _SHORTEST_S * RATE_HZ)


def _pick(weights: Floats, rng: np.random.Generator) -> int:
    totals = np.cumsum(weights)
    return int(totals.searchsorted(rng.random() * totals[-1], side="right"))


def _upright(piece: Bout) -> Floats:
    gravity = piece.signal.mean(axis=0)
    return piece.signal @ body_axes(gravity, piece.signal - gravity)


def _turn_from(signal: Floats, rng: np.random.Generator) -> None:
    """Take a new pose, in place: the wearer sits down or gets up, or takes the phone out."""
    progress = np.minimum(np.arange(len(signal)) / (rng.uniform(1, 2.5) * RATE_HZ), 1)
    signal[:] = turned(signal, rng.uniform(0.4, 1.8) * (1 - np.cos(np.pi * progress)) / 2, rng)


def _movement_g(signal: Floats) -> Floats:
    """For each sample, the spread of the three seconds around it."""
    moving = signal - uniform_filter1d(signal, 3 * RATE_HZ, axis=0)
    spread: Floats = np.sqrt(np.abs(uniform_filter1d((moving**2).sum(axis=1), 3 * RATE_HZ)))
    return spread


def _at_a_low_rate(signal: Floats, rng: np.random.Generator) -> Floats:
    """Some of the samples, unevenly and with no anti-alias filter, joined by straight lines."""
    # A heel's strike rings faster than a slow recording shows, and a slow sampler catches that.
    jolts = np.diff(signal, axis=0, prepend=signal[:1]) * rng.standard_normal(signal.shape)
    signal = signal + jolts * rng.uniform(0, 0.9)
    step = RATE_HZ / (MIN_RATE_HZ if rng.random() < 0.8 else rng.uniform(MIN_RATE_HZ, 16))
    places = np.arange(0, len(signal), step)
    places = np.floor(places + rng.random(len(places)) * rng.choice([0, 2]))
    between_places = np.interp(np.arange(len(signal)), places, np.arange(len(places)))
    return sample_at(sample_at(signal, places), between_places)
