"""The ensembles as recognizers for the classifier stage."""

from typing import Any

import numpy as np

from actistream.framing import Framing
from actistream.recognition.base import DOUBTFUL_CONFIDENCE, UNFAMILIAR, Recognizer
from actistream.recognition.embedder import Embedder, StarterEmbedders
from actistream.recognition.ensembles import ENSEMBLES
from actistream.recognition.ensembles.model import load_ensemble_model
from actistream.recognition.ensembles.training_log import ROW_BYTES, TrainingLog, as_bytes
from actistream.recognition.ensembles.voting import certain, support
from actistream.recognition.ensembles.windows import DynamicWindows, FixedWindows, Window, Windowing
from actistream.recognition.example_log import GUESSED
from actistream.recognition.history import HISTORY, History, PastFrame
from actistream.recognition.model import STARTER_MODELS
from actistream.recognition.parzen import ParzenClassifier
from actistream.recognition.tag_learning import TagLearning
from actistream.recognition.taught import TaughtActivities
from actistream.records import UNKNOWN, Activity, Count, End, Frames, Notice, Result, Signal, Tag
from actistream.state import State
from actistream.table import Table

_WAIST_ONLY = Notice(
    "waist_only",
    "this learner has no model for any pocket: it takes the phone to be worn at the waist, as in"
    " HAPT. Pass --model waist to say that it is",
)


class EnsembleRecognition:
    """What all wearers share: the ensemble's make-up, and the rows that it first learns.

    Args:
        name: One of `ENSEMBLES`.
        model: A starter's name, or the path of an ensembles' model.
        adapt: Whether to learn without tags as well.
    """

    min_rate_hz = 20.0

    def __init__(self, name: str, model: str, adapt: bool) -> None:
        self.ensemble, self.adapt = ENSEMBLES[name], adapt
        self.cutter = DynamicWindows if self.ensemble.dynamic else FixedWindows
        starts = load_ensemble_model(model)
        self.generic = (starts.dynamic if self.ensemble.dynamic else starts.fixed).draw()
        self.activities = tuple(sorted(set(self.generic[1])))
        self.framing: Framing = self.cutter.framing
        self.fingerprint = f"{name} {starts.digest}"
        self.label = f"{name}@{starts.digest}"
        self.caveats = [_WAIST_ONLY] if model in STARTER_MODELS and model != "waist" else []
        self.histories = Table(HISTORY)
        self._starters = StarterEmbedders()

    def embedder_of(self, digest: str) -> Embedder | None:
        return self._starters.get(digest)

    def recognizer(self) -> Recognizer:
        return EnsembleWearer(self)


