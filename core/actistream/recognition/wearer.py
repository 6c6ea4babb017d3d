"""One wearer's recognizer: the fleet's network, then self-training, then what tags have taught."""

from array import array
from collections.abc import Sequence
from itertools import repeat
from typing import Any, Self

import numpy as np

from actistream.recognition.base import DOUBTFUL_CONFIDENCE, UNFAMILIAR, Recognizer
from actistream.recognition.embedder import Embedder, StarterEmbedders
from actistream.recognition.fleet import (
    NO_HISTORY,
    STATUS,
    Readings,
    Scratch,
    WearerArrays,
    read_fleet,
)
from actistream.recognition.handover import handed_over
from actistream.recognition.history import HISTORY
from actistream.recognition.learners import MakeLearner
from actistream.recognition.model import Model
from actistream.recognition.self_training import clusters_shape
from actistream.recognition.teaching import Teaching
from actistream.records import Activity, Count, End, Frames, Result, Signal, Tag
from actistream.state import State
from actistream.table import Row, Table

_VALUES = "values"


class NetworkRecognition:
    """A model that each wearer builds on, and the tables that hold the wearers' hot state.

    Args:
        model: The fleet's.
        make_learner: Gives the river classifier that learns a wearer's tags.
        adapt: Whether to learn without tags as well.
    """

    def __init__(self, model: Model, make_learner: MakeLearner, adapt: bool = True) -> None:
        self.model, self.make_learner, self.adapt = model, make_learner, adapt
        self.framing, self.min_rate_hz = model.framing, model.min_rate_hz
        self.label, self.fingerprint = model.label, model.digest
        self.embedder, self._starters = Embedder.of(model), StarterEmbedders()
        gaits, features = model.gait_means.shape
        self.status, self.histories = Table(STATUS), Table(HISTORY)
        self.clusters = _table_of(*clusters_shape(self.embedder.width, len(model.activities)))
        self.offsets = _table_of(gaits, features + 1) if gaits else _table_of(1, 1)
        self.memories = _table_of(2 * len(model.network.blank_memory()) + 1)
        network = model.network
        self._scratch = Scratch(
            network.workspace(),
            np.empty(network.embedding_width, np.int8),
            np.empty(features, np.float32),
            np.empty(len(model.activities)),
        )
        self._odds = np.array([model.odds.get(name, 1.0) for name in model.activities], np.float64)
        self._names = np.array(model.activities, object)

    def recognizer(self) -> "Wearer":
        return Wearer(self)

    def embedder_of(self, digest: str) -> Embedder | None:
        return self.embedder if digest == self.fingerprint else self._starters.get(digest)

    def read(
        self, places: list[bytes], frames: Sequence[Frames]
    ) -> tuple[list[Result], Readings, list[int]]:
        """The model's labels and readings of each wearer's frames, end to end, and their edges."""
        model, (joined, edges) = self.model, Frames.join(frames)
        (start, end, decided_at, features), doubtful = joined, joined.doubtful
        assert doubtful is not None
        out = Readings(
            np.empty((len(start), len(model.activities))),
            np.empty((len(start), self.embedder.width), np.int8),
            np.zeros(len(start), bool),
            np.zeros(len(start), np.int8),
        )
        clusters, offsets, memories = (
            t.rows[_VALUES] for t in (self.clusters, self.offsets, self.memories)
        )
        read_fleet(
            model.network,
            self._scratch,
            model.gaits,
            model.gait_means,
            self._odds,
            model.novelty_limit,
            self.adapt,
            WearerArrays(self.status.rows, clusters, offsets, memories, self.histories.rows),
            np.frombuffer(b"".join(places), np.int64)
            .reshape(len(places), -1)
            .repeat(np.diff(edges), 0),
            features,
            (start + end) / 2,
            doubtful,
            out,
        )
        names = self._names[out.probabilities.argmax(axis=1)]
        confidences = out.probabilities.max(axis=1).clip(
            0, np.where(doubtful, DOUBTFUL_CONFIDENCE, 1)
        )
        columns = (column.tolist() for column in (start, end, decided_at, names, confidences))
        fields = zip(*columns, repeat(self.label))
        return list(map(tuple.__new__, repeat(Activity), fields)), out, edges.tolist()


