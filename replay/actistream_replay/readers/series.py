"""Tells apart the series that share a table, such as several people's or several sensors'."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from actistream.records import Floats
from actistream_replay.readers.axes import triples_in
from actistream_replay.readers.pace import MAX_GAP_S
from actistream_replay.readers.rows import Rows, Words
from actistream_replay.readers.tables import FileTable

PERSON = (
    r"(user|subject|subj|participant|person|wearer|patient|volunteer|device|phone)"
    r"(id|name|no|number|code)?"
)
"""The names of a column that says whose each row is."""

_COUNTER = r".*(sample|packet|seq|index|idx|frame|count|accura).*"
_LABEL_LIKE = r"(act|label|class|tag|annotation|gt|gesture).*"
_ID_LIKE = r".*(id|no|nr|number|code)"
_MOST_COLUMNS = 6
_FEWEST_ROWS = 50
_SAMPLE_ROWS = 200_000


class Series(NamedTuple):
    """Some of a table's rows, with the value of each column that set them apart."""

    rows: Rows
    values: dict[int, str]


def key_columns(table: FileTable, taken: Collection[int]) -> list[int]:
    """The columns of few words or whole numbers, which may say whose each row is."""
    taken = {*taken, *(column for triple in triples_in(table) for column in triple.columns)}
    ranked = []
    for column, name in enumerate(table.names):
        if column not in taken and not name.matches(_COUNTER) and not name.unit:
            cells, numeric = set(table.cells(column)), column in table.numeric
            whole = not numeric or all(cell.removesuffix(".0").isdecimal() for cell in cells)
            if whole and cells != {""} and len(cells) <= max(len(table.head) / 10, 1):
                ranked.append((numeric and not name.matches(_ID_LIKE), len(cells) == 1, column))
    return [column for *_, column in sorted(ranked)[:_MOST_COLUMNS]]


def split(rows: Rows, table: FileTable, columns: Sequence[int]) -> Iterator[Series]:
    """Split by each column that separates series. `rows.texts` has these columns' words."""
    for column, words in zip(columns, rows.texts, strict=True):
        if _separates(rows, words, table, column):
            for code in np.flatnonzero(np.bincount(words.codes)):
                for part in split(rows.subset(words.codes == code), table, columns):
                    yield Series(part.rows, {column: words.words[code]} | part.values)
            return
    yield Series(rows, {})


def mixture_warnings(values: Floats) -> list[str]:
    """Rows that are far more like the one before the last come from two sensors by turns."""
    some = values[:_SAMPLE_ROWS, :3]
    if len(some) < 2 * _FEWEST_ROWS:
        return []
    near, far = (np.abs(some[lag:] - some[:-lag]).mean() for lag in (1, 2))
    warning = "the rows alternate between two signals. If so, add a column that says whose each is"
    return [warning] if near > 2 * far else []


def _separates(rows: Rows, words: Words, table: FileTable, column: int) -> bool:
    counts, name = np.bincount(words.codes), table.names[column]
    if name.matches(PERSON):
        named = sum(1 for code in np.flatnonzero(counts) if words.words[code])
        return 1 < named <= len(rows.time) / 10
    counts = counts[counts > 0]
    if len(counts) < 2 or np.median(counts) < _FEWEST_ROWS:
        return False
    changes = np.flatnonzero(words.codes[1:] != words.codes[:-1])
    if name.matches(_LABEL_LIKE) and len(changes) < len(rows.time) / 10:
        return False
    is_id = column not in table.numeric or name.matches(_ID_LIKE)
    stacked = len(changes) == len(counts) - 1
    if stacked and name.matches("[pu]id"):
        return True
    steps = rows.time[changes + 1] - rows.time[changes]
    if np.mean(np.abs(steps) > MAX_GAP_S) > 0.95:  # Each has a clock, or a day, of its own.
        in_order = np.mean(np.diff(rows.time[words.codes == words.codes[0]]) < 0) < 0.05
        if in_order and ((stacked and is_id) or np.mean(steps < 0) >= 1 / 3):
            return True
    return _run_side_by_side(rows, words.codes, is_id)


def _run_side_by_side(rows: Rows, codes: NDArray[np.int32], is_id: bool) -> bool:
    """Whether regular series cover the same time, and are not one signal dealt out by a counter."""
    period_s = 10 * max(len(codes) / _SAMPLE_ROWS, 1)
    order = np.flatnonzero(rows.time % period_s <= 10)
    order = order[np.argsort(rows.time[order], kind="stable")]
    time, values, codes = rows.time[order], rows.values[order, :3], codes[order]
    by_code = np.argsort(codes, kind="stable")
    row, before = by_code[1:], by_code[:-1]
    close = (codes[row] == codes[before]) & (time[row] - time[before] <= MAX_GAP_S)
    row, before = row[close], before[close]
    crossed = before != row - 1  # Another series has a row between these two.
    if crossed.sum() < max(20, len(codes) / 50):
        return False
    starts = np.flatnonzero(np.diff(codes[row])) + 1
    regularity = min(map(_regularity, np.split(time[row] - time[before], starts)))
    row, before = row[crossed], before[crossed]
    across, along = (np.abs(values[row] - values[other]).mean() for other in (row - 1, before))
    if regularity == 2:
        return is_id or bool(across > 1.15 * along)
    return regularity == 1 and bool(across > 2 * along)


def _regularity(steps: Floats) -> int:
    """2 for a steady rate, 1 for one that jitters, and 0 for a series with holes or few rows."""
    rising = steps[steps > 0]
    if not len(rising) or steps.mean() > 0.25:
        return 0
    if np.mean(np.abs(rising / np.median(rising) - 1) < 0.4) > 0.95 and (
        rising.mean() < 1.2 * np.median(rising)
    ):
        return 2
    return int(rising[rising > max(0.15, 2 * rising.mean())].sum() < 0.2 * rising.sum())
