"""Fits the network's layers to sequences: back-propagation through time, with AdamW."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy.special import softmax

from actistream.records import Floats32, Ints

FIRST, MEMORY, SECOND = 128, 32, 64
_SEQUENCES_PER_STEP = 10
_RATE = 4e-3
_DECAY = 0.05
_SMOOTHING = 0.02
_RARITY = 0.25  # A frame weighs its activity's rarity to this power.
_POOL_ROWS = 8192


class Noise(NamedTuple):
    """What keeps the network from learning its data by heart.

    Args:
        dropout: The share of hidden units that are left out.
        frame: The spread of the noise on each standardised feature.
        wearer: That of noise which stays through a sequence, so that memory cannot average it away.
    """

    dropout: float
    frame: float
    wearer: float


class Layers(NamedTuple):
    """As in `Network`."""

    first: Floats32
    gates: Floats32
    second: Floats32
    output: Floats32


def fit_layers(
    inputs: Floats32,
    targets: Ints,
    activities: int,
    steps: int,
    noise: Noise,
    rng: np.random.Generator,
    on_step: Callable[[int], None],
) -> Layers:
    """`inputs[sequence, frame]` are standardised features. A target of -1 is not asked for."""
    _, frames, width = inputs.shape
    rows = frames * _SEQUENCES_PER_STEP
    layers = _initial_layers(width, activities, rng)
    moments = [(np.zeros_like(layer), np.zeros_like(layer)) for layer in layers]
    counts = np.bincount(targets[targets >= 0], minlength=activities).clip(1)
    weights = np.append((counts.max() / counts) ** _RARITY / rows, 0).astype(np.float32)
    wanted = np.eye(activities, dtype=np.float32) * (1 - _SMOOTHING) + _SMOOTHING / activities
    # Random numbers would cost more than the arithmetic, so each step takes a slice of a pool.
    normal = rng.standard_normal((_POOL_ROWS, width), np.float32)
    kept = (rng.random((_POOL_ROWS, FIRST + SECOND)) > noise.dropout).astype(np.float32)
    kept /= 1 - noise.dropout
    for step in range(1, steps + 1):
        sequences = rng.integers(len(inputs), size=_SEQUENCES_PER_STEP)
        pool = slice(start := rng.integers(_POOL_ROWS - rows), start + rows)
        wearers = noise.wearer * normal[rng.integers(_POOL_ROWS, size=_SEQUENCES_PER_STEP)]
        batch = (inputs[sequences] + wearers[:, None]).reshape(rows, width)
        batch += noise.frame * normal[pool]
        asked = targets[sequences].ravel()
        slopes = gradients(layers, batch, wanted[asked], weights[asked], kept[pool], frames)
        rate = _RATE * min(step / 50, 0.5 + 0.5 * math.cos(math.pi * step / steps))
        for layer, slope, (mean, square) in zip(layers, slopes, moments, strict=True):
            mean += 0.1 * (slope - mean)
            square += max(0.01, 1 / step) * (slope * slope + 1e-16 - square)
            layer -= rate * (mean / np.sqrt(square) + _DECAY * layer)
        on_step(step)
    return layers


def apply(layer: Floats32, inputs: Floats32) -> Floats32:
    return inputs @ layer[:-1] + layer[-1]


def gradients(
    layers: Layers,
    inputs: Floats32,
    wanted: Floats32,
    weights: Floats32,
    kept: Floats32,
    frames: int,
) -> Layers:
    """Of the weighted cross-entropy, for sequences of `frames` rows laid end to end."""
    first = np.maximum(apply(layers.first, inputs), 0) * kept[:, :FIRST]
    gated = apply(layers.gates, first)
    share, target = 0.5 + 0.5 * np.tanh(0.5 * gated[:, :MEMORY]), np.tanh(gated[:, MEMORY:])
    memory = _remember(share, target, frames)
    both = np.hstack([first, memory])
    second = np.maximum(apply(layers.second, both), 0) * kept[:, FIRST:]

    at_output = (softmax(apply(layers.output, second), axis=1) - wanted) * weights[:, None]
    at_second = at_output @ layers.output[:-1].T * kept[:, FIRST:] * (second > 0)
    at_both = at_second @ layers.second[:-1].T
    at_gates = _back_through_time(share, target, memory, at_both[:, FIRST:].copy(), frames)
    at_first = (at_both[:, :FIRST] + at_gates @ layers.gates[:-1].T) * kept[:, :FIRST] * (first > 0)
    pairs = (inputs, at_first), (first, at_gates), (both, at_second), (second, at_output)
    return Layers(*(np.vstack([seen.T @ error, error.sum(axis=0)]) for seen, error in pairs))


def _initial_layers(inputs: int, outputs: int, rng: np.random.Generator) -> Layers:
    def layer(rows: int, columns: int) -> Floats32:
        weights = rng.standard_normal((rows + 1, columns), np.float32) / math.sqrt(rows)
        weights[-1] = 0
        return weights

    shapes = (inputs, FIRST), (FIRST, 2 * MEMORY), (FIRST + MEMORY, SECOND), (SECOND, outputs)
    layers = Layers(*(layer(*shape) for shape in shapes))
    layers.gates[-1, :MEMORY] = np.linspace(-3.5, 1, MEMORY)  # Memories from 30 frames to one.
    return layers


@njit(cache=True)
def _remember(share: Floats32, target: Floats32, frames: int) -> Floats32:
    memory = np.empty_like(share)
    for row in range(len(memory)):
        for j in range(MEMORY):
            before = memory[row - 1, j] if row % frames else 0.0
            memory[row, j] = before + share[row, j] * (target[row, j] - before)
    return memory


@njit(cache=True)
def _back_through_time(
    share: Floats32, target: Floats32, memory: Floats32, error: Floats32, frames: int
) -> Floats32:
    """Carry the memory's error back in time, to the gates before their squashing."""
    at_gates = np.empty((len(memory), 2 * MEMORY), memory.dtype)
    for row in range(len(memory) - 1, -1, -1):
        for j in range(MEMORY):
            before = memory[row - 1, j] if row % frames else 0.0
            moved = error[row, j] * share[row, j]
            at_gates[row, j] = moved * (target[row, j] - before) * (1 - share[row, j])
            at_gates[row, MEMORY + j] = moved * (1 - target[row, j] ** 2)
            if row % frames:
                error[row - 1, j] += error[row, j] - moved
    return at_gates
