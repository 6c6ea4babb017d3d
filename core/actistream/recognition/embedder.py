"""The space in which a wearer's examples lie, in a form that needs no model file.

A snapshot carries it beside the examples. Under another model, the wearer's frames are still
placed in that space, from the raw signal, so what was taught goes on being recognised.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from actistream.features import FEATURE_SETS
from actistream.features.inertial import INERTIAL, PER_SENSOR
from actistream.framing import RATE_HZ, FeatureSet, Framing
from actistream.recognition.history import MAX_WIDTH
from actistream.recognition.model import STARTER_MODELS, Model, load_model
from actistream.recognition.network import CLIP, Bytes
from actistream.records import Floats32, Ints, Signal
from actistream.state import State

_HALF_MAX = float(np.finfo(np.float16).max)
_LABEL_DELAY_S = 5.0  # No recognizer holds a frame back for longer.


def _inertial(signal: Floats32, starts: Ints, length: int) -> Floats32:
    return INERTIAL.compute(np.tile(signal, 2), starts, length)[:, :PER_SENSOR]


ACCELEROMETER = FeatureSet("accelerometer", INERTIAL.names[:PER_SENSOR], _inertial)
"""The ensembles' features of the accelerometer."""
_FEATURES = FEATURE_SETS | {ACCELEROMETER.name: ACCELEROMETER}


@dataclass(frozen=True, eq=False)
class Embedder:
    """The part of a model that maps a window of signal to its embedding.

    Args:
        digest: That of the model.
        framing: The model's windows and features.
        centre: Taken off each feature.
        scale: What each feature is then multiplied by.
        projection: From those to the embedding, in half precision. The last row is the bias.
    """

    digest: str
    framing: Framing
    centre: Floats32
    scale: Floats32
    projection: NDArray[np.float16]

    @classmethod
    def of(cls, model: Model) -> Self:
        network = model.network
        # Of a wider embedding the first numbers are used, which are the most telling.
        projection = network.projection[:, :MAX_WIDTH].clip(-_HALF_MAX, _HALF_MAX)
        return cls(
            model.digest, model.framing, network.centre, network.scale, projection.astype("f2")
        )

    @classmethod
    def from_state(cls, state: State) -> Self:
        framing = Framing(state["window_s"], state["hop_s"], _FEATURES[state["features"]])
        return cls(state["digest"], framing, state["centre"], state["scale"], state["projection"])

    @property
    def width(self) -> int:
        return int(self.projection.shape[1])

    def embed(self, features: Floats32) -> Bytes:
        """The embedding of each row of features."""
        standard = np.nan_to_num((features - self.centre) * self.scale).clip(-CLIP, CLIP)
        place = np.einsum("ni,ij->nj", standard, self._weights[:-1]) + self._weights[-1]
        embeddings: Bytes = place.clip(-127, 127).round().astype(np.int8)
        return embeddings

    @cached_property
    def _weights(self) -> Floats32:
        return self.projection.astype(np.float32)

    def to_state(self) -> State:
        return {
            "digest": self.digest,
            "features": self.framing.features.name,
            "window_s": self.framing.window_s,
            "hop_s": self.framing.hop_s,
            "centre": self.centre,
            "scale": self.scale,
            "projection": self.projection,
        }


class StarterEmbedders:
    """Finds the embedder of a starter model by its digest, reading the files only if asked."""

    def __init__(self) -> None:
        self._by_digest: dict[str, Embedder] = {}

    def get(self, digest: str) -> Embedder | None:
        if not self._by_digest:
            self._by_digest = {m.digest: Embedder.of(m) for m in map(load_model, STARTER_MODELS)}
        return self._by_digest.get(digest)


class SignalEmbedder:
    """Embeds frames from the signal of each stream, whatever windows the present model cuts."""

    def __init__(self, embedder: Embedder) -> None:
        self._embedder = embedder
        self._kept = embedder.framing.length + round(_LABEL_DELAY_S * RATE_HZ)
        self._signals: dict[int, tuple[float, Floats32]] = {}
        """For each stream, the time at which its signal ends, and the newest points."""

    def see(self, stream: int, signal: Signal) -> None:
        # Half precision is rounded to here, so that a snapshot of half the size loses nothing.
        points = signal.values.clip(-_HALF_MAX, _HALF_MAX).astype(np.float16).astype(np.float32)
        if stream in self._signals:
            points = np.concatenate([self._signals[stream][1][-self._kept :], points])
        self._signals[stream] = signal.start + len(signal.values) / RATE_HZ, points

    def embed(self, stream: int, end: float) -> Bytes | None:
        """The embedding of the window that ends at `end`, if all its signal has been seen."""
        if stream not in self._signals:
            return None
        embedder, (seen_until, points) = self._embedder, self._signals[stream]
        length = embedder.framing.length
        # A frame may end up to one point early, and never late.
        first = len(points) - max(int((seen_until - end) * RATE_HZ + 0.01), 0) - length
        if first < 0:
            return None
        features = embedder.framing.features.compute(points, np.array([first]), length)
        embedding: Bytes = embedder.embed(features)[0]
        return embedding

    def end_stretch(self, stream: int) -> None:
        self._signals.pop(stream, None)

    def snapshot(self) -> list[list[object]]:
        return [
            [stream, end, points[-self._kept :].astype(np.float16)]
            for stream, (end, points) in sorted(self._signals.items())
        ]

    def restore(self, state: list[tuple[int, float, Floats32]]) -> None:
        self._signals = {stream: (end, points.astype(np.float32)) for stream, end, points in state}
