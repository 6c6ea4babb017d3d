"""Feature selection (section 4): which of a window's 22 features a model explains, and by what."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from actistream.features.classic import CLASSIC
from actistream.records import Floats, Ints
from actistream.segmentation.polynomial.parameters import Parameters

_IDENTITY = np.eye(len(CLASSIC.names))
_NO_VARIANCE = 1e-12
_WANDER = {"mean": 0.03, "var": 0.015, "cov": 0.008, "corr": 0.3, "energy": 0.04, "entropy": 0.1}
SCALES = np.array([0.03 / _WANDER.get(name.partition("_")[0], 0.03) for name in CLASSIC.names])
"""Gives each feature the usual wander, within one activity, of an axis's mean in g.

Unscaled, the principal components would be the correlations and entropies of sensor noise.
"""
_SCALED = np.diag(SCALES)


class View(NamedTuple):
    """A model explains `window @ projection` by the columns `inputs` or, with none, by time."""

    names: tuple[str, ...]
    projection: Floats
    inputs: tuple[int, ...] = ()

    def variables(self, window: Floats) -> tuple[Floats, Floats]:
        """The independent and the dependent variables, with a row for each frame."""
        time = np.arange(len(window), dtype=np.float64)[:, None]
        return (window * SCALES)[:, self.inputs] if self.inputs else time, window @ self.projection


Selection: TypeAlias = Callable[[Floats, Parameters], View]


def manual(window: Floats, parameters: Parameters) -> View:
    """The same features for every window, each a function of time."""
    columns = [CLASSIC.names.index(name) for name in parameters.manual]
    return View(parameters.manual, _IDENTITY[:, columns])


def pca(window: Floats, parameters: Parameters) -> View:
    """Algorithm 2: the leading principal components, each named after its heaviest feature."""
    variances, components = _principal_components(window)
    leading = components[:, : _enough(variances, parameters.epsilon_pca)]
    heaviest = np.abs(leading).argmax(axis=0)
    names = tuple(f"pc{n}:{CLASSIC.names[f]}" for n, f in enumerate(heaviest, 1))
    return View(names, SCALES[:, None] * leading)


def pca_plus(window: Floats, parameters: Parameters) -> View:
    """Algorithm 3: the stable and salient feature, explained by one from each other cluster.

    The cluster that leads the first component fluctuates too much, and is dropped. The stable and
    salient feature, named first, is the one left that leads the second component. Features are
    clustered by the components that Algorithm 2 keeps, since whole rows of an orthogonal matrix
    are all equally far apart. If it keeps only one, its heaviest feature is explained by time.
    """
    variances, components = _principal_components(window)
    loadings = np.abs(components[:, : _enough(variances, parameters.epsilon_pca)])
    loudest = int(loadings[:, 0].argmax())
    if loadings.shape[1] == 1:
        return View((CLASSIC.names[loudest],), _SCALED[:, [loudest]])
    varying = np.flatnonzero((window * SCALES).var(axis=0) > _NO_VARIANCE / len(CLASSIC.names))
    clusters = [varying[group] for group in _clusters(loadings[varying], parameters.clusters)]
    kept = [cluster for cluster in clusters if loudest not in cluster] or clusters
    candidates = np.concatenate(kept)
    salient = int(candidates[loadings[candidates, 1].argmax()])
    inputs = sorted(_centre(cluster, loadings) for cluster in kept if salient not in cluster)
    names = tuple(CLASSIC.names[feature] for feature in (salient, *inputs))
    return View(names, _SCALED[:, [salient]], tuple(inputs))


def _principal_components(window: Floats) -> tuple[Floats, Floats]:
    """Of the scaled features: variances in falling order, and their components as columns."""
    _, singular, rows = np.linalg.svd((window - window.mean(axis=0)) * SCALES, full_matrices=False)
    return singular**2 / len(window), rows.T


def _enough(variances: Floats, share: float) -> int:
    total = np.cumsum(variances)
    return int(np.argmax(total >= share * total[-1] - _NO_VARIANCE)) + 1


def _clusters(points: Floats, count: int) -> list[Ints]:
    from scipy.cluster.hierarchy import fcluster, linkage  # Slow to import, and seldom needed.

    labels = fcluster(linkage(points, "average"), count, "maxclust")
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]


def _centre(cluster: Ints, loadings: Floats) -> int:
    points = loadings[cluster]
    return int(cluster[((points - points.mean(axis=0)) ** 2).sum(axis=1).argmin()])
