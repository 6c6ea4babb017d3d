"""Rows that share a time: the samples of one packet, or of one tick of a coarse clock."""

import numpy as np
from numpy.typing import NDArray

from actistream.errors import InputError
from actistream_replay.readers.rows import Rows

_LONGEST_TICK_S = 60
_CHUNK_RUNS = 1 << 15


def spread_packets(rows: Rows, warnings: list[str]) -> None:
    """Give each sample a time of its own. Only equal values at an equal time are a repeat."""
    tied = rows.time[1:] == rows.time[:-1]
    if not tied.any():
        return
    equal = np.ones(len(tied), bool)
    for axis in rows.values.T[:3]:
        equal &= axis[1:] == axis[:-1]
    repeated = tied & equal
    starts, counts = _runs(tied)
    in_packets = counts.sum() > len(rows.time) / 2
    usual = float(np.median(counts)) if in_packets else 1.0
    # A phone at rest may give equal values all through a coarse clock's tick, and after it too.
    coarse, at_rest = usual > 4 and len(rows.time) >= 10, 10 * equal[~tied].sum() >= np.sum(~tied)
    if (repeated == tied).all() and not (coarse and at_rest):
        return
    steps = np.diff(rows.time[: 1 << 20])
    tick_s = float(np.median(steps[steps > 0])) if (steps > 0).any() else np.inf
    if tick_s > _LONGEST_TICK_S:
        if not coarse:
            return
        raise InputError(
            "its times hardly change from row to row; a spreadsheet may have rounded them."
            " Give --sample-rate-hz, or another --time-column"
        )
    wanted = np.ones(len(rows.time), bool)
    if not in_packets:
        wanted[1:] = ~repeated
    elif not at_rest and repeated.sum() > tied.sum() / 2:  # Every row was written twice.
        wanted[1:], usual = ~repeated, max(usual / 2, 1)
    else:
        long = counts > usual if np.mean(counts == usual) > 0.8 else counts >= 2 * usual
        _mark_resent(rows, starts[long], counts[long], wanted)
    if not wanted.all():
        warnings.append(f"rows left out as repeats: {np.sum(~wanted)}")
        rows.keep(wanted)
        starts, counts = _runs(rows.time[1:] == rows.time[:-1])
    _spread(rows, starts, counts, tick_s, usual)
    if in_packets:
        warnings.append(
            f"about {usual:g} rows share each time, {tick_s:.3g} s apart, and were spread evenly"
        )


def _runs(tied: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first row and the length of each run of rows with one time."""
    edges = np.flatnonzero(np.diff(tied, prepend=False, append=False))
    return edges[::2], edges[1::2] - edges[::2] + 1


def _mark_resent(
    rows: Rows, starts: NDArray[np.intp], counts: NDArray[np.intp], wanted: NDArray[np.bool_]
) -> None:
    """In runs too long for one packet, want only the first of equal rows."""
    for start, count in zip(starts.tolist(), counts.tolist(), strict=True):
        _, firsts = np.unique(rows.values[start : start + count, :3], axis=0, return_index=True)
        wanted[start : start + count] = np.isin(np.arange(count), firsts)


def _spread(
    rows: Rows, starts: NDArray[np.intp], counts: NDArray[np.intp], tick_s: float, usual: float
) -> None:
    """A run lasts until the next time, or before a gap for as long as its rows usually would."""
    time = rows.time
    if not len(starts):
        return
    until_s = time[np.minimum(starts + counts, len(time) - 1)] - time[starts]
    expected_s = tick_s * counts / usual
    follows = (until_s > 0) & (until_s < 1.5 * np.maximum(expected_s, tick_s))
    step_s = np.where(follows, until_s, expected_s) / counts
    if starts[0] == 0 and counts[0] < usual and follows[0]:  # It began within a tick.
        step_s[0] = until_s[0] / usual
        time[: counts[0]] += (usual - counts[0]) * step_s[0]
    for first in range(0, len(starts), _CHUNK_RUNS):
        start, count, step = (a[first : first + _CHUNK_RUNS] for a in (starts, counts, step_s))
        places = np.arange(count.sum()) - np.repeat(np.cumsum(count) - count, count)
        time[np.repeat(start, count) + places] += places * np.repeat(step, count)
