"""Any table of numbers, as channels that mean nothing in particular."""

from pathlib import Path
from typing import NamedTuple

from actistream.errors import InputError
from actistream.records import Floats, Tag
from actistream_replay.readers.clock import Clock, choose_clock, time_columns
from actistream_replay.readers.labels import LABEL, tags_of_labels
from actistream_replay.readers.options import ReadOptions
from actistream_replay.readers.rows import Columns, gather
from actistream_replay.readers.source import FileSource, Progress
from actistream_replay.readers.tables import open_table
from actistream_replay.readers.tag_times import RecordingSpan
from actistream_replay.readers.tags import read_tags, tag_file_of


class Channels(NamedTuple):
    """A table's columns of numbers, in order of time.

    Attributes:
        name: The file's name without its extension.
        names: The name of each channel.
        time: Seconds, or row numbers from 0 unless `timed`.
        values: Finite numbers as written, with a column for each channel.
        timed: Whether the file has times.
        tags: From a tag file or a column of labels, on the clock of `time`.
        warnings: Every guess and repair.
    """

    name: str
    names: tuple[str, ...]
    time: Floats
    values: Floats
    timed: bool
    tags: tuple[Tag, ...]
    warnings: list[str]


def read_channels(
    path: Path | str, options: ReadOptions | None = None, on_progress: Progress | None = None
) -> Channels:
    """Read any table of numbers, whatever they measure.

    Args:
        path: One file. Of a spreadsheet, the first sheet is read.
        options: `axes` may name any number of columns. Without it, all are read that are numbers
            and neither time nor label.
        on_progress: Called with the file's name, the bytes read of it, and its size in bytes.
    """
    options = options or ReadOptions()
    source = FileSource.at(Path(path), options, on_progress)
    with source.named_in_errors():
        table = open_table(source, options)
        clock = choose_clock(table, options, None) if table.head else None
        label = table.named(LABEL)[:1]
        if options.axes:
            columns = [table.column(name) for name in options.axes.split(",")]
        else:
            taken = {*time_columns(table, motion=False), *label, *(clock.numbers if clock else ())}
            columns = [column for column in table.numeric if column not in taken]
        if not columns:
            raise InputError("it has no columns of numbers, other than any of time")
        timed, clock = clock is not None, clock or Clock("row numbers")
        rows = gather(source, table, clock, Columns(columns, texts=label))
    warnings = table.warnings + clock.doubts()
    if (rows.time[1:] < rows.time[:-1]).any():
        rows.sort()
        warnings.append("the rows were not in order of time, and were sorted")
    if tag_file := tag_file_of(source, options):
        tags = read_tags(tag_file, RecordingSpan.of(rows.time, clock.timebase), options, warnings)
    else:
        tags = tags_of_labels(rows.time, rows.texts[0], warnings) if label else ()
    names = tuple(map(table.title, columns))
    return Channels(source.stem, names, rows.time, rows.values, timed, tags, warnings)
