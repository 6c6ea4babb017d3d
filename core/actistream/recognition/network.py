"""The fleet's network: it reads one frame, with a short memory of the frames before.

The memory is the gated average of Bradbury, Merity, Xiong and Socher, "Quasi-Recurrent Neural
Networks". It is what tells sitting from standing, by the movement that came before.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from actistream.records import Floats, Floats32

CLIP = 6.0
"""Standardised features are held within this, so that an odd signal cannot swamp the rest."""
EMBEDDING_UNIT = 4
"""An embedding is stored in bytes. This many steps are the usual spread of one activity."""

Bytes = NDArray[np.int8]


class Network(NamedTuple):
    """Weights in the order of use. The last row of each matrix is its bias.

    `first` reads the standardised features. From its result, `gates` says how far each memory cell
    moves and where to. `second` reads both, and `output` gives the logits. `projection` maps the
    features to the embedding, a space in which the frames of one activity of one wearer lie close
    together, whether or not the model has a name for it. `clusters`, if there are any, maps the
    features and their squares to the distance from each cluster of the training data.
    """

    centre: Floats32
    scale: Floats32
    first: Floats32
    gates: Floats32
    second: Floats32
    output: Floats32
    projection: Floats32
    clusters: Floats32 = np.empty((0, 0), np.float32)

    @property
    def embedding_width(self) -> int:
        return self.projection.shape[1]

    def blank_memory(self) -> Floats32:
        return np.zeros(self.gates.shape[1] // 2, np.float32)

    def workspace(self) -> Floats32:
        """Scratch space for `read_frame`. One serves any number of devices."""
        seen = 3 * len(self.centre) + len(self.second) - 1
        return np.empty(seen + sum(layer.shape[1] for layer in self[3:]), np.float32)

    def read(self, features: Floats32, memory: Floats32) -> tuple[Floats, Bytes]:
        """Each activity's probability and the embedding, for rows in time order.

        `memory` is updated in place.
        """
        return _read(self, features, memory, self.workspace())[:2]

    def novelty(self, features: Floats32) -> Floats:
        """How unlike the training data each row is. See `read_frame`."""
        return _read(self, features, self.blank_memory(), self.workspace())[2]

    def fits(self, inputs: int, outputs: int) -> bool:
        """Whether the arrays fit each other, as the kernels check no bounds."""
        first, gates, second, _, embedded, clusters = (array.shape[-1] for array in self[2:])
        return all(array.size for array in self[:-1]) and [array.shape for array in self] == [
            (inputs,),
            (inputs,),
            (inputs + 1, first),
            (first + 1, gates // 2 * 2),
            (first + gates // 2 + 1, second),
            (second + 1, outputs),
            (inputs + 1, embedded),
            (2 * inputs + 1 if clusters else 0, clusters),
        ]


@njit(cache=True)
def _layer(inputs: Floats32, weights: Floats32, outputs: Floats32, floor: float) -> None:
    # Rows are added four at a time in a fixed order: fast without BLAS, and the same in any batch.
    for j in range(len(outputs)):
        outputs[j] = weights[-1, j]
    fours = len(inputs) // 4 * 4
    for i in range(0, fours, 4):
        a, b, c, d = inputs[i], inputs[i + 1], inputs[i + 2], inputs[i + 3]
        p, q, r, s = weights[i], weights[i + 1], weights[i + 2], weights[i + 3]
        for j in range(len(outputs)):
            outputs[j] += (a * p[j] + b * q[j]) + (c * r[j] + d * s[j])
    for i in range(fours, len(inputs)):
        for j in range(len(outputs)):
            outputs[j] += inputs[i] * weights[i, j]
    for j in range(len(outputs)):
        outputs[j] = max(outputs[j], floor)


@njit(cache=True, error_model="numpy")
def _remember(gates: Floats32, memory: Floats32, copy: Floats32) -> None:
    for j in range(len(memory)):
        share = 1 / (1 + np.exp(-gates[j]))
        target = 2 / (1 + np.exp(-2 * gates[len(memory) + j])) - 1
        memory[j] += share * (target - memory[j])
        copy[j] = memory[j]


@njit(cache=True, error_model="numpy")
def _softmax(logits: Floats32, probabilities: Floats) -> None:
    top, total = -np.inf, 0.0
    for logit in logits:
        top = max(top, logit)
    for k in range(len(logits)):
        probabilities[k] = np.exp(logits[k] - top)
        total += probabilities[k]
    for k in range(len(logits)):
        probabilities[k] /= total


@njit(cache=True, error_model="numpy")
def read_frame(
    network: Network,
    features: Floats32,
    memory: Floats32,
    workspace: Floats32,
    probabilities: Floats,
    embedding: Bytes,
) -> float:
    """Read one frame: update `memory`, and fill `probabilities` and `embedding`.

    Returns the frame's novelty, its mean squared distance from the nearest cluster, in that
    cluster's spreads. It is about 1 for a usual frame, and 0 if the network has no clusters.
    """
    width = len(features)
    edge = width + network.first.shape[1]
    # The features, the first layer and the memory side by side: each later layer reads a part.
    seen, rest = _take(workspace, edge + len(memory))
    gated, rest = _take(rest, network.gates.shape[1])
    hidden, rest = _take(rest, network.second.shape[1])
    logits, rest = _take(rest, len(probabilities))
    place, rest = _take(rest, network.projection.shape[1])
    for i in range(width):
        value = (features[i] - network.centre[i]) * network.scale[i]
        seen[i] = min(max(value, -CLIP), CLIP) if value == value else 0
    _layer(seen[:width], network.first, seen[width:edge], 0.0)
    _layer(seen[width:edge], network.gates, gated, -np.inf)
    _remember(gated, memory, seen[edge:])
    _layer(seen[width:], network.second, hidden, 0.0)
    _layer(hidden, network.output, logits, -np.inf)
    _softmax(logits, probabilities)
    _layer(seen[:width], network.projection, place, -127.0)
    for j in range(len(place)):
        embedding[j] = np.floor(min(place[j], 127.0) + 0.5)
    return _novelty(seen[:width], network.clusters, rest)


@njit(cache=True, inline="always")
def _take(space: Floats32, count: int) -> tuple[Floats32, Floats32]:
    return space[:count], space[count:]


@njit(cache=True, error_model="numpy")
def _novelty(seen: Floats32, clusters: Floats32, space: Floats32) -> float:
    if not clusters.size:
        return 0.0
    powers, distances = _take(space, 2 * len(seen))
    for i in range(len(seen)):
        powers[i], powers[len(seen) + i] = seen[i], seen[i] * seen[i]
    _layer(powers, clusters, distances, 0.0)
    nearest = np.inf
    for distance in distances:
        nearest = min(nearest, distance)
    return nearest


@njit(cache=True)
def _read(
    network: Network, features: Floats32, memory: Floats32, workspace: Floats32
) -> tuple[Floats, Bytes, Floats]:
    probabilities = np.empty((len(features), network.output.shape[1]), np.float64)
    embeddings = np.empty((len(features), network.projection.shape[1]), np.int8)
    novelties = np.empty(len(features))
    for row in range(len(features)):
        novelties[row] = read_frame(
            network, features[row], memory, workspace, probabilities[row], embeddings[row]
        )
    return probabilities, embeddings, novelties
