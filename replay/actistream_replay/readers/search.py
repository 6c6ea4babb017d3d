"""Finds the recordings in a folder or zip, and the format of each."""

from collections.abc import Iterator
from typing import NamedTuple

from actistream.errors import InputError
from actistream_replay.readers.formats import FORMATS, Candidate, hapt
from actistream_replay.readers.general import plan_for
from actistream_replay.readers.options import ReadOptions
from actistream_replay.readers.source import LimitError, NotARecordingError, Route, Source
from actistream_replay.readers.tags import is_tag_file

_TABLES = {".csv", ".tsv", ".tab", ".txt", ".dat", ".json", ".jsonl", ".ndjson", ".parquet"}
_UNSUPPORTED = {".xls", ".xlsx", ".ods", ".cwa", ".gt3x"}
_PAPERWORK = ("readme", "license", "licence", "activity_key", "activity_labels")


class Match(NamedTuple):
    """A file or folder that holds a recording. Without a `format`, reading it will tell why."""

    route: Route
    format: str | None
    size_bytes: int


def search(top: Source, options: ReadOptions) -> tuple[list[Match], list[str]]:
    """Look through a folder or zip, reading only the start of each file.

    Also gives a reason for each file that looked like a recording and is none.
    """
    passed_over: list[str] = []
    matches = list(_in_folder(top, (), options, passed_over))
    if not matches:
        reasons = "".join(f"\n  {reason}" for reason in passed_over[:5])
        raise InputError(f"{top.label}: there is no recording in it{reasons}")
    return matches, passed_over


def format_of(file: Candidate) -> str:
    """The key in `FORMATS` that was given, or else the first whose format claims the file."""
    claimants = (name for name, format in FORMATS.items() if format.claims(file))
    return file.options.file_format or next(claimants)


def _in_folder(
    folder: Source, route: Route, options: ReadOptions, passed_over: list[str]
) -> Iterator[Match]:
    if files := hapt.recordings_in(folder):
        for file in files:
            inner = () if file.parent is folder else (file.parent.name,)
            yield Match((*route, *inner, file.name), "hapt", file.size)
        return
    allowed = (name for name in FORMATS if options.file_format in (None, name))
    whole = next((n for n in allowed if FORMATS[n].claims_folder(Candidate(folder, options))), None)
    if whole:
        yield Match(route, whole, sum(file.size for file in folder.children if not file.is_folder))
    for child in folder.children:
        below = (*route, child.name)
        try:
            child = child.unzipped() if child.suffix == ".zip" else child
            if child.is_folder:
                if not (whole and child.name == "meta"):
                    yield from _in_folder(child, below, options, passed_over)
            elif not whole and _may_be_recording(child, options):
                yield Match(below, _checked_format(Candidate(child, options)), child.size)
        except NotARecordingError as error:
            passed_over.append(str(error))
        except InputError as error:
            if folder.zip_depth and isinstance(error, LimitError):
                raise  # The limit is for the zip as a whole.
            yield Match(below, None, 0)


def _may_be_recording(file: Source, options: ReadOptions) -> bool:
    given_tags = options.tags_file is not None and options.tags_file.name == file.name
    paperwork = given_tags or is_tag_file(file) or file.stem.lower() in _PAPERWORK
    return file.suffix in _TABLES | _UNSUPPORTED and not paperwork


def _checked_format(file: Candidate) -> str:
    with file.source.named_in_errors():
        format = format_of(file)
        if file.table.kind != "json" or format == "table":
            plan_for(file.source, file.table, file.options)
        return format
