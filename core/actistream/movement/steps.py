"""Which seconds hold steps, by their rhythm and by their episode's label."""

import re
from functools import lru_cache
from typing import NamedTuple

from numba.extending import register_jitable

NO_RHYTHM, POSSIBLE, STEADY = range(3)

_CLEAR_BOUNCE_G, _CLEAR_PURITY, _CLEAR_CHANGE_HZ = 0.1, 0.2, 0.2
_CLEAR_SHARE_OF_A_GAIT = 0.4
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


def steps_in(activity: str, possible: float, clear: float) -> int:
    """An episode's steps, given all that it may hold, and those in a sustained steady rhythm.

    The label is believed if it names a gait, or pedalling, which a thigh cannot tell from one. Any
    other, such as a taught name or a wrong one, leaves the signal to decide.

    >>> [steps_in(name, 100, 20) for name in ("walking_upstairs", "cycling", "still")]
    [100, 0, 20]
    >>> steps_in("to the station", 100, 80)
    100
    """
    on_foot = _on_foot(activity)
    if on_foot is None:
        return round(possible if clear >= _CLEAR_SHARE_OF_A_GAIT * possible else clear)
    return round(possible) if on_foot else 0


@lru_cache(maxsize=256)
def _on_foot(activity: str) -> bool | None:
    if _ON_FOOT.search(activity.lower()):
        return True
    return False if _ON_WHEELS.search(activity.lower()) else None
