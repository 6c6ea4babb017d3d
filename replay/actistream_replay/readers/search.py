"""Finds the recordings in a folder or zip, and the format of each."""

from collections.abc import Iterator
from typing import NamedTuple

from actistream.errors import InputError
from actistream_replay.readers.formats import FORMATS, Candidate, hapt
from actistream_replay.readers.limits import LimitError
from actistream_replay.readers.options import ReadOptions
from actistream_replay.readers.plan import plan_for
from actistream_replay.readers.source import (
    SPREADSHEETS,
    TABLES,
    FileSource,
    NotARecordingError,
    Route,
)
from actistream_replay.readers.tags import is_tag_file

_UNSUPPORTED = (".cwa", ".gt3x", ".agd")
_PAPERWORK = ("readme", "license", "licence", "activity_key", "activity_labels")


class Match(NamedTuple):
    """A file or folder that holds a recording. Without a `format`, reading it will tell why.

    `name` stands in for the file's own, as a spreadsheet's does for its only sheet of samples.
    """

    route: Route
    format: str | None
    size_bytes: int
    name: str | None = None


def search(top: FileSource, options: ReadOptions) -> tuple[list[Match], list[str]]:
    """Look through a folder or zip, reading only the start of each file.

    Also gives a reason for each file that looked like a recording and is none.
    """
    passed_over: list[str] = []
    matches = _matches(top, (), options, passed_over)
    if not matches:
        reasons = "".join(f"\n  {reason}" for reason in passed_over[:5])
        raise InputError(f"{top.label}: there is no recording in it{reasons}")
    return matches, passed_over


def format_of(file: Candidate) -> str:
    """The key in `FORMATS` that was given, or else the first whose format claims the file."""
    claimants = (name for name, format in FORMATS.items() if format.claims(file))
    return file.options.file_format or next(claimants)


def _matches(
    folder: FileSource, route: Route, options: ReadOptions, passed_over: list[str]
) -> list[Match]:
    matches = list(_in_folder(folder, route, options, passed_over))
    for at, match in enumerate(matches if folder.in_workbook else ()):
        if match.route != route:
            name = f"{folder.stem}-{match.route[-1]}" if len(matches) > 1 else f"{folder.stem}.csv"
            matches[at] = match._replace(name=name)
    return matches


def _in_folder(
    folder: FileSource, route: Route, options: ReadOptions, passed_over: list[str]
) -> Iterator[Match]:
    if files := hapt.recordings_in(folder):
        for file in files:
            inner = () if file.parent is folder else (file.parent.name,)
            yield Match((*route, *inner, file.name), "hapt", file.size)
        return
    whole = _format_of_folder(Candidate(folder, options))
    if whole:
        yield Match(route, whole, FORMATS[whole].size_bytes(folder))
    for child in folder.children:
        below = (*route, child.name)
        if (whole and child.is_folder and FORMATS[whole].owns(child)) or _is_paperwork(
            child, options
        ):
            continue
        try:
            if child.suffix == ".zip" or (child.suffix in SPREADSHEETS and not whole):
                child = child.unzipped()
            if child.is_folder:
                yield from _matches(child, below, options, passed_over)
            elif not whole and child.suffix in (*TABLES, *SPREADSHEETS, *_UNSUPPORTED):
                yield Match(below, _checked_format(Candidate(child, options)), child.size)
        except NotARecordingError as error:
            passed_over.append(str(error))
        except InputError as error:
            if folder.zip_depth and isinstance(error, LimitError):
                raise  # The limit is for the zip as a whole.
            yield Match(below, None, 0)


def _format_of_folder(folder: Candidate) -> str | None:
    allowed = (name for name in FORMATS if folder.options.file_format in (None, name))
    return next((name for name in allowed if FORMATS[name].claims_folder(folder)), None)


def _is_paperwork(file: FileSource, options: ReadOptions) -> bool:
    """Tags, a readme, or notes on a recording, such as `walk.steps.json` beside `walk.csv`."""
    given_tags = options.tags_file is not None and options.tags_file.name == file.name
    main, dot, _ = file.stem.rpartition(".")
    notes = (
        dot and file.suffix == ".json" and file.size < 10_000 and file.parent.find(f"{main}.csv")
    )
    named = given_tags or is_tag_file(file) or file.stem.lower() in _PAPERWORK
    return not file.is_folder and bool(named or notes)


def _checked_format(file: Candidate) -> str:
    with file.source.named_in_errors():
        format = format_of(file)
        if file.table.kind != "json" or format == "table":
            plan_for(file.source, file.table, file.options)
        return format
