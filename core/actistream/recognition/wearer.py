"""One wearer's recognizer: the fleet's network, then self-training, then what tags have taught."""

import math
from dataclasses import dataclass
from typing import Protocol

from actistream.framing import Framing
from actistream.recognition.examples import Examples
from actistream.recognition.gravity import GravityWatch
from actistream.recognition.history import History
from actistream.recognition.label_filter import LabelFilter
from actistream.recognition.learners import MakeLearner
from actistream.recognition.model import Model
from actistream.recognition.network import Bytes
from actistream.recognition.self_training import SelfTraining
from actistream.recognition.tag_learning import TagLearning
from actistream.records import Activity, End, Floats, Floats32, Frames, Result, Segment, Tag
from actistream.state import State

_TAUGHT_EXAMPLES = 384


class _Stateful(Protocol):
    def snapshot(self) -> State: ...

    def restore(self, state: State) -> None: ...


@dataclass(frozen=True)
class Personalised:
    """A model that each wearer builds on. Without `adapt`, only tags teach."""

    model: Model
    make_learner: MakeLearner
    adapt: bool = True

    @property
    def framing(self) -> Framing:
        return self.model.framing

    @property
    def fingerprint(self) -> str:
        """The model's alone: a wearer's examples serve any learner."""
        return self.model.digest

    def recognizer(self) -> "Wearer":
        return Wearer(self.model, self.make_learner, self.adapt)


class Wearer:
    """Labels each frame as soon as it is complete, and only then learns from it."""

    def __init__(self, model: Model, make_learner: MakeLearner, adapt: bool) -> None:
        self._network, self._adapt = model.network, adapt
        hop_s, width = model.framing.hop_s, model.network.embedding_width
        self._memory = model.network.blank_memory()
        self._history = History(hop_s, width)
        taught = Examples(make_learner, width, _TAUGHT_EXAMPLES)
        self._lessons = TagLearning(model.activities, self._history, taught)
        self._naming = LabelFilter(model.activities, hop_s, taught)
        self._self_training = SelfTraining(model, make_learner, self._history)
        self._gravity = GravityWatch(model.framing.features)
        self._parts: dict[str, _Stateful] = {
            "history": self._history,
            "taught": taught,
            "lessons": self._lessons,
            "naming": self._naming,
            "self_training": self._self_training,
            "gravity": self._gravity,
        }

    def push(self, frames: Frames) -> list[Result]:
        results: list[Result] = []
        probabilities, embeddings = self._network.read(frames.values, self._memory)
        for row in range(len(embeddings)):
            times = frames.start.item(row), frames.end.item(row), frames.decided_at.item(row)
            results += self._label(times, frames.values[row], probabilities[row], embeddings[row])
        return results

    def teach(self, tag: Tag) -> list[Result]:
        return self._lessons.take_tag(tag)

    def cut(self, segment: Segment) -> list[Result]:
        return self._self_training.learn(segment) if self._adapt else []

    def flush(self, end: End) -> list[Result]:
        self._memory[:] = 0
        self._self_training.gait.end_stretch()
        self._naming.end_stretch()
        return []

    def snapshot(self) -> State:
        parts = {name: part.snapshot() for name, part in self._parts.items()}
        return {"memory": self._memory.copy(), **parts}

    def restore(self, state: State) -> None:
        self._memory[:] = state["memory"]
        for name, part in self._parts.items():
            part.restore(state[name])

    def _label(
        self,
        times: tuple[float, float, float],
        features: Floats32,
        frozen: Floats,
        embedding: Bytes,
    ) -> list[Result]:
        results = self._gravity.see(features)
        said = refined = frozen
        if self._adapt:
            said = self._self_training.gait.reread(features, frozen)
            refined = self._self_training.refine(said, embedding)
            results += self._self_training.guard(frozen, refined)
        results.append(Activity(*times, *self._naming.name(refined, embedding)))

        centre = (times[0] + times[1]) / 2
        if centre <= self._history.newest:
            self._lessons.set_clock_back()
            self._history.clear()
        self._history.add(centre, embedding, said)
        if self._lessons.teaches_at(centre):
            results += self._lessons.take_frames(self._history.between(centre, math.inf))
        return results
