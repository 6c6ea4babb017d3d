"""A table's rows gathered into arrays, with little more memory than the arrays themselves."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from actistream.errors import InputError
from actistream.records import Floats
from actistream_replay.readers.clock import Clock
from actistream_replay.readers.source import FileSource
from actistream_replay.readers.tables import FileTable, RowBlock

_CHUNK = 1 << 18
_MAX_TIME_S = 1e11
_MAX = 1e30  # Beyond this a number is a marker for none, and its square would overflow.


@dataclass
class Words:
    """A column of text, as a code for each row."""

    codes: NDArray[np.int32]
    words: list[str]


@dataclass
class Rows:
    """The times in seconds, a row of numbers for each, and any columns of text."""

    time: Floats
    values: Floats
    texts: list[Words] = field(default_factory=list)

    def keep(self, wanted: NDArray[np.bool_]) -> None:
        """Drop the other rows, in place."""
        size = 0
        for first in range(0, len(wanted), _CHUNK):
            rows = first + np.flatnonzero(wanted[first : first + _CHUNK])
            for array in self._arrays():
                array[size : size + len(rows)] = array[rows]
            size += len(rows)
        self.time, self.values = self.time[:size], self.values[:size]
        self.texts = [Words(text.codes[:size], text.words) for text in self.texts]

    def sort(self) -> None:
        order = np.argsort(self.time, kind="stable")
        for column in (self.time, *self.values.T, *(text.codes for text in self.texts)):
            column[:] = column[order]

    def subset(self, wanted: NDArray[np.bool_]) -> "Rows":
        texts = [Words(text.codes[wanted], text.words) for text in self.texts]
        return Rows(self.time[wanted], self.values[wanted], texts)

    def _arrays(self) -> list[Floats | NDArray[np.int32]]:
        return [self.time, self.values, *(text.codes for text in self.texts)]


def timed_blocks(
    table: FileTable, clock: Clock, numbers: Sequence[int], texts: Sequence[int] = ()
) -> Iterator[tuple[Floats, RowBlock]]:
    row = 0
    for block in table.blocks([*clock.numbers, *numbers], [*clock.texts, *texts]):
        own = RowBlock(block.numbers[:, len(clock.numbers) :], block.texts[len(clock.texts) :])
        yield clock.seconds(block, row), own
        row += len(block.numbers)


class Columns(NamedTuple):
    """A row must have the `needed` numbers, and those to be `added` to them one for one.

    An optional `None` is a column of NaN.
    """

    needed: Sequence[int]
    added: Sequence[int] = ()
    optional: Sequence[int | None] = ()
    texts: Sequence[int] = ()


def gather(source: FileSource, table: FileTable, clock: Clock, columns: Columns) -> Rows:
    """The rows that have a time and all that is needed. The others are warned of."""
    rows, dropped, first = _gather(source, table, clock, columns)
    if clock.dates.reconsider():  # A date further down has shown which number is the month.
        del rows
        rows, dropped, first = _gather(source, table, clock, columns)
    titles = table.title(*clock.numbers, *clock.texts, *columns.needed, *columns.added)
    if not len(rows.time):
        raise InputError(f"no row has a number in each of {titles}")
    if dropped:
        table.warnings.append(
            f"{dropped} of {dropped + len(rows.time)} rows were left out, being damaged or lacking"
            f" a value in one of {titles}. The first is data row {first}"
        )
    return rows


def _gather(
    source: FileSource, table: FileTable, clock: Clock, columns: Columns
) -> tuple[Rows, int, int]:
    """Also gives how many rows were dropped, and the number of the first."""
    needed, added, optional, texts = columns
    kept = [*needed, *optional]
    places = [place for place, column in enumerate(kept) if column is not None]
    numbers = [*(column for column in kept if column is not None), *added]
    # A bytearray grows where it is. Joining blocks at the end would need the memory twice.
    times, values, coders = bytearray(), bytearray(), [_Coder() for _ in texts]
    seen = dropped = first = 0
    for time, block in timed_blocks(table, clock, numbers, texts):
        wide = np.full((len(time), len(kept)), np.nan)
        wide[:, places] = block.numbers[:, : len(places)]
        wide[:, : len(added)] += block.numbers[:, len(places) :]
        sound = (np.abs(time) < _MAX_TIME_S) & (np.abs(wide[:, : len(needed)]) < _MAX).all(axis=1)
        if not sound.all():
            first = first or seen + int(np.argmin(sound)) + 1
        seen, dropped = seen + len(time), dropped + int(np.sum(~sound))
        times += time[sound].tobytes()
        values += wide[sound].tobytes()
        for coder, cells in zip(coders, block.texts, strict=True):
            coder.add(cells, sound)
        source.limits.check_memory((len(times) + len(values)) / max(source.share_read, 1e-6))
    matrix = np.frombuffer(values).reshape(-1, len(kept))
    return Rows(np.frombuffer(times), matrix, [c.words() for c in coders]), dropped, first


class _Coder:
    def __init__(self) -> None:
        self._codes = bytearray()
        self._known: dict[str, int] = {}

    def add(self, cells: list[str], wanted: NDArray[np.bool_]) -> None:
        known = self._known
        code = {cell: known.setdefault(cell.strip(), len(known)) for cell in dict.fromkeys(cells)}
        self._codes += np.fromiter(map(code.__getitem__, cells), np.int32)[wanted].tobytes()

    def words(self) -> Words:
        return Words(np.frombuffer(self._codes, np.int32), list(self._known))
