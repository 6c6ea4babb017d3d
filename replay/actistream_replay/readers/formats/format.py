"""What a format provides, and what it is given."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from actistream_replay.readers.general import Known, read_table
from actistream_replay.readers.options import ReadOptions
from actistream_replay.readers.source import FileSource
from actistream_replay.readers.tables import FileTable, open_table
from actistream_replay.recording import Recording


@dataclass
class Candidate:
    """A file or folder that may be a recording. All formats share one look at its table."""

    source: FileSource
    options: ReadOptions

    @cached_property
    def table(self) -> FileTable:
        return open_table(self.source, self.options)


def _size_of_files(folder: FileSource) -> int:
    return sum(file.size for file in folder.children if not file.is_folder)


class Format(NamedTuple):
    """How an app's files are recognised and read.

    Attributes:
        claims: Whether a file is of this format.
        read: The recordings in a file, or in a folder that it has claimed.
        claims_folder: Whether a folder's files make one recording.
        owns: Whether a folder inside a claimed one is part of that recording.
        size_bytes: How much there is to read in a claimed folder.
    """

    claims: Callable[[Candidate], bool]
    read: Callable[[Candidate], Iterable[Recording]]
    claims_folder: Callable[[Candidate], bool] = lambda folder: False
    owns: Callable[[FileSource], bool] = lambda child: child.name == "meta"
    size_bytes: Callable[[FileSource], int] = _size_of_files


def reader(known: Known, **defaults: object) -> Callable[[Candidate], Iterable[Recording]]:
    """The general reader, with what a format knows and with defaults for some options."""
    return lambda file: read_table(
        file.source, file.table, file.options.with_defaults(**defaults), known
    )
