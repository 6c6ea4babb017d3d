"""Repairs to the times of a recording that only a view of the whole file allows.

Jitter, repeats, gaps and jumps of the clock stay as they are: the pipeline deals with those.
"""

import numpy as np

from actistream.records import Floats
from actistream_replay.readers.pace import REACH_S, listed
from actistream_replay.readers.packets import spread_packets
from actistream_replay.readers.rows import Rows
from actistream_replay.readers.units import Scale

_WILD_S = 3600
_WILD_ROWS = 3
_BETWEEN_BOUTS_S = 10
_IDLE_ROWS = 3


def repair(rows: Rows, warnings: list[str], *, in_bouts: bool) -> None:
    """With `in_bouts`, the clock may start again for each labelled bout."""
    back, forth = (
        np.count_nonzero(f(rows.time[1:], rows.time[:-1])) for f in (np.less, np.greater)
    )
    if back > (back + forth) / 4 > 0.25:
        rows.sort()
        warnings.append("the rows were not in order of time, and were sorted")
    _drop_wild(rows, warnings)
    spread_packets(rows, warnings)
    if in_bouts:
        _line_up(rows.time, warnings)


def drop_idle(rows: Rows, scale: Scale, warnings: list[str]) -> None:
    """Leave a gap where a sensor that should feel gravity wrote one filler, as in 0,0,0."""
    x, y, z = rows.values.T[:3]
    idle = (x == y) & (y == z)
    idle[idle] = np.abs(np.abs(x[idle] - scale.offsets.mean()) * 3**0.5 / scale.per_g - 1) > 0.5
    idle[1:] &= (x[1:] == x[:-1]) | ~idle[:-1]
    firsts, afters = np.flatnonzero(np.diff(idle, prepend=False, append=False)).reshape(-1, 2).T
    lasting = afters - firsts >= _IDLE_ROWS
    idle[idle] = np.repeat(lasting, afters - firsts)
    if idle.any() and not idle.all():
        origin = rows.time[np.argmin(idle)]
        spans = zip(rows.time[firsts[lasting]], rows.time[afters[lasting] - 1], strict=True)
        when = listed([f"from {a - origin:,.1f} to {b - origin:,.1f} s" for a, b in spans])
        filler = x[np.argmax(idle)]
        warnings.append(
            f"the sensor was asleep or off and wrote only {f'{filler:g}' if filler else 'zeros'},"
            f" which leaves a gap {when}"
        )
        rows.keep(~idle)


def _drop_wild(rows: Rows, warnings: list[str]) -> None:
    """A few rows far from all their neighbours would shift the start or stall a replay."""
    steps = np.diff(rows.time)
    edges = np.flatnonzero(np.abs(steps, out=steps) > _WILD_S) + 1
    del steps
    lengths = np.diff(edges, prepend=0, append=len(rows.time))
    stuck = rows.time[np.append(0, edges)] == rows.time[np.append(edges, 0) - 1]
    wild = (lengths <= _WILD_ROWS) | stuck
    if wild.any() and not wild.all():
        rows.keep(np.repeat(~wild, lengths))
        warnings.append(f"rows left out for a time far from all others: {lengths[wild].sum()}")


def _line_up(time: Floats, warnings: list[str]) -> None:
    """Move each bout that starts too early to after the one before, so that tags do not overlap."""
    steps = np.diff(time)
    back = steps < -REACH_S
    if back.any():
        time[1:] += np.cumsum(np.where(back, _BETWEEN_BOUTS_S - steps, 0), out=steps)
        warnings.append(
            f"bouts moved to follow the one before, as the clock went back: {back.sum()}"
        )
