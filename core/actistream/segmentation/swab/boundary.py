"""Whether the buffer holds a boundary. The test depends on the model of each side.

| Before | After  | A boundary needs                                           |
|--------|--------|------------------------------------------------------------|
| rest   | rest   | a new tilt; the more the body rose or sank, the less of it |
| rest   | motion | salient features, and motion that outlasts a fidget        |
| motion | either | salient features; the fewer the frames, the more salient   |

Lengths are in frames, two to a second. The constants were tuned on real recordings.
"""

import numpy as np
from numba.extending import register_jitable

from actistream.features.gait import BOUNCE, INTENSITY, NOISE_M_S, SHARPNESS, WIDTH
from actistream.records import Floats32
from actistream.segmentation.swab.pieces import three_pieces
from actistream.segmentation.swab.salience import at_rest, gravity_g, mean_of, salience, tilt_g

NO_BOUNDARY = (-1, -1)

# How long a segment, a rest that ends in motion, and each kind of new state must have lasted.
_SHORTEST, _SHORTEST_STOP = 7, 4
_NEW_POSTURE, _NEW_MOTION, _NEW_REST, _NEW_GAIT = 4, 12, 3, 5
_NEW_AT_AN_END = 2
_DISTURBANCE = 11  # A stumble or a handled phone may pass for a gait in fewer frames than these.

# The evidence that a boundary needs. Each side's doubt is divided by its length.
_EVIDENCE = 4.6
_DOUBT_BEFORE, _DOUBT_AFTER, _DOUBT_PER_PASSAGE_FRAME = 15.0, 20.0, 0.25
_HASTE_PER_FRAME = 0.3
_GRAVITY_WANDER_G, _DOUBT_PER_G, _MOST_DOUBT_OF_ALIASING = 0.03, 40.0, 6.0
_SHARPEST_AT_10_HZ = -0.3  # About that of white noise, joined by lines.

_LEAST_TILT_G = 0.06
_POSTURE_TILT_G = 0.5
_HALVING_BOUNCE_M_S = 0.025


@register_jitable
def _posture_changed(passage: Floats32, old: Floats32, new: Floats32) -> bool:
    """Sitting down may tilt a phone no more than a fidget does, but it lowers the whole body."""
    bounce_m_s = 0.0
    for frame in range(len(passage)):
        bounce_m_s = max(bounce_m_s, np.exp(passage[frame, BOUNCE]))
    bounce_m_s = np.sqrt(max(bounce_m_s**2 - NOISE_M_S**2, 0.0))
    needed_g = _POSTURE_TILT_G / (1 + bounce_m_s / _HALVING_BOUNCE_M_S)
    return tilt_g(old, new) > max(needed_g, _LEAST_TILT_G)


@register_jitable
def _doubt_of_aliasing(old: Floats32, new: Floats32) -> float:
    """No change of gait alters the strength of gravity, but a beat with the sample rate seems to.

    At 10 Hz with no filter, the samples of a steady walk hit every heel strike for some seconds,
    and then miss them all. That moves every feature at once. A sharp signal is not at such a rate.
    """
    if at_rest(old) or at_rest(new) or max(old[SHARPNESS], new[SHARPNESS]) > _SHARPEST_AT_10_HZ:
        return 0.0
    excess_g = max(abs(gravity_g(new) - gravity_g(old)) - _GRAVITY_WANDER_G, 0.0)
    return min(_DOUBT_PER_G * excess_g, _MOST_DOUBT_OF_ALIASING)


@register_jitable
def _margin(before: Floats32, after: Floats32, passage: int, old: Floats32, new: Floats32) -> float:
    """The evidence to spare."""
    margin = -_EVIDENCE - _DOUBT_BEFORE / len(before) - _DOUBT_AFTER / len(after)
    for evidence in salience(before, after, old, new):
        margin += evidence
    return margin - _DOUBT_PER_PASSAGE_FRAME * passage - _doubt_of_aliasing(old, new)


@register_jitable
def _has_lasted(after: Floats32, old: Floats32, new: Floats32, ended: bool) -> bool:
    if ended:
        needed = _NEW_AT_AN_END
    elif at_rest(old):
        needed = _NEW_POSTURE if at_rest(new) else _NEW_MOTION
    else:
        needed = _NEW_REST if at_rest(new) else _NEW_GAIT
    return len(after) >= needed and at_rest(after[-1]) == at_rest(new)


@register_jitable
def _forget_fidget(passage: Floats32, old: Floats32) -> None:
    """Else it would pass for a segment of its own once the frames before it had slid away."""
    for frame in range(len(passage)):
        if not at_rest(passage[frame]):
            for column in range(WIDTH):
                passage[frame, column] = old[column]


@register_jitable
def _lies_still(rows: Floats32) -> bool:
    """Whether no frame moves, and no two differ enough in tilt. It spares most searches."""
    for frame in range(len(rows)):
        if not at_rest(rows[frame]) or tilt_g(rows[0], rows[frame]) > _LEAST_TILT_G / 2:
            return False
    return True


@register_jitable
def _choose(
    rows: Floats32, first: int, second: int, past: float, ended: bool, with_rivals: bool
) -> tuple[int, int]:
    """The best supported boundary, if it is ripe. Rivals are those that are not."""
    best, found = 0.0, NO_BOUNDARY
    for end, start in ((first, second), (first, first), (second, second)):
        if end < _SHORTEST_STOP:
            continue
        before, passage, after = rows[:end], rows[end:start], rows[start:]
        old, new = mean_of(before), mean_of(after)
        lasted = _has_lasted(after, old, new, ended)
        shortest = _SHORTEST_STOP if at_rest(old) and not at_rest(new) else _SHORTEST
        if end < shortest or (at_rest(old) and not lasted):
            continue
        if not (at_rest(old) and at_rest(new)):
            # In motion a short side may be a disturbance that is sliding out, or not over yet.
            ripe = lasted and (at_rest(old) or end >= _DISTURBANCE or not past)
            haste = 0.0 if at_rest(old) else _HASTE_PER_FRAME * (_DISTURBANCE - len(after))
            margin = _margin(before, after, len(passage), old, new) if ripe or with_rivals else 0.0
            if margin > best:
                best, found = margin, (end, start) if ripe and margin > haste else NO_BOUNDARY
        elif _posture_changed(passage, old, new):
            return end, start
        elif len(passage):
            _forget_fidget(passage, old)
            return NO_BOUNDARY
    return found


@register_jitable
def settle(rows: Floats32, past: float, ended: bool) -> tuple[int, int]:
    """Where the leftmost segment ends and the next begins, if that is certain by now.

    Of the two edges alone, and both with a passage between, the best supported must have lasted.
    A fidget that has come to nothing is wiped from `rows`. `past` counts the segment's frames
    before them. Once the signal has `ended`, there is nothing to wait for.
    """
    if len(rows) < _SHORTEST + _NEW_REST or _lies_still(rows):
        return NO_BOUNDARY
    first, second = three_pieces(rows)
    for with_rivals in (False, True):  # Rivals can only forbid a cut, and there seldom is one.
        found = _choose(rows, first, second, past, ended, with_rivals)
        if found == NO_BOUNDARY:
            break
    return found


@register_jitable
def place(end: int, start: int, old: Floats32, new: Floats32) -> float:
    """Where to cut, in frames: late in a passage, which belongs to the state that it leaves.

    A window that holds any strong motion looks like motion, so the cut moves towards that side.
    """
    rise = float(new[INTENSITY] - old[INTENSITY])
    return max((end + start) / 2, start - 0.5) + 0.4 * min(max(rise, -2.0), 2.0)
