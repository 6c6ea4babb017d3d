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
_JOIN = 1.5
_REACH = 1.0
_HALF_TRUST_FRAMES = 5.0
_REMEMBERED_FRAMES = 100.0
_OWN_WEIGHT = 0.1
_WORTH_KEPT = 0.9995


def clusters_shape(width: int, activities: int) -> tuple[int, int]:
    """A wearer's array. A row has a cluster's frames, worth, centre and probabilities."""
    return CLUSTERS, _CENTRE + width + activities


@njit(cache=True, error_model="numpy", fastmath={"reassoc", "contract"})
def refine(clusters: Floats32, embedding: Bytes, probabilities: Floats, spare: Floats) -> bool:
    """Refine a frame's probabilities in place, and learn from those that the network gave.

    Returns whether the frame joined a cluster, rather than began one.
    """
    width, activities = len(embedding), len(probabilities)
    nearest, least, weakest = 0, np.inf, 0
    spare[:] = _OWN_WEIGHT / activities
    for index in range(len(clusters)):
        cluster = clusters[index]
        cluster[_WORTH] *= _WORTH_KEPT
        if cluster[_WORTH] < clusters[weakest, _WORTH]:
            weakest = index
        if not cluster[_FRAMES]:
            continue
        square = np.float32(0)
        for j in range(width):
            square += (cluster[_CENTRE + j] - embedding[j]) ** 2
        distance = square / (width * EMBEDDING_UNIT**2)
        if distance < least:
            nearest, least = index, distance
        if distance < 6 * _REACH:
            trust = cluster[_FRAMES] / (cluster[_FRAMES] + _HALF_TRUST_FRAMES)
            weight = trust * np.exp(-distance / _REACH)
            for k in range(activities):
                spare[k] += weight * cluster[_CENTRE + width + k]
    joined = least <= _JOIN
    cluster = clusters[nearest if joined else weakest]
    if not joined:
        cluster[_FRAMES] = cluster[_WORTH] = 0
    cluster[_FRAMES] = min(cluster[_FRAMES] + 1, _REMEMBERED_FRAMES)
    cluster[_WORTH] = min(cluster[_WORTH] + 1, _REMEMBERED_FRAMES)
    for j in range(width):
        cluster[_CENTRE + j] += (embedding[j] - cluster[_CENTRE + j]) / cluster[_FRAMES]
    total = 0.0
    for k in range(activities):
        place = _CENTRE + width + k
        cluster[place] += (probabilities[k] - cluster[place]) / cluster[_FRAMES]
        probabilities[k] *= spare[k]
        total += probabilities[k]
    for k in range(activities):
        probabilities[k] /= total
    return joined
