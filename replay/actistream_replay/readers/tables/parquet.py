"""Parquet. Durations become seconds, timestamps dates, and structs a column for each field."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from actistream.errors import InputError
from actistream.records import Floats
from actistream_replay.readers.names import TIME_UNITS
from actistream_replay.readers.numbers import number_in
from actistream_replay.readers.source import FileSource
from actistream_replay.readers.tables.table import HEAD_ROWS, FileTable, RowBlock

_BLOCK_ROWS = 65_536
_ROW_BYTES = 32


class ParquetTable(FileTable):
    """A Parquet file, read a batch of rows at a time."""

    def __init__(self, source: FileSource) -> None:
        self._source = source
        with self._opened() as file:
            source.limits.check_unpacked(source.label, _ROW_BYTES * file.metadata.num_rows)
            empty = pa.RecordBatch.from_pylist([], file.schema_arrow)
            first = _flat(next(file.iter_batches(HEAD_ROWS), empty))
            head = list(zip(*map(_texts, first.columns), strict=True))
        self._keys = first.column_names
        header = [f"{f.name} (s)" if pa.types.is_duration(f.type) else f.name for f in first.schema]
        super().__init__("parquet", header, head)

    def blocks(self, numbers: Sequence[int], texts: Sequence[int]) -> Iterator[RowBlock]:
        with self._opened() as file:
            wanted, done = list({self._keys[column] for column in (*numbers, *texts)}), 0
            for batch in map(_flat, file.iter_batches(_BLOCK_ROWS, columns=wanted)):
                matrix = np.empty((batch.num_rows, len(numbers)))
                for place, column in enumerate(numbers):
                    matrix[:, place] = _floats(batch[self._keys[column]])
                done += batch.num_rows
                self._source.report(done / file.metadata.num_rows)
                yield RowBlock(matrix, [_texts(batch[self._keys[column]]) for column in texts])

    @contextmanager
    def _opened(self) -> Iterator[pyarrow.parquet.ParquetFile]:
        with self._source.open() as stream:
            if stream.read(4) != b"PAR1":
                raise InputError("it is Parquet inside gzip. Unpack it first")
            try:
                yield pyarrow.parquet.ParquetFile(stream, pre_buffer=False)
            except MemoryError:
                raise
            except (pa.ArrowException, KeyError, UnicodeError) as error:
                raise InputError(f"it is damaged or cut-off Parquet: {error}") from error


def _flat(batch: pa.RecordBatch) -> pa.Table:
    table = pa.Table.from_batches([batch])
    while any(pa.types.is_struct(field.type) for field in table.schema):
        table = table.flatten()
    return table


def _floats(column: pa.ChunkedArray) -> Floats:
    kind = column.type
    if pa.types.is_duration(kind):
        return _floats(column.cast(pa.int64())) / TIME_UNITS[kind.unit]
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return column.cast(pa.float64(), safe=False).to_numpy()
    return np.array([number_in(cell) for cell in _texts(column)], float)


def _texts(column: pa.ChunkedArray) -> list[str]:
    if pa.types.is_duration(column.type):
        return list(map(repr, _floats(column).tolist()))
    if pa.types.is_temporal(column.type):
        column = column.cast(pa.string())
    return ["" if cell is None else str(cell) for cell in column.to_pylist()]
