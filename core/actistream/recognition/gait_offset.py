"""Evens out how a wearer's gait differs from the usual one, with no tags.

Someone whose walk is slow and soft also takes stairs so. The difference between their frames and
the usual frames of whatever gait the network sees is averaged over the gaits, and taken off the
features before the network reads them again.
"""

import numpy as np
from numba import njit

from actistream.recognition.model import Model
from actistream.records import Floats, Floats32, Ints
from actistream.state import State

_SURELY_MOVING = 0.9
_SETTLING_FRAMES = 2  # The first frames of a bout also show what came before it.
_HALF_TRUST_FRAMES = 1
_REMEMBERED_FRAMES = 100
_DOUBT = 0.1  # Weighs like this many gaits that show no difference.
_BOOST = 1.35  # An odd gait is partly read as the one that it resembles, which hides some of it.


class GaitOffset:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._memory = model.network.blank_memory()
        self._offsets = np.zeros_like(model.gait_means)
        self._frames = np.zeros(len(model.gaits) + 1)  # For each gait, then of the present bout.

    def reread(self, features: Floats32, probabilities: Floats) -> Floats:
        """Better probabilities for one frame than those that the frozen network gave."""
        model = self._model
        if not len(model.gaits):
            return probabilities
        evened = _even_out(
            features, probabilities, model.gaits, model.gait_means, self._offsets, self._frames
        )
        return model.network.read(evened, self._memory)[0][0]

    def end_stretch(self) -> None:
        self._memory[:] = self._frames[-1] = 0

    def forget(self) -> None:
        self._offsets[:] = self._frames[:] = 0

    def snapshot(self) -> State:
        return {
            "memory": self._memory.copy(),
            "offsets": self._offsets.copy(),
            "frames": self._frames.copy(),
        }

    def restore(self, state: State) -> None:
        self._memory[:], self._offsets[:] = state["memory"], state["offsets"]
        self._frames[:] = state["frames"]


@njit(cache=True, error_model="numpy")
def _even_out(
    features: Floats32,
    probabilities: Floats,
    gaits: Ints,
    means: Floats32,
    offsets: Floats32,
    frames: Floats,
) -> Floats32:
    """Return the features less the offset, as one row. Then learn from them, in place."""
    moving, total = 0.0, _DOUBT
    for gait in range(len(gaits)):
        moving += probabilities[gaits[gait]]
        total += frames[gait] / (frames[gait] + _HALF_TRUST_FRAMES)
    frames[-1] = frames[-1] + 1 if moving > _SURELY_MOVING else 0
    evened = features.copy()
    for gait in range(len(gaits)):
        trust = frames[gait] / (frames[gait] + _HALF_TRUST_FRAMES)
        weight = np.float32(_BOOST * moving * trust / total)
        share = probabilities[gaits[gait]] if frames[-1] > _SETTLING_FRAMES else 0.0
        frames[gait] = min(frames[gait] + share, _REMEMBERED_FRAMES)
        rate = np.float32(share / max(frames[gait], 1e-9))
        offset, mean = offsets[gait], means[gait]
        for j in range(len(features)):
            evened[j] -= weight * offset[j]
            offset[j] += rate * (features[j] - mean[j] - offset[j])
    return evened.reshape(1, -1)
