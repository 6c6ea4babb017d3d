"""Which seconds hold steps, by their rhythm and by their episode's label."""

import math
import re
from typing import NamedTuple

from numba.extending import register_jitable

from actistream.records import Episode

NO_RHYTHM, POSSIBLE, STEADY = range(3)

_CLEAR_BOUNCE_G, _CLEAR_PURITY, _CLEAR_CHANGE_HZ = 0.1, 0.2, 0.2
_CLEAR_SHARE, _CLEAR_SHARE_NEAR_A_RIDE = 0.4, 0.6
_SURE_OF_A_RIDE = 0.6
_SHORTEST_RIDE_S, _AFTER_A_RIDE_S = 10.0, 300.0
_ON_FOOT = re.compile(r"(?<![a-z])(walk|jog|run|hik)|stairs")
_ON_WHEELS = re.compile(r"(?<![a-z])(bi|motor)?(cycl|bik)")


class StepRules(NamedTuple):
    """The least that a second must show to hold steps.

    `bounce_g` and `purity` are those of the 4 s around it, as `cadence.rhythm` gives them.
    `spread_g` is the magnitude's standard deviation in the second itself, and finds a walk's ends.
    """

    bounce_g: float = 0.04
    purity: float = 0.07
    spread_g: float = 0.04


@register_jitable
def grade(bounce_g: float, purity: float, change_hz: float, rules: StepRules) -> int:
    """How much a window is like a gait, given the change in cadence since the one before."""
    if bounce_g < rules.bounce_g or purity < rules.purity:
        return NO_RHYTHM
    steady = bounce_g > _CLEAR_BOUNCE_G and purity > _CLEAR_PURITY and change_hz < _CLEAR_CHANGE_HZ
    return STEADY if steady else POSSIBLE


class StepGate:
    """Decides how many of the steps that one stream's episodes may hold are counted.

    A label is believed if it names a gait, or pedalling, which a thigh cannot tell from one. Any
    other, such as a taught name or a wrong one, leaves the signal to decide. So does a doubtful
    ride, and a gait just after a ride, because a rough road is often labelled as one.
    """

    def __init__(self) -> None:
        self.rode_until = -math.inf

    def steps(self, episode: Episode, possible: float, clear: float) -> int:
        """`clear` are those of the `possible` steps that lie in a sustained, steady rhythm."""
        if _names(_ON_WHEELS, episode.activity) and not _names(_ON_FOOT, episode.activity):
            if episode.confidence < _SURE_OF_A_RIDE and clear > _CLEAR_SHARE_NEAR_A_RIDE * possible:
                return round(possible)
            if episode.end - episode.start >= _SHORTEST_RIDE_S:
                self.rode_until = episode.end
            return 0
        if 0 < episode.end - self.rode_until < _AFTER_A_RIDE_S:
            return round(possible) if clear >= _CLEAR_SHARE_NEAR_A_RIDE * possible else 0
        on_foot = _names(_ON_FOOT, episode.activity) or clear >= _CLEAR_SHARE * possible
        return round(possible if on_foot else clear)


def _names(words: re.Pattern[str], activity: str) -> bool:
    return words.search(activity.lower()) is not None
