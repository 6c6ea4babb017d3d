"""Evens out how a wearer's gait differs from the usual one, with no tags.

Someone whose walk is slow and soft also takes stairs so. The difference between their frames and
the usual frames of whatever gait the network sees is averaged over the gaits, and taken off the
features before the network reads them again. Only a model for one place on the body has `gaits`.
"""

import numpy as np
from numba import njit

from actistream.records import Floats, Floats32, Ints

_SURELY_MOVING = 0.9
_SETTLING_FRAMES = 2  # The first frames of a bout also show what came before it.
_HALF_TRUST_FRAMES = 1
_REMEMBERED_FRAMES = 100
_DOUBT = 0.1  # Weighs like this many gaits that show no difference.
_BOOST = 1.35  # An odd gait is partly read as the one that it resembles, which hides some of it.


@njit(cache=True, error_model="numpy", _nrt=False)
def even_out(
    features: Floats32,
    probabilities: Floats,
    gaits: Ints,
    means: Floats32,
    offsets: Floats32,
    bout_frames: float,
    evened: Floats32,
) -> float:
    """Fill `evened` with the features less the offset, then learn from them.

    Args:
        features: One frame's.
        probabilities: What the network made of those.
        gaits: The model's.
        means: The model's `gait_means`.
        offsets: For each gait, its offset and then how many frames that is of. Updated in place.
        bout_frames: For how many frames the wearer has been moving. Returned with this frame.
        evened: The result.
    """
    moving, total = 0.0, _DOUBT
    for gait in range(len(gaits)):
        moving += probabilities[gaits[gait]]
        total += offsets[gait, -1] / (offsets[gait, -1] + _HALF_TRUST_FRAMES)
    bout_frames = bout_frames + 1 if moving > _SURELY_MOVING else 0.0
    for j in range(len(features)):
        evened[j] = features[j]
    for gait in range(len(gaits)):
        offset, mean = offsets[gait], means[gait]
        weight = np.float32(
            _BOOST * moving * offset[-1] / (offset[-1] + _HALF_TRUST_FRAMES) / total
        )
        share = probabilities[gaits[gait]] if bout_frames > _SETTLING_FRAMES else 0.0
        offset[-1] = min(offset[-1] + share, _REMEMBERED_FRAMES)
        rate = np.float32(share / max(offset[-1], 1e-9))
        for j in range(len(features)):
            evened[j] -= weight * offset[j]
            offset[j] += rate * (features[j] - mean[j] - offset[j])
    return bout_frames
