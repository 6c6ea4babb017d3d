"""From sessions to a model: sample sequences, describe their frames, and fit the network."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from actistream.errors import InputError
from actistream.evaluation.labels import BROADER
from actistream.features.motion import MOTION, ORIENTATION_FREE, POSE_AT_REST, STRIDE
from actistream.features.motion.harmonics import HARMONIC_NAMES
from actistream.framing import RATE_HZ, Framing
from actistream.recognition.model import Model
from actistream.recognition.network import CLIP, Network
from actistream.recognition.training.augmentation import SPARE, Variety, vary
from actistream.recognition.training.embedding import fit_projection
from actistream.recognition.training.everyday import MIN_RATE_HZ, EverydaySampler
from actistream.recognition.training.fit import Noise, fit_layers
from actistream.recognition.training.novelty import fit_clusters
from actistream.recognition.training.sequences import SequenceSampler
from actistream.recognition.training.sessions import UNTAGGED, Bout, Session
from actistream.recognition.training.vocabulary import Vocabulary
from actistream.records import Floats, Floats32, Ints

DEFAULT_FRAMING = Framing(3.8, 1.0, MOTION)

_GAITS = ("walking", "jogging", "stairs")
_VARIETY = Variety(tempo=0.1, vigour=0.2, inertia=0.0)
_NOISE = Noise(dropout=0.25, frame=0.3, wearer=0.6)
_EVERYDAY_NOISE = Noise(dropout=0.15, frame=0.15, wearer=0.2)  # Physics brings the variety.
_EVERYDAY_TEMPERATURE = 1.25
"""Softens the probabilities, which were too sure on data sets that training had not seen."""
_CROWD = 5
_SEQUENCE_FRAMES = 64
_SEQUENCE_S = 240
_STEPS = (400, 5000)
_TAGGED_S_PER_STEP = 3
_SEQUENCES_PER_STEP = 1.2
_SAMPLING_SHARE = 0.5  # Of the time that training takes.

Progress = Callable[[float], None]
"""Told the share of the work that is done."""


@dataclass(frozen=True)
class Recipe:
    """How to train a model.

    Args:
        framing: The windows and features that it reads.
        any_orientation: Read nothing that turning the phone would change.
        effort: A factor on the amount of training, which otherwise follows the amount of data.
        seed: The same seed and data give the same model.
        odds: A factor on the odds of an activity that is rarer or commoner in life.
        everyday: Simulate other placements, rides and low rates. It needs `any_orientation`.
    """

    framing: Framing = DEFAULT_FRAMING
    any_orientation: bool = False
    effort: float = 1.0
    seed: int = 0
    odds: Mapping[str, float] = field(default_factory=dict)
    everyday: bool = False

    def __post_init__(self) -> None:
        if self.everyday and not self.any_orientation:
            raise InputError("an everyday model must be one for any orientation")
        if self.any_orientation and self.framing.features not in (MOTION, STRIDE):
            raise InputError("a model for any orientation needs the motion or stride features")


def fit_model(
    sessions: Sequence[Session],
    vocabulary: Vocabulary,
    recipe: Recipe,
    on_progress: Progress = lambda share: None,
) -> Model:
    if unknown := [name for name in recipe.odds if name not in vocabulary.activities]:
        raise InputError(f"odds are given for {unknown[0]!r}, which is not among the activities")
    rng = np.random.default_rng(recipe.seed)
    tagged_s = sum(_tagged_s(session.bouts) for session in sessions)
    steps = max(round(np.clip(tagged_s / _TAGGED_S_PER_STEP, *_STEPS) * recipe.effort), 10)
    inputs, labels = _examples(sessions, vocabulary, recipe, steps, rng, on_progress)
    centre = inputs.mean(axis=(0, 1), dtype=np.float64).astype(np.float32)
    inputs -= centre
    scale = 1 / np.maximum(inputs[::4].std(axis=(0, 1), dtype=np.float64), 1e-4).astype(np.float32)
    np.clip(np.multiply(inputs, scale, out=inputs), -CLIP, CLIP, out=inputs)

    read = _columns(recipe, ORIENTATION_FREE + HARMONIC_NAMES)
    layers = fit_layers(
        inputs.compress(read, axis=2),
        vocabulary.activity_of[labels],
        len(vocabulary.activities),
        steps,
        _EVERYDAY_NOISE if recipe.everyday else _NOISE,
        rng,
        lambda step: on_progress(_SAMPLING_SHARE + (1 - _SAMPLING_SHARE) * step / steps),
    )
    layers.output[:] /= _EVERYDAY_TEMPERATURE if recipe.everyday else 1
    layers.output[-1] += np.log([recipe.odds.get(name, 1) for name in vocabulary.activities])
    first = np.zeros((len(read) + 1, layers.first.shape[1]), np.float32)
    first[np.append(read, True)] = layers.first
    projection = fit_projection(inputs, labels, _columns(recipe, ORIENTATION_FREE + POSE_AT_REST))
    network = Network(centre, scale, first, *layers[1:], projection)
    gaits = _gaits(sessions, vocabulary, recipe)
    means = np.array(list(gaits.values()), np.float32).reshape(len(gaits), len(centre))
    model = Model(vocabulary.activities, recipe.framing, network, np.array([*gaits], int), means)
    model = replace(model, odds=recipe.odds)
    if not recipe.everyday:
        return model
    some = inputs[:, ::16].reshape(-1, len(centre))
    clusters, limit = fit_clusters(some, np.random.default_rng(recipe.seed))
    network = network._replace(clusters=clusters)
    return replace(model, network=network, min_rate_hz=MIN_RATE_HZ, novelty_limit=limit)


def _gaits(
    sessions: Sequence[Session], vocabulary: Vocabulary, recipe: Recipe
) -> dict[int, Floats]:
    """The usual features of each gait, where there is such a thing: in one place, over people."""
    if recipe.any_orientation or len({session.person for session in sessions}) < _CROWD:
        return {}
    bouts = [bout for session in sessions for bout in session.bouts]
    features, labels = map(
        np.concatenate, zip(*(t.frames(recipe.framing) for t in bouts), strict=True)
    )
    activities = vocabulary.activity_of[labels]
    return {
        number: features[activities == number].mean(axis=0, dtype=np.float64)
        for number, name in enumerate(map(str.lower, vocabulary.activities))
        if BROADER.get(name, name) in _GAITS and number in activities
    }


def _columns(recipe: Recipe, if_any_orientation: Sequence[str]) -> NDArray[np.bool_]:
    return np.isin(recipe.framing.features.names, if_any_orientation) | (not recipe.any_orientation)


def _examples(
    sessions: Sequence[Session],
    vocabulary: Vocabulary,
    recipe: Recipe,
    steps: int,
    rng: np.random.Generator,
    on_progress: Progress,
) -> tuple[Floats32, Ints]:
    """The features of each sequence's frames, and the label at each frame's centre."""
    framing, sequences = recipe.framing, round(steps * _SEQUENCES_PER_STEP)
    frames = int(np.clip(_SEQUENCE_S / framing.hop_s, 4, _SEQUENCE_FRAMES))
    length = (frames - 1) * framing.hop + framing.length
    if recipe.everyday:
        source = EverydaySampler(sessions, vocabulary).sequences(length, rng)
    else:
        source = _as_worn(sessions, vocabulary, recipe, sequences, length, rng)
    inputs = np.empty((sequences, frames, len(framing.features.names)), np.float32)
    labels = np.empty((sequences, frames), np.int64)
    for index, sequence in enumerate(islice(source, sequences)):
        inputs[index], labels[index] = sequence.frames(framing)
        on_progress(_SAMPLING_SHARE * (index + 1) / sequences)
    return np.nan_to_num(inputs, copy=False), labels


def _as_worn(
    sessions: Sequence[Session],
    vocabulary: Vocabulary,
    recipe: Recipe,
    count: int,
    length: int,
    rng: np.random.Generator,
) -> Iterator[Bout]:
    """`count` sequences of `length` samples, with the phone where it was recorded."""
    groups = _groups(sessions, vocabulary)
    samplers = [
        SequenceSampler(bouts, vocabulary, recipe.framing.window_s, recipe.any_orientation)
        for bouts in groups
    ]
    # A long session counts for more, though not so much more as to drown the others.
    chances = np.sqrt([_tagged_s(bouts) for bouts in groups])
    for index in rng.choice(len(samplers), count, p=chances / chances.sum()):
        yield vary(samplers[index].sample(int(length * SPARE), rng), length, _VARIETY, rng)


def _groups(sessions: Sequence[Session], vocabulary: Vocabulary) -> list[list[Bout]]:
    """The bouts that may share a sequence. Sessions of only one activity are pooled."""
    groups: list[list[Bout]] = [[]]
    for bouts in (session.bouts for session in sessions):
        labels = {label for bout in bouts for label in np.unique(bout.labels)} - {UNTAGGED}
        if len(set(vocabulary.activity_of[list(labels)])) > 1:
            groups.append(bouts)
        elif labels:
            groups[0] += bouts
    return [bouts for bouts in groups if bouts]


def _tagged_s(bouts: Sequence[Bout]) -> float:
    return sum(np.count_nonzero(bout.labels != UNTAGGED) for bout in bouts) / RATE_HZ
