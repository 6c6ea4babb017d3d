"""Chooses between the names that a wearer has taught and the model's own.

A hidden Markov filter runs over the taught names and one more state, "none of them", in which the
model's probabilities stand. So teaching one activity does not rename all the others.
"""

import numpy as np
from numba import njit

from actistream.recognition.examples import Examples
from actistream.recognition.network import Bytes
from actistream.records import Floats, Ints
from actistream.state import State

_CHANGES_PER_TAG = 5.0  # A wearer whose tags are long is expected to change activity seldom,
_CHANGE_PER_S = (0.08, 0.55)  # within these bounds.
_LEAST_SHARE = 0.04
_LEAST_MATCH = 0.03
_UNSAID_MATCH = 0.5
_REACH = 1.3  # How far a frame may lie from a name's examples and still have that name,
_REACH_PER_SPREAD = 0.75  # and how much farther if those examples vary.
_CORRECTION_REACH = 1.1  # Of a name that the model has: another placement is the model's again.
_NOVELTY = 0.3
_FARTHEST = 3.0
_DEFERENCE = 0.6  # A sure model's say where the nearest examples bear one of its own names,
_SURENESS = 5  # which falls with this power of its confidence.
_UNTAUGHT_FRAMES = 0.1


class LabelFilter:
    """The filter of each of one wearer's streams.

    Args:
        activities: The model's names.
        hop_s: The time from one frame to the next, in seconds.
        examples: What the wearer has taught.
    """

    def __init__(self, activities: tuple[str, ...], hop_s: float, examples: Examples) -> None:
        self._activities, self._examples = activities, examples
        self._hop_s = hop_s
        self._beliefs: dict[int, Floats]
        self._begin([])

    def name(self, stream: int, probabilities: Floats, embedding: Bytes) -> tuple[str, float]:
        """The frame's activity, and the chance that it is right. There must be examples."""
        examples = self._examples
        if examples.names != self._taught:
            self._begin(examples.names)
        if stream not in self._beliefs:
            self._beliefs[stream] = np.zeros(len(self._taught) + 1)
        nearest, spread, said = examples.compare(embedding, probabilities)
        shares = examples.shares(embedding) if len(self._taught) > 1 else np.ones(1)
        evidence = _weigh(probabilities, shares, self._places, nearest, spread, said)
        least, most = _CHANGE_PER_S
        change_per_s = min(max(_CHANGES_PER_TAG / examples.frames_per_tag, least), most)
        belief, change = self._beliefs[stream], 1 - (1 - change_per_s) ** self._hop_s
        best, chance = _choose(belief, evidence, change, probabilities, self._places)
        return self._names[best], chance

    def end_stretch(self, stream: int) -> None:
        self._beliefs.pop(stream, None)

    def snapshot(self) -> State:
        beliefs = [[stream, belief.copy()] for stream, belief in sorted(self._beliefs.items())]
        return {"taught": list(self._taught), "beliefs": beliefs}

    def restore(self, state: State) -> None:
        self._begin(state["taught"])
        self._beliefs = {stream: belief.copy() for stream, belief in state["beliefs"]}

    def _begin(self, taught: list[str]) -> None:
        """`_places` has each taught name's place among all names. The model's come first."""
        self._taught = list(taught)
        self._names = list(dict.fromkeys([*self._activities, *taught]))
        self._places = np.array([self._names.index(name) for name in taught], np.int64)
        self._beliefs = {}


@njit(cache=True, error_model="numpy")
def _weigh(
    probabilities: Floats,
    shares: Floats,
    places: Ints,
    nearest: Floats,
    spread: Floats,
    said: Floats,
) -> Floats:
    """The evidence for each taught name, and last for none of them.

    A name has the learner's share, as far as the network says what it said of the name's examples.
    """
    activities = len(probabilities)
    evidence, examples = np.empty(len(places) + 1), np.zeros(activities)
    renamed, distance, known = np.zeros(activities), np.inf, False
    for name in range(len(places)):
        unsaid = said[name, activities]
        match, count, usual = _UNSAID_MATCH * unsaid, unsaid, 0
        for k in range(activities):
            match += said[name, k] * probabilities[k]
            count += said[name, k]
            examples[k] += said[name, k] + unsaid / activities
            usual = k if said[name, k] > said[name, usual] else usual
        evidence[name] = (shares[name] + _LEAST_SHARE) * (match / count + _LEAST_MATCH)
        reach = _CORRECTION_REACH
        if places[name] >= activities:
            renamed[usual], reach = 1, _REACH + _REACH_PER_SPREAD * spread[name]
        reached = nearest[name] / reach
        if reached < distance:
            distance, known = reached, places[name] < activities
    untaught = own_words = 0.0
    for k in range(activities):
        untaught += probabilities[k] * _UNTAUGHT_FRAMES / (_UNTAUGHT_FRAMES + examples[k])
        own_words += renamed[k]
    # Whoever has words of their own for most of the model's activities wants no others.
    novelty = min(distance / max(own_words, 1.0), _FARTHEST) ** 4
    # What the network says of an activity that it was never trained on counts for little.
    deference = _DEFERENCE * probabilities.max() ** _SURENESS
    model = untaught + deference if known else untaught * min(novelty, 1.0)
    evidence[-1] = _NOVELTY * novelty + model
    return evidence


@njit(cache=True, error_model="numpy")
def _choose(
    belief: Floats, evidence: Floats, change: float, probabilities: Floats, places: Ints
) -> tuple[int, float]:
    """Step the filter in place. Return the likeliest name's place, and its chance."""
    total = 0.0
    for state in range(len(belief)):
        belief[state] = ((1 - change) * belief[state] + change / len(belief)) * evidence[state]
        total += belief[state]
    for state in range(len(belief)):
        belief[state] /= total
    chances = np.zeros(len(probabilities) + len(places))
    for k in range(len(probabilities)):
        chances[k] = belief[-1] * probabilities[k]
    for name in range(len(places)):
        chances[places[name]] += belief[name]
    best = 0
    for k in range(len(chances)):
        best = k if chances[k] > chances[best] else best
    return best, min(chances[best], 1.0)
