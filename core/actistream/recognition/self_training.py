"""Learning without tags: a wearer's own ways of moving, each with what the network makes of it.

Frames are clustered as they come. A cluster keeps the mean of the network's probabilities for its
frames, which is steadier than those of any one frame, and lends it to later frames nearby. A frame
far from every cluster, as when the phone is carried in a new way, is left as the network read it.
Clusters never learn from their own output, so they cannot drift.
"""

import numpy as np
from numba import njit

from actistream.recognition.network import EMBEDDING_UNIT, Bytes
from actistream.records import Floats, Floats32

CLUSTERS = 32

_FRAMES, _WORTH, _CENTRE = 0, 1, 2
_JOIN = 0.7  # Distances are mean squares, below 1 within one steady bout.
_REACH = 0.25
_FARTHEST = 10 * _REACH
_HALF_TRUST_FRAMES = 4.0
_REMEMBERED_FRAMES = 100.0
_DOUBT = 0.05  # Weighs like this many clusters that have no opinion.
_SAY = 1.6  # That of the clusters, where the frame's own is 1.
_WORTH_KEPT = 0.9995  # At each frame. The cluster of least worth makes way for a new one.


def clusters_shape(width: int, activities: int) -> tuple[int, int]:
    """A wearer's array. A row has a cluster's frames, worth, centre and probabilities."""
    return CLUSTERS, _CENTRE + width + activities


@njit(cache=True, error_model="numpy", fastmath={"reassoc", "contract"}, _nrt=False)
def refine(
    clusters: Floats32, embedding: Bytes, odds: Floats, probabilities: Floats, opinion: Floats
) -> bool:
    """Refine a frame's probabilities in place, and learn from those that the network gave.

    Args:
        clusters: The wearer's, updated in place.
        embedding: The frame's.
        odds: The model's prior, which a product of two probabilities would count twice.
        probabilities: The frame's.
        opinion: Scratch space of the same length.

    Returns:
        Whether the frame joined a cluster, rather than began one.
    """
    width, activities = len(embedding), len(probabilities)
    nearest, least, weakest, weights = 0, np.inf, 0, 0.0
    for k in range(activities):
        opinion[k] = 0
    for n in range(len(clusters)):
        clusters[n, _WORTH] *= _WORTH_KEPT
        if clusters[n, _WORTH] < clusters[weakest, _WORTH]:
            weakest = n
        frames = clusters[n, _FRAMES]
        if frames > 0:
            square, centre = np.float32(0), clusters[n, _CENTRE:]
            for j in range(width):
                square += (centre[j] - np.float32(embedding[j])) ** 2
            distance = float(square) / (width * EMBEDDING_UNIT**2)
            if distance < least:
                nearest, least = n, distance
            if distance > _FARTHEST:
                continue
            weight = frames / (frames + _HALF_TRUST_FRAMES) * np.exp(-distance / _REACH)
            weights += weight
            for k in range(activities):
                opinion[k] += weight * centre[width + k]

    joined = least <= _JOIN
    if not joined:
        clusters[weakest, _FRAMES] = clusters[weakest, _WORTH] = 0
    _add(clusters[nearest if joined else weakest], embedding, probabilities)

    # Frames alike are no independent witnesses, so the root makes the product a geometric mean.
    root, total = 1 / (1 + _SAY * weights / (weights + _DOUBT)), 0.0
    for k in range(activities):
        backing = opinion[k] / odds[k] + _DOUBT / activities
        probabilities[k] = (probabilities[k] * backing**_SAY) ** root
        total += probabilities[k]
    for k in range(activities):
        probabilities[k] /= total
    return joined


@njit(cache=True, error_model="numpy", _nrt=False)
def _add(cluster: Floats32, embedding: Bytes, probabilities: Floats) -> None:
    cluster[_FRAMES] = min(cluster[_FRAMES] + 1, _REMEMBERED_FRAMES)
    cluster[_WORTH] = min(cluster[_WORTH] + 1, _REMEMBERED_FRAMES)
    centre, means = cluster[_CENTRE:], cluster[_CENTRE + len(embedding) :]
    for j in range(len(embedding)):
        centre[j] += (embedding[j] - centre[j]) / cluster[_FRAMES]
    for k in range(len(probabilities)):
        means[k] += (probabilities[k] - means[k]) / cluster[_FRAMES]