class Wearer(Recognizer):
    """Labels each frame as soon as it is complete, and only then learns from it."""

    def __init__(self, shared: NetworkRecognition) -> None:
        self._shared = shared
        self._status, self._clusters = shared.status.new_row(), shared.clusters.new_row()
        self._offsets = shared.offsets.new_row()
        self._memories: dict[int, Row] = {}  # Of each stream that is within a stretch.
        self._stream = 0
        self._teaching = Teaching(shared)
        self._ensemble: State | None = None  # What an ensemble was taught, kept for its return.
        self._places: bytes | None = None  # None whenever a rare record may have changed them,
        self._idle = True  # and this with them.

    @property
    def unfamiliar(self) -> bool:
        return bool(self._status["unfamiliar"])

    @classmethod
    def prepare(cls, recognizers: Sequence[Self], frames: Sequence[Frames]) -> Sequence[Any]:
        places = [
            wearer._locate(part) if wearer._places is None else wearer._places
            for wearer, part in zip(recognizers, frames, strict=True)
        ]
        labels, readings, edges = recognizers[0]._shared.read(places, frames)
        eventful = bool(readings.notices.any())
        return list(zip(repeat((labels, readings, eventful)), edges, edges[1:], strict=False))

    def push(self, frames: Frames, prepared: Any) -> list[Result]:
        (labels, readings, eventful), first, last = prepared
        results: list[Result] = labels[first:last]
        if self._idle and not eventful:
            return results
        results = []
        for n in range(first, last):
            if readings.notices[n]:
                results.append(UNFAMILIAR._replace(active=bool(readings.notices[n] > 0)))
            doubtful = frames.doubtful is not None and bool(frames.doubtful[n - first])
            reading = readings.probabilities[n], readings.embeddings[n], readings.kept[n]
            results += self._teaching.take_frame(self._stream, labels[n], doubtful, *reading)
        return results

    def see(self, signal: Signal) -> None:
        if not self._idle and self._teaching.taught.signal:
            self._teaching.taught.signal.see(self._stream, signal)

    def switch(self, stream: int) -> None:
        self._stream, self._places = stream, None

    def teach(self, tag: Tag) -> list[Result]:
        results = self._teaching.take_tag(tag)
        self._places, self._idle = None, self._teaching.idle
        return results

    def cut(self) -> list[Result]:
        rows, index = self._shared.status.rows, self._status.index
        unfamiliar, contrary_frames, accepted, unsure = rows.item(index)
        rows[index] = unfamiliar, contrary_frames, 0, 0
        counts: list[Result] = [Count("pseudo_labels", "accepted", accepted)] if accepted else []
        return [*counts, Count("pseudo_labels", "unsure", unsure)] if unsure else counts

    def flush(self, end: End) -> list[Result]:
        self._memories.pop(self._stream, None)
        self._teaching.end_stretch(self._stream)
        self._places = None
        return []

    def snapshot(self) -> State:
        unfamiliar, *counters = self._shared.status.rows[self._status.index].tolist()
        return {
            **self._teaching.snapshot(),
            "fingerprint": self._shared.fingerprint,
            "ensemble": self._ensemble,
            "unfamiliar": bool(unfamiliar),
            "own": {
                "counters": counters,
                "clusters": self._clusters[_VALUES].copy(),
                "offsets": self._offsets[_VALUES].copy(),
                "memories": [[n, row[_VALUES].copy()] for n, row in sorted(self._memories.items())],
            },
        }

    def restore(self, state: State) -> None:
        own = state["own"] if state["fingerprint"] == self._shared.fingerprint else {}
        if "cutters" in state["own"]:
            state = handed_over(state)
        self._teaching.restore(state)
        self._ensemble = state["ensemble"]
        status = state["unfamiliar"], *own.get("counters", (0, 0, 0))
        self._shared.status.rows[self._status.index] = status
        self._clusters[_VALUES] = own.get("clusters", 0)
        self._offsets[_VALUES] = own.get("offsets", 0)
        for stream, values in own.get("memories", ()):
            self._memories[stream] = self._shared.memories.new_row()
            self._memories[stream][_VALUES] = values
        self._places, self._idle = None, self._teaching.idle

    def _locate(self, frames: Frames) -> bytes:
        """The wearer's row of `places`, for `read_fleet`."""
        stream, teaching = self._stream, self._teaching
        if stream not in self._memories:
            self._memories[stream] = self._shared.memories.new_row()
        teaching.expect(stream, float(frames.start[0] + frames.end[0]) / 2)
        rows = self._status, self._clusters, self._offsets, self._memories[stream]
        history = NO_HISTORY if teaching.fills_history else teaching.history.row.index
        self._idle = teaching.idle
        self._places = array("q", [*(row.index for row in rows), history, stream]).tobytes()
        return self._places


def _table_of(*shape: int) -> Table:
    return Table(np.dtype([(_VALUES, "f4", shape)]))