class EnsembleWearer(Recognizer):
    """Labels each window, and only then learns it: from its tag, or else by the 99.9% rule."""

    def __init__(self, shared: EnsembleRecognition) -> None:
        self._shared = shared
        self._stream = 0
        self._cutters: dict[int, Windowing] = {}
        self._doubted_until: dict[int, float] = {}  # The end of each stream's last doubtful frame.
        self._log = TrainingLog(shared.ensemble.members, shared.generic)
        self._history = History(shared.histories, ROW_BYTES)
        self._tags = TagLearning(shared.activities, self._history, self._log)
        self._inherited: TaughtActivities | None = None  # What the wearer taught a network.
        self._warned = self._unfamiliar = False

    def push(self, frames: Frames, prepared: Any = None) -> list[Result]:
        if self._stream not in self._cutters:
            self._cutters[self._stream] = self._shared.cutter()
        results: list[Result] = [] if self._warned else [*self._shared.caveats]
        results += [UNFAMILIAR._replace(active=False)] * self._unfamiliar
        self._warned, self._unfamiliar = True, False
        for n, (start, end, decided_at, values) in enumerate(zip(*frames, strict=True)):
            if frames.doubtful is not None and frames.doubtful[n]:
                self._doubted_until[self._stream] = float(end)
            for window in self._cutters[self._stream].push(float(start), float(end), values):
                results += self._label(window, float(decided_at))
        return results

    def see(self, signal: Signal) -> None:
        if self._inherited and self._inherited.signal:
            self._inherited.signal.see(self._stream, signal)

    def switch(self, stream: int) -> None:
        self._stream = stream

    def teach(self, tag: Tag) -> list[Result]:
        if tag.deleted and self._inherited:
            self._inherited.examples.take_back(tag)
            self._inherited = self._inherited if self._inherited.examples.names else None
        results = self._tags.take_tag(tag)
        return [r._replace(label="late") if type(r) is Count else r for r in results]

    def flush(self, end: End) -> list[Result]:
        cutter = self._cutters.pop(self._stream, None)
        windows = cutter.flush() if cutter else []
        results = [result for window in windows for result in self._label(window, end.decided_at)]
        self._history.end_stretch(self._stream)
        self._doubted_until.pop(self._stream, None)
        if self._inherited:
            self._inherited.end_stretch(self._stream)
        return results

    def snapshot(self) -> State:
        return {
            "fingerprint": self._shared.fingerprint,
            "taught": self._inherited.snapshot() if self._inherited else None,
            "tags": self._tags.snapshot(),
            "histories": {},
            "ensemble": self._log.snapshot(),
            "unfamiliar": self._unfamiliar,
            "own": {
                "cutters": [[n, cutter.snapshot()] for n, cutter in sorted(self._cutters.items())],
                "doubted_until": sorted(self._doubted_until.items()),
                "history": self._history.snapshot(),
                "warned": self._warned,
            },
        }

    def restore(self, state: State) -> None:
        shared, taught = self._shared, state["taught"]
        own = state["own"] if state["fingerprint"] == shared.fingerprint else {}
        self._tags.restore(state["tags"] | {"insisted": []})
        if state["ensemble"]:
            self._log.restore(state["ensemble"])
        if own:
            self._history.restore(own["history"])
        else:
            self._log.remove(self._log.tag_starts == GUESSED)
        self._cutters = {stream: shared.cutter() for stream, _ in own.get("cutters", ())}
        for stream, stored in own.get("cutters", ()):
            self._cutters[stream].restore(stored)
        self._doubted_until = dict(own.get("doubted_until", ()))
        self._warned, self._unfamiliar = own.get("warned", False), state["unfamiliar"]
        if taught and taught["examples"]["names"]:
            embedder, hop_s = Embedder.from_state(taught["embedder"]), shared.framing.hop_s
            self._inherited = TaughtActivities(
                embedder, shared.fingerprint, shared.activities, hop_s, ParzenClassifier
            )
            self._inherited.restore(taught)

    def _label(self, window: Window, decided_at: float) -> list[Result]:
        shared, frame = self._shared, PastFrame(window.centre, as_bytes(window.row), 0, 0.0)
        votes = self._log.vote(frame.embedding)
        activity = shared.ensemble.rule(votes)
        verdict = (UNKNOWN, 0.0) if activity is None else (activity, support(votes, activity))
        doubtful = self._doubted_until.get(self._stream, -np.inf) > window.centre
        results: list[Result] = []
        for start, end in window.frames:
            name, chance = self._inherited_name(verdict[0], end) or verdict
            confidence = min(chance, DOUBTFUL_CONFIDENCE) if doubtful else chance
            results.append(Activity(start, end, decided_at, name, confidence, shared.label))
        self._tags.expect(self._stream, window.centre)
        self._history.add(self._stream, frame)
        if self._tags.take_frames([frame]):
            results.append(Count("frames_taught", "live", 1))
        elif shared.adapt and not doubtful and (guess := certain(votes)) is not None:
            self._log.add(frame, guess, GUESSED)
            results.append(Count("pseudo_labels", "accepted", 1))
        return results

    def _inherited_name(self, said: str, end: float) -> tuple[str, float] | None:
        """A name that the wearer taught a network, unless the committee gives one of theirs."""
        taught, activities = self._inherited, self._shared.activities
        if not (taught and taught.signal and said in (*activities, UNKNOWN)):
            return None
        if (embedding := taught.signal.embed(self._stream, end)) is None:
            return None
        backing = np.array([said in (name, UNKNOWN) for name in activities])
        name, chance = taught.filter.name(self._stream, backing / backing.sum(), embedding)
        return (name, chance) if name in taught.examples.names and name != said else None
