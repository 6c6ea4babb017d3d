"""A table in long format, with one axis to a row, shown as one with a column for each axis."""

from collections.abc import Iterator, Sequence
from itertools import compress, islice

import numpy as np
from numpy.typing import NDArray

from actistream_replay.readers.axes import triples_among, triples_in
from actistream_replay.readers.clock import time_columns
from actistream_replay.readers.names import parse_name
from actistream_replay.readers.series import PERSON
from actistream_replay.readers.tables import FileTable, RowBlock
from actistream_replay.readers.tables.table import HEAD_ROWS

_VALUE = r"val(ue)?s?|reading|measure(ment)?|data|acc\w*"
_NAMING = r"sensor(name|type)?|type|measurement|units?"
_AXIS = r"axis|channel|component|dim(ension)?"
_MOST_NAMES = 200


def widened(table: FileTable) -> FileTable:
    """The table with a column for each axis, if a column of its own names each row's axis."""
    if triples_in(table):
        return table
    times = time_columns(table, motion=False)
    free = [column for column in table.numeric if column not in times]
    for column in range(len(table.header)):
        words = set(table.cells(column)) if column not in times else set()
        prefix = "axis " if column in free and table.names[column].matches(_AXIS) else ""
        names = [parse_name(prefix + word) for word in words] if len(words) < _MOST_NAMES else []
        only_x = len(names) == 1 and names[0].matches(r"(.*(acc|gyr)\w*|a|axis)?[x0](axis)?")
        values = [other for other in free if other != column]
        if values and (triples_among(names) or (only_x and (prefix or column not in free))):
            value = next((c for c in table.named(_VALUE) if c in values), values[-1])
            return _Wide(table, column, prefix, value, times)
    return table


class _Wide(FileTable):
    """Has a row for each row of the best x axis, with the values of all names beside it."""

    def __init__(
        self, table: FileTable, axis: int, prefix: str, value: int, times: list[int]
    ) -> None:
        naming = [c for c in table.named(_NAMING) if c not in (axis, value, *table.numeric)]
        self._table, self._own = table, [c for c in range(len(table.header)) if c != value]
        self._own = [column for column in self._own if column not in (axis, *naming)]
        cells, codes, keys, values = _read(table, [axis, *naming], value, times)
        unit = table.names[value].unit
        names = [_name(table, prefix + c[0], naming, c[1:], unit) for c in cells]
        triples = triples_among(list(map(parse_name, names)))
        best = min(triples, key=lambda triple: triple.sensor).columns[0] if triples else 0
        self._is_anchor = codes == best
        shown = sorted({code for triple in triples for code in triple.columns} | {best})
        self._values = np.full((np.count_nonzero(self._is_anchor), len(shown)), np.nan)
        for place, code in enumerate(shown):
            ours, theirs = _pairs(keys[self._is_anchor], keys[codes == code])
            self._values[ours, place] = values[codes == code][theirs]
        header = [*(table.header[c] for c in self._own), *(names[code] for code in shown)]
        super().__init__(table.kind, header, [])
        self.head = list(islice(self.rows(), HEAD_ROWS))
        self.decimals = [*(table.decimals[c] for c in self._own), *"." * len(shown)]
        self.preamble, self.warnings = table.preamble, table.warnings
        self.details = table.details | {"rows": f"one for each axis, by {table.title(axis)}"}

    def blocks(self, numbers: Sequence[int], texts: Sequence[int]) -> Iterator[RowBlock]:
        width, seen, given = len(self._own), 0, 0
        own_numbers, own_texts = ([c for c in some if c < width] for some in (numbers, texts))
        asked = ([self._own[c] for c in some] for some in (own_numbers, own_texts))
        for block in self._table.blocks(*asked):
            wanted = self._is_anchor[seen : seen + len(block.numbers)]
            values = self._values[given : given + np.count_nonzero(wanted)]
            seen, given = seen + len(wanted), given + len(values)
            known = dict(zip(own_numbers, block.numbers[wanted].T, strict=True))
            known |= dict(enumerate(values.T, width))
            written = dict(zip(own_texts, block.texts, strict=True))
            yield RowBlock(
                np.array([known[c] for c in numbers]).reshape(len(numbers), len(values)).T,
                [
                    list(compress(written[c], wanted))
                    if c < width
                    else list(map(repr, known[c].tolist()))
                    for c in texts
                ],
            )


def _name(
    table: FileTable, axis: str, columns: list[int], cells: Sequence[str], unit: str | None
) -> str:
    """Such as `accelerometer x (g)`."""
    for column, cell in zip(columns, cells, strict=True):
        axis, unit = (
            (axis, cell) if table.names[column].matches("units?") else (f"{cell} {axis}", unit)
        )
    return f"{axis} ({unit})" if unit else axis


def _read(
    table: FileTable, naming: list[int], value: int, times: list[int]
) -> tuple[list[tuple[str, ...]], NDArray[np.int32], NDArray[np.int64], NDArray[np.float64]]:
    """The different names, and each row's name, value, and hash of its person and time."""
    known: dict[tuple[str, ...], int] = {}
    codes, keys, values = [], [], []
    ticks = [column for column in times if column in table.numeric]
    words = [*(column for column in times if column not in ticks), *table.named(PERSON)]
    for numbers, texts in table.blocks([value, *ticks], [*naming, *words]):
        names = zip(*(map(str.strip, cells) for cells in texts[: len(naming)]), strict=True)
        codes.append(np.fromiter((known.setdefault(n, len(known)) for n in names), np.int32))
        identities = zip(*np.nan_to_num(numbers).T.tolist(), *texts[len(naming) :], strict=True)
        keys.append(np.fromiter((hash(row[1:]) for row in identities), np.int64))
        values.append(numbers[:, 0])
    return list(known), np.concatenate(codes), np.concatenate(keys), np.concatenate(values)


def _pairs(
    ours: NDArray[np.int64], theirs: NDArray[np.int64]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Rows with equal keys, in turn. Where each axis has times of its own, rows in their order."""
    _, found, other = np.intersect1d(_numbered(ours), _numbered(theirs), return_indices=True)
    if len(found) < len(ours) / 2 and abs(len(ours) - len(theirs)) <= 1:
        found = other = np.arange(min(len(ours), len(theirs)))
    return found, other


def _numbered(keys: NDArray[np.int64]) -> NDArray[np.int64]:
    """The second of equal keys plus one, the third plus two, and so on."""
    order = np.argsort(keys, kind="stable")
    numbered = keys.copy()
    numbered[order] += np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return numbered
