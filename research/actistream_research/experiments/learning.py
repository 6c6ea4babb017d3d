"""What learning gains each wearer, with and without tags, through the whole pipeline.

A wearer is one person with one placement. Their tagged signal is cut into bouts, which are dealt
into rounds of one bout of each activity. The first round only teaches, and the others are scored.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import zip_longest
from statistics import mean
from typing import NamedTuple

from actistream.evaluation.labels import agrees
from actistream.records import Activity, Samples, Stop, Tag
from actistream.stages import Pipeline, Settings, StageFactory
from actistream.state import pack, unpack
from actistream_replay.people import placement_of
from actistream_replay.recording import Recording
from actistream_research.experiments.placements import GAITS

_ROUNDS = 5
_PAUSE_S = 10.0


class TaggedBout(NamedTuple):
    gait: str
    samples: Samples


Rounds = list[list[TaggedBout]]


class Trial(NamedTuple):
    """How a wearer is treated.

    Args:
        adapt: Whether to learn without tags.
        tagged_rounds: How many rounds teach. A bout is tagged once it has been labelled.
        own_names: Whether tags have names that the model does not.
        wrong_every: Every so many tags, one has another gait's name. 0 for none.
        undo: Whether each wrong tag is deleted at once.
        moved: Whether all the rounds of another placement come first, and take the tags.
        taught_under: The model that the first round runs under, if it is another.
        scored_under: The model that the other rounds run under, if it is another.
    """

    adapt: bool = True
    tagged_rounds: int = 0
    own_names: bool = False
    wrong_every: int = 0
    undo: bool = False
    moved: bool = False
    taught_under: str | None = None
    scored_under: str | None = None


TRIALS = {
    "frozen": Trial(adapt=False),
    "adapting": Trial(),
    "moved": Trial(moved=True),
    "taught": Trial(tagged_rounds=1),
    "taught-then-moved": Trial(tagged_rounds=1, moved=True),
    "all-tags": Trial(tagged_rounds=_ROUNDS),
    "tenth-wrong": Trial(tagged_rounds=_ROUNDS, wrong_every=10),
    "third-wrong": Trial(tagged_rounds=_ROUNDS, wrong_every=3),
    "third-wrong-deleted": Trial(tagged_rounds=_ROUNDS, wrong_every=3, undo=True),
    "own-names": Trial(tagged_rounds=1, own_names=True),
    "from-anywhere": Trial(tagged_rounds=1, own_names=True, taught_under="anywhere"),
    "to-waist": Trial(tagged_rounds=1, own_names=True, scored_under="waist"),
}


def wearers_of(recordings: Iterable[Recording], bout_s: float) -> dict[tuple[str, str], Rounds]:
    """By person and placement."""
    bouts: dict[tuple[str, str], dict[str, list[TaggedBout]]] = defaultdict(dict)
    for recording in recordings:
        by_name = bouts[recording.person, placement_of(recording)]
        time, values = recording.samples
        for tag in recording.tags:
            gait = next((gait for gait in GAITS if agrees(tag.activity, gait)), None)
            for n in range(int((tag.end - tag.start) / bout_s)) if gait and tag.end else ():
                inside = (time >= tag.start + n * bout_s) & (time < tag.start + (n + 1) * bout_s)
                if gait and inside.any():
                    samples = Samples(time[inside] - time[inside][0], values[inside])
                    by_name.setdefault(tag.activity, []).append(TaggedBout(gait, samples))
    dealt = {
        wearer: [list(filter(None, each)) for each in zip_longest(*by_name.values())][:_ROUNDS]
        for wearer, by_name in bouts.items()
    }
    return {wearer: rounds for wearer, rounds in dealt.items() if len(rounds) > 1}


def recalls(
    trial: Trial,
    wearer: tuple[str, str],
    wearers: Mapping[tuple[str, str], Rounds],
    settings: Settings,
) -> dict[str, float]:
    """The share of each gait's scored frames that got its name. Empty if it cannot be run."""
    first, *scored = wearers[wearer]
    unscored = [first]
    if trial.moved:
        placements = [other for other in wearers if other[0] == wearer[0]]
        if len(placements) == 1:
            return {}
        unscored = [*wearers[placements[placements.index(wearer) - 1]], first]
    settings = replace(settings, adapt=trial.adapt)
    pipeline = Pipeline(_factory(replace(settings, model=trial.taught_under or settings.model)))
    right: dict[str, list[bool]] = defaultdict(list)
    clock, tags = 0.0, list(wearers).index(wearer)  # So that each wearer errs at another tag.
    for number, bouts in enumerate([*unscored, *scored]):
        if number == len(unscored):
            state = unpack(pack(pipeline.stages["classifier"].snapshot()))
            pipeline = Pipeline(
                _factory(replace(settings, model=trial.scored_under or settings.model))
            )
            pipeline.stages["classifier"].restore(state)
        for gait, (time, values) in bouts:
            results = pipeline.process([Samples(time + clock, values), Stop("silence")])
            if number >= len(unscored):
                name = _name(gait, trial)
                right[gait] += [r.activity == name for r in results if type(r) is Activity]
            if number < trial.tagged_rounds:
                tags += 1
                pipeline.process(_tags(trial, gait, tags, clock, clock + time[-1]))
            clock += time[-1] + _PAUSE_S
    return {gait: sum(frames) / len(frames) for gait, frames in right.items() if frames}


def figures(
    found: Sequence[dict[str, float]], frozen: Sequence[dict[str, float]]
) -> dict[str, float]:
    """Recalls are means over wearers. A gain is a wearer's mean recall less that when `frozen`."""
    pairs = [pair for pair in zip(found, frozen, strict=True) if all(pair)]
    if not pairs:
        return {}
    shares = {gait: [own[gait] for own, _ in pairs if gait in own] for gait in GAITS}
    by_gait = {gait: mean(values) for gait, values in shares.items() if values}
    gains = [100 * (mean(own.values()) - mean(base.values())) for own, base in pairs]
    return {
        "wearers": len(pairs),
        "recall": mean(by_gait.values()),
        **by_gait,
        "mean_gain_points": mean(gains),
        "worst_gain_points": min(gains),
    }


def _tags(trial: Trial, gait: str, number: int, start: float, end: float) -> list[Tag]:
    if not trial.wrong_every or number % trial.wrong_every:
        return [Tag(start, end, _name(gait, trial), teach=True)]
    others = [other for other in GAITS if other != gait]
    wrong = Tag(start, end, _name(others[number // trial.wrong_every % 2], trial), teach=True)
    return [wrong, wrong._replace(deleted=True)] if trial.undo else [wrong]


def _name(gait: str, trial: Trial) -> str:
    return f"my {gait}" if trial.own_names else gait


_factory = cache(StageFactory)
