"""Sums that add up over devices and workers, and the figures that are ratios of them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from actistream.evaluation.labels import macro_f1
from actistream.records import UNKNOWN
from actistream.state import State

Key = TypeVar("Key")

_RARE = ("other", UNKNOWN)

TALLIES = {
    "segments": "Segments that hold a tag or lie mostly in tagged time.",
    "segments_with_tag": "Segments that hold a tag.",
    "segments_s": "Length of the scored segments.",
    "segments_with_tag_s": "Length of the segments that hold a tag.",
    "tags": "Tagged bouts that the segments have reached.",
    "tag_intervals_s": "Time between neighbouring tags.",
    "tag_intervals_cut_s": "Time between neighbouring tags that have a cut between them.",
    "changes": "Tagged changes of activity.",
    "changes_found": "Changes with a cut within the tolerance.",
    "false_cuts": "Cuts in tagged time that match no change.",
    "offset_s": "Distance from the changes found to their cuts.",
    "delay_s": "Distance from the matched and false cuts to their nearest change.",
    "cuts": "Cuts made by the segmenter.",
    "cut_lag_s": "Time from those cuts to their decision.",
    "tagged_s": "Time with both signal and an activity tag.",
    "correct_s": "Tagged time with the right activity.",
    "routine_tagged_s": "Time with both a routine and a diary tag.",
    "routine_correct_s": "Diary time with the right routine.",
}


@dataclass
class Tallies:
    """Tallies and the confusion in seconds. Add sheets to pool recordings."""

    tallies: dict[str, float] = field(default_factory=lambda: dict.fromkeys(TALLIES, 0.0))
    confusion: dict[tuple[str, str], float] = field(default_factory=dict)

    def __add__(self, other: "Tallies") -> "Tallies":
        return Tallies(_sum(self.tallies, other.tallies), _sum(self.confusion, other.confusion))

    def figures(self) -> dict[str, float | None]:
        return figures(self.tallies) | {"macro_f1": macro_f1(self.confusion)}

    def keep_largest_pairs(self, count: int) -> None:
        """Bound the confusion, whatever names tags bring, by pooling the rarest pairs."""
        for pair in sorted(self.confusion, key=self.confusion.__getitem__)[:-count]:
            seconds = self.confusion.pop(pair)
            self.confusion[_RARE] = self.confusion.get(_RARE, 0.0) + seconds

    def snapshot(self) -> State:
        pairs = [[*pair, seconds] for pair, seconds in self.confusion.items()]
        return {"tallies": dict(self.tallies), "confusion": pairs}

    def restore(self, state: State) -> None:
        self.tallies = dict.fromkeys(TALLIES, 0.0) | state["tallies"]
        self.confusion = {(tagged, said): seconds for tagged, said, seconds in state["confusion"]}


def figures(tallies: Mapping[str, float]) -> dict[str, float | None]:
    """The figures, each None where nothing could be scored.

    >>> found = figures({"segments": 5, "segments_with_tag": 4, "tags": 6})
    >>> round(found["f_measure"], 3), found["accuracy"]
    (0.727, None)
    """
    t = defaultdict(float, tallies)
    found, scored_cuts = t["changes_found"], t["changes_found"] + t["false_cuts"]
    weighted_precision = _ratio(t["segments_with_tag_s"], t["segments_s"])
    weighted_recall = _ratio(t["tag_intervals_cut_s"], t["tag_intervals_s"])
    return {
        "precision": _ratio(t["segments_with_tag"], t["segments"]),
        "recall": _ratio(t["segments_with_tag"], t["tags"]),
        "f_measure": _ratio(2 * t["segments_with_tag"], t["segments"] + t["tags"]),
        "weighted_precision": weighted_precision,
        "weighted_recall": weighted_recall,
        "weighted_f_measure": _harmonic_mean(weighted_precision, weighted_recall),
        "boundary_precision": _ratio(found, scored_cuts),
        "boundary_recall": _ratio(found, t["changes"]),
        "boundary_f1": _ratio(2 * found, scored_cuts + t["changes"]),
        "offset_s": _ratio(t["offset_s"], found),
        "delay_s": _ratio(t["delay_s"], scored_cuts),
        "decision_lag_s": _ratio(t["cut_lag_s"], t["cuts"]),
        "accuracy": _ratio(t["correct_s"], t["tagged_s"]),
        "routine_accuracy": _ratio(t["routine_correct_s"], t["routine_tagged_s"]),
    }


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole > 0 else None


def _harmonic_mean(a: float | None, b: float | None) -> float | None:
    return None if a is None or b is None else _ratio(2 * a * b, a + b) or 0.0


def _sum(first: Mapping[Key, float], second: Mapping[Key, float]) -> dict[Key, float]:
    total = dict(first)
    for key, amount in second.items():
        total[key] = total.get(key, 0.0) + amount
    return total
