"""Puts the samples of one stream in order, and finds its gaps.

Samples are judged one at a time, so the way they fall into batches changes nothing. An orderly
stream passes almost at once: only a hole makes what follows it wait.
"""

import numpy as np
from numba import njit
from numba.extending import register_jitable
from numpy.typing import NDArray

from actistream.framing.coverage import note_sample
from actistream.records import Floats, Ints
from actistream.table import Rows

REACH_S = 5.0
"""How far past a stream's newest sample another may lie, and belong to it without question."""
MAX_GAP_S = 1.0
"""A longer hole ends the stretch; nothing is interpolated across it."""
MAX_WAITING = 6000
"""So many samples may wait behind a hole."""
LONGEST_WAIT_S = 90.0

_BATCH_HOLE_S = 0.35  # A hole this long may be a whole batch.
_SHORT_WAIT = 4.0  # A shorter one is awaited for this many times its length.
_OVERTAKERS = 5.0  # How many batches may overtake one of their own length.
_LONGEST_WAIT_BY_HOLE_S = 30.0
_BATCH_MEMORY = 0.9
_MOST_AT_ONCE_S = 58.0
_MAX_TIME_S = 1e11
_MAX_READING = 1000.0

TIME, SEEN, VALUES = 0, 1, 2
"""The columns of a row: its time, the newest time read when it was released, its values."""

DONE, FOREIGN, GAP, FULL = range(4)
"""Why `sequence` stopped: it took every sample; the next is invalid or not the stream's; the next
row to release follows a gap; or it has released a minute."""
STOP, TAKEN, DUPLICATES, FIRST, OLD, RELEASED, END = range(7)
"""The columns of its report. `line[FIRST:OLD]` had been released before, `line[OLD:RELEASED]` has
been now, and `line[RELEASED:END]` is held."""

FIELDS = [
    ("released", "f8"),  # The time of the last row released. Earlier samples are not its own,
    ("limit", "f8"),  # and nor are those from this time on.
    ("newest", "f8"),
    ("arrived", "f8"),  # The time of the sample that came last.
    ("filled", "f8"),  # What `newest` was when a sample last came to fill the first hole.
    ("origin", "f8"),  # The time of the stretch's first row,
    ("taken", "i8"),  # and how many it has.
    ("tail", "i8"),  # How many of its pending rows are released already.
    ("device", "i8"),  # Its device's row.
]
DEVICE_FIELDS = [("batch_s", "f8"), ("longest_batch_s", "f8")]


def is_valid(time: Floats, values: Floats) -> NDArray[np.bool_]:
    """Which samples have numbers that can be used."""
    return _is_valid(time, values[:, 0], values[:, 1], values[:, 2])


@register_jitable
def _is_valid(time: Floats, x: Floats, y: Floats, z: Floats) -> NDArray[np.bool_]:
    """Written so that NaN fails."""
    return (np.abs(time) <= _MAX_TIME_S) & (np.abs(x) + np.abs(y) + np.abs(z) <= _MAX_READING)


@register_jitable
def wait_s(hole_s: float, batch_s: float) -> float:
    """How much later data may come before a hole is given up, for a phone with such batches."""
    if hole_s < _BATCH_HOLE_S:
        return _SHORT_WAIT * hole_s
    by_hole = min(_OVERTAKERS * max(hole_s, 1.0), _LONGEST_WAIT_BY_HOLE_S)
    if hole_s > LONGEST_WAIT_S:  # Too long for batches that were overtaken: the phone was off.
        by_hole = REACH_S
    return max(by_hole, min(_OVERTAKERS * batch_s, LONGEST_WAIT_S))


