"""The space in which wearers' learners work, by Fisher's linear discriminant analysis.

Each activity of each sequence counts as a class. So the directions kept are those in which people
and activities differ, and one bout stays the same, which serves for activities no one has named.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh

from actistream.recognition.network import EMBEDDING_UNIT
from actistream.records import Floats32, Ints

WIDTH = 24
_SHRINKAGE = 0.3


def fit_projection(inputs: Floats32, labels: Ints, used: NDArray[np.bool_]) -> Floats32:
    """A matrix and bias from the `used` standardised features of `inputs[sequence, frame]`."""
    count = int(used.sum())
    means, within, frames = [], np.zeros((count, count)), 0
    for rows, sequence in zip(inputs, labels, strict=True):
        steady = (
            (sequence >= 0)
            & (sequence == np.roll(sequence, 1))
            & (sequence == np.roll(sequence, -1))
        )
        for label in np.unique(sequence[steady]):
            bout = rows[steady & (sequence == label)][:, used]
            means.append(bout.mean(axis=0))
            within += (bout - means[-1]).T @ (bout - means[-1])
            frames += len(bout)
    within /= max(frames, 1)
    within += 1e-4 * np.eye(count)
    between = np.cov(means, rowvar=False) if len(means) > 1 else np.eye(count)
    axes = eigh(between, within + _SHRINKAGE * np.eye(count))[1][:, ::-1][:, :WIDTH]
    spread = np.sqrt(np.diag(axes.T @ within @ axes).mean())
    projection = np.zeros((len(used) + 1, axes.shape[1]), np.float32)
    projection[:-1][used] = axes * EMBEDDING_UNIT / spread
    return projection
