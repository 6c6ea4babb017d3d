"""Learning without tags: a segment that the network mostly agrees on labels all its frames.

Three things keep a wearer's model from drifting. Pseudo-labels never come from the learner that
they teach. The learner can change the odds of two activities only so much. And if the result
strays too often from the frozen model, all that was learned without tags is forgotten.
"""

from collections import defaultdict

import numpy as np
from numba import njit

from actistream.evaluation.labels import is_transition
from actistream.recognition.examples import Examples
from actistream.recognition.gait_offset import GaitOffset
from actistream.recognition.history import History
from actistream.recognition.learners import MakeLearner
from actistream.recognition.model import Model
from actistream.recognition.network import Bytes
from actistream.records import Count, Floats, Ints, Result, Segment
from actistream.state import State

_CAPACITY = 192
_EXAMPLES_PER_SEGMENT = 12
_FEWEST_FRAMES = 5
_MAJORITY = 0.55  # Of a segment's probability.
_BEYOND_DOUBT = 0.93  # Here the learner is not asked, which spares most frames its cost.
_LEAST_SHARE = 0.5  # Added to each share, so that the odds change threefold at most.
_REACH = 1.5
_DRIFT_FRAMES = 300
_MAX_DRIFT = 0.25


class SelfTraining:
    def __init__(self, model: Model, make_learner: MakeLearner, history: History) -> None:
        self._model, self._history = model, history
        self.gait = GaitOffset(model)
        self._examples = Examples(make_learner, model.network.embedding_width, _CAPACITY)
        self._drift = 0.0

    def refine(self, probabilities: Floats, embedding: Bytes) -> Floats:
        """Shift probability among the activities that have examples, if any is near."""
        examples = self._examples
        if len(examples.names) < 2 or max(probabilities.tolist()) > _BEYOND_DOUBT:
            return probabilities
        nearest = min(examples.compare(embedding, len(probabilities))[0].tolist())
        if nearest > 2 * _REACH:
            return probabilities
        known = np.array([self._model.activities.index(name) for name in examples.names])
        trust = 1 / (1 + (nearest / _REACH) ** 4)
        return _shift(probabilities, known, examples.shares(embedding), trust)

    def guard(self, frozen: Floats, refined: Floats) -> list[Result]:
        """Keep the running share of frames on which the frozen model was overruled in bounds."""
        overruled = frozen is not refined and bool(frozen.argmax() != refined.argmax())
        self._drift += (overruled - self._drift) / _DRIFT_FRAMES
        if self._drift <= _MAX_DRIFT:
            return []
        forgotten = Count("pseudo_labels", "forgotten", len(self._examples))
        self._examples.clear()
        self.gait.forget()
        self._drift = 0.0
        return [forgotten]

    def learn(self, segment: Segment) -> list[Result]:
        margin_s = self._model.framing.window_s / 2
        frames = self._history.between(segment.start + margin_s, segment.end - margin_s)
        if len(frames) < _FEWEST_FRAMES:
            return []
        votes: defaultdict[int, float] = defaultdict(float)
        for frame in frames:
            votes[frame.said] += frame.confidence / len(frames)
        winner = max(votes, key=votes.__getitem__)
        name = self._model.activities[winner]
        chosen = np.linspace(0, len(frames) - 1, min(len(frames), _EXAMPLES_PER_SEGMENT), dtype=int)
        if votes[winner] < _MAJORITY or is_transition(name):
            return [Count("pseudo_labels", "unsure", len(chosen))]
        for index in chosen:
            self._examples.add(frames[index], name)
        return [Count("pseudo_labels", "accepted", len(chosen))]

    def snapshot(self) -> State:
        return {
            "gait": self.gait.snapshot(),
            "examples": self._examples.snapshot(),
            "drift": self._drift,
        }

    def restore(self, state: State) -> None:
        self.gait.restore(state["gait"])
        self._examples.restore(state["examples"])
        self._drift = state["drift"]


@njit(cache=True, error_model="numpy")
def _shift(probabilities: Floats, known: Ints, shares: Floats, trust: float) -> Floats:
    shifted, before, after = probabilities.copy(), 0.0, 1e-300
    for name, k in enumerate(known):
        shifted[k] *= (shares[name] + _LEAST_SHARE) ** trust
        before, after = before + probabilities[k], after + shifted[k]
    for k in known:
        shifted[k] *= before / after
    return shifted
