"""Tag files: `start,end,activity`, and optionally `level` and `place`."""

import math
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from actistream.errors import InputError
from actistream.records import Level, Tag
from actistream_replay.readers.labels import clean_name
from actistream_replay.readers.numbers import is_missing
from actistream_replay.readers.options import ReadOptions
from actistream_replay.readers.series import PERSON
from actistream_replay.readers.source import SPREADSHEETS, FileSource, NotARecordingError
from actistream_replay.readers.tables import FileTable, open_table
from actistream_replay.readers.tables.splitting import is_value
from actistream_replay.readers.tables.table import Row
from actistream_replay.readers.tag_times import RecordingSpan, tag_times

_SUFFIXES = (".csv", ".tsv", ".txt", ".json", ".jsonl", ".parquet", *SPREADSHEETS)
_NAMES = {
    "start": r"(time)?(start|begin|onset|from)\w*|time(stamp)?|t0?",
    "end": r"(time)?(end|stop|finish|offset|until)\w*|to|t1",
    "duration": r"duration|length",
    "activity": r"(activity|label|tag|class)(name|label|type)?|name|text|annotation",
    "level": r"level",
    "place": r"place",
}


class _Columns(NamedTuple):
    start: int | None
    end: int | None
    duration: int | None
    activity: int | None
    level: int | None
    place: int | None


def is_tag_file(source: FileSource) -> bool:
    return source.stem.lower().endswith(".tags")


def tag_file_of(source: FileSource, options: ReadOptions) -> FileSource | None:
    if options.tags_file:
        return FileSource.at(options.tags_file, options)
    return tag_file_beside(source)


def tag_file_beside(source: FileSource) -> FileSource | None:
    """`NAME.tags.csv` or the like. A sheet has the one beside its spreadsheet."""
    source = source.parent if source.parent.in_workbook else source
    return source.parent.find(*(f"{source.stem}.tags{suffix}" for suffix in _SUFFIXES))


def read_tags(
    source: FileSource,
    span: RecordingSpan,
    options: ReadOptions,
    warnings: list[str],
    person: str = "",
) -> tuple[Tag, ...]:
    """The tags in order of start, on the clock of the recording that `span` describes.

    Where a column says whose each tag is, only those of `person`, if that is known.
    """
    with source.named_in_errors():
        try:
            table = open_table(source, options.for_companion())
        except NotARecordingError:
            if source.head(4096).strip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"):
                raise
            warnings.append(f"{source.name} is empty")
            return ()
        columns = _find_columns(table)
        rows = list(table.rows())
        for column in table.named(PERSON)[:1] if person else ():
            own = [row for row in rows if row[column].strip() in (person, "")]
            rows = own if own or len({row[column] for row in rows}) > 1 else rows
        notes: list[str] = []
        tags = _tags_in(rows, table, columns, span, options, notes) if rows else []
    warnings += [f"{source.name}: {note}" for note in table.warnings + notes]
    return tuple(sorted(tags, key=lambda tag: tag.start))


def _find_columns(table: FileTable) -> _Columns:
    columns = _Columns(*(next(iter(table.named(pattern)), None) for pattern in _NAMES.values()))
    if columns.start is not None and columns.activity is not None:
        return columns
    timed: list[int] = []
    worded: list[int] = []
    for column in range(len(table.header)):
        if cells := [cell for cell in table.cells(column)[:50] if not is_missing(cell)]:
            (timed if 2 * sum(map(is_value, cells)) > len(cells) else worded).append(column)
    worded = [column for column in worded + timed[2:] if column not in columns[4:]]
    named_apart = columns.start is None and (columns.end, columns.duration) != (None, None)
    if (
        not timed
        or not worded
        or named_apart
        or (0 not in timed + worded and not any(table.header))
    ):
        raise InputError(
            f"a tag file needs the columns start, end and activity. It has: {table.listing()}"
        )
    if columns.start is None:
        columns = columns._replace(start=timed[0], end=timed[1] if len(timed) > 1 else None)
    columns = columns._replace(activity=worded[0] if columns.activity is None else columns.activity)
    if any(table.header):
        taken = table.title(*(c for c in columns[:4] if c is not None))
        table.warnings.append(f"{taken} were taken as the times and the activity")
    return columns


def _tags_in(
    rows: Sequence[Row],
    table: FileTable,
    columns: _Columns,
    span: RecordingSpan,
    options: ReadOptions,
    notes: list[str],
) -> list[Tag]:
    def cells(column: int | None) -> list[str]:
        return ["" if column is None else row[column] for row in rows]

    starts, ends = tag_times(table, rows, columns[:3], span, options, notes)
    closings = cells(columns.duration if columns.end is None else columns.end)
    texts = map(cells, (columns.activity, columns.level, columns.place))
    tags: list[Tag] = []
    for at, (name, level, place) in enumerate(zip(*texts, strict=True)):
        start, end = float(starts[at]), None if is_missing(closings[at]) else float(ends[at])
        name, level = clean_name(name, notes), level.lower() or "activity"
        where = f"tag {at + 1} ({', '.join(filter(None, rows[at]))[:100] or 'a damaged row'})"
        if problem := _problem(start, end, level):
            if at < len(rows) - 1 or not tags or not (math.isnan(start) or not name):
                raise InputError(f"{where} {problem}")
            notes.append(f"the last row, {where}, {problem} and was left out")
        elif not name or end == start:
            notes.append(f"{where} has no {'length' if name else 'activity'} and was left out")
        else:
            place = clean_name(place, notes)
            tags.append(Tag(start, end, name, cast(Level, level), place=place or None))
    if outside := int(np.sum(~span.touches(starts, ends) & np.isfinite(starts))):
        notes.append(
            f"{outside} of {len(rows)} tags lie outside the recording."
            " If they should not, check their clock and --time-zone"
        )
    return tags


def _problem(start: float, end: float | None, level: str) -> str | None:
    if not abs(start) < 1e11:
        return "has no start that can be read"
    if end is not None and not abs(end) < 1e11:
        return "has an end that cannot be read"
    if end is not None and end < start:
        return "ends before it starts"
    return (
        None if level in ("activity", "routine") else "has a level other than activity or routine"
    )
