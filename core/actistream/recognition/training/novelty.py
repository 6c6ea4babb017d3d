"""Describes the training data as a few clusters, so that a model can tell what is unlike it."""

import numpy as np
from numpy.typing import NDArray

from actistream.records import Floats32

_CLUSTERS = 16
_ROUNDS = 8
_LEAST_VARIANCE = 0.02
_FAMILIAR = 0.999  # The limit is beyond this share of the frames,
_MARGIN = 1.2  # by this factor.


def fit_clusters(frames: Floats32, rng: np.random.Generator) -> tuple[Floats32, float]:
    """`Network.clusters` and `Model.novelty_limit`, by k-means on standardised features."""
    means = frames[rng.choice(len(frames), _CLUSTERS)].astype(np.float64)
    groups: list[NDArray[np.bool_]] = []
    for _ in range(_ROUNDS):
        nearest = ((means**2).sum(axis=1) - 2 * frames @ means.T).argmin(axis=1)
        groups = [nearest == cluster for cluster in np.unique(nearest)]
        means = np.array([frames[group].mean(axis=0, dtype=np.float64) for group in groups])
    variances = np.array([frames[group].var(axis=0, dtype=np.float64) for group in groups])
    weights = 1 / (variances + _LEAST_VARIANCE) / frames.shape[1]
    # The weighted square of a difference from the mean, multiplied out.
    clusters = np.vstack([-2 * (weights * means).T, weights.T, (weights * means**2).sum(axis=1)])
    novelties = (np.hstack([frames, frames**2]) @ clusters[:-1] + clusters[-1]).min(axis=1)
    limit = _MARGIN * float(np.quantile(novelties, _FAMILIAR))
    return np.ascontiguousarray(clusters, np.float32), limit