@njit(cache=True)
def sequence(
    streams: Rows,
    indices: Ints,
    devices: Rows,
    pending: Floats,
    pending_edges: Ints,
    time: Floats,
    values: Floats,
    edges: Ints,
    whole: NDArray[np.bool_],
) -> tuple[Floats, Ints]:
    """Add each stream's samples to its pending rows, and release those that need not wait.

    `whole` says which samples are one message as the phone sent it. Returns the `line` of all the
    streams' rows, and a report for each stream.
    """
    line = np.empty((len(pending) + len(time), pending.shape[1]))
    reports = np.zeros((len(indices), END + 1), np.int64)
    for n in range(len(indices)):
        stream, report = streams[indices[n]], reports[n]
        device = devices[stream.device]
        first, count = pending_edges[n] + edges[n], pending_edges[n + 1] - pending_edges[n]
        for row in range(count):
            _copy_row(pending, pending_edges[n] + row, line, first + row)
        report[FIRST], report[END] = first, first + count
        report[OLD] = report[RELEASED] = first + stream.tail
        if whole[n]:
            _note_batch(device, time, edges[n], edges[n + 1])
        _take(stream, device, line, report, time, values, edges[n], edges[n + 1])
    return line, reports


@register_jitable
def _note_batch(device: np.record, time: Floats, first: int, last: int) -> None:
    batch_s = 0.0
    for i in range(first + 1, last):
        if 0 < time[i] - time[i - 1] < _BATCH_HOLE_S:
            batch_s += time[i] - time[i - 1]
    device.batch_s = batch_s
    device.longest_batch_s = max(batch_s, _BATCH_MEMORY * device.longest_batch_s)


@register_jitable
def _take(
    stream: np.record,
    device: np.record,
    line: Floats,
    report: Ints,
    time: Floats,
    values: Floats,
    first: int,
    last: int,
) -> None:
    """Waits count from the last arrival, not the newest time: a late batch may be filling in."""
    old, out, end, i, stop = report[OLD], report[RELEASED], report[END], first, DONE
    while True:
        while out < end and stop == DONE:
            t = line[out, TIME]
            step = t - stream.released if stream.taken else 0.0
            waited_s = stream.arrived - (t if step < _BATCH_HOLE_S else max(t, stream.filled))
            if waited_s < wait_s(step, device.longest_batch_s) and end - out < MAX_WAITING:
                break
            if step > MAX_GAP_S:
                stop = GAP
            elif t - line[old, TIME] > _MOST_AT_ONCE_S:
                stop = FULL
            else:
                x, y, z = line[out, VALUES], line[out, VALUES + 1], line[out, VALUES + 2]
                note_sample(device, stream.released, t, x, y, z)
                stream.origin = stream.origin if stream.taken else t
                line[out, SEEN], stream.released = stream.newest, t
                stream.taken += 1
                out += 1
        if stop != DONE or i == last:
            break
        t = time[i]
        own = stream.released < t <= stream.newest + REACH_S and t < stream.limit
        if not (own and _is_valid(t, values[i, 0], values[i, 1], values[i, 2])):
            stop = FOREIGN
            break
        at = end
        while at > out and line[at - 1, TIME] > t:
            at -= 1
        if at > out and line[at - 1, TIME] == t:
            report[DUPLICATES] += 1
        else:
            stream.filled = stream.newest if at == out < end else stream.filled
            _insert(line, at, end, t, values, i)
            end += 1
        stream.newest, stream.arrived = max(stream.newest, t), t
        i += 1
    report[STOP], report[TAKEN], report[RELEASED], report[END] = stop, i - first, out, end


@njit(inline="always")
def _insert(line: Floats, at: int, end: int, t: float, values: Floats, i: int) -> None:
    for row in range(end, at, -1):
        _copy_row(line, row - 1, line, row)
    line[at, TIME], line[at, SEEN] = t, t
    for channel in range(values.shape[1]):
        value = values[i, channel]
        line[at, VALUES + channel] = value if abs(value) <= _MAX_READING else np.nan


@njit(inline="always")
def _copy_row(source: Floats, row: int, target: Floats, to: int) -> None:
    for column in range(source.shape[1]):
        target[to, column] = source[row, column]
