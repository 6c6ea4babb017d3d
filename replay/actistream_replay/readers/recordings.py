"""From paths to recordings with their tags."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from actistream.errors import InputError
from actistream_replay.readers.formats import FORMATS, Candidate
from actistream_replay.readers.labels import lookalikes_in
from actistream_replay.readers.options import ReadOptions
from actistream_replay.readers.search import Match, format_of, search
from actistream_replay.readers.source import FileSource, Progress
from actistream_replay.readers.tag_times import RecordingSpan
from actistream_replay.readers.tags import is_tag_file, read_tags, tag_file_of
from actistream_replay.recording import Recording

_NOTES = 5


def open_recordings(
    paths: Iterable[Path | str],
    options: ReadOptions | None = None,
    on_progress: Progress | None = None,
) -> Iterator[Recording]:
    """Read recordings one at a time, in order. The first that cannot be read raises `InputError`.

    Args:
        paths: Files, folders, zips and spreadsheets. A tag file is passed over if its recording is
            among them too, as happens with `*.csv`.
        options: What is not to be worked out from the files.
        on_progress: Called with a file's name, the bytes read of it, and its size in bytes.
    """
    options, given = options or ReadOptions(), list(map(Path, paths))
    for path in given:
        FileSource.at(path, options)  # A mistyped name fails before any work.
    for job in read_jobs(given, options):
        yield from job.read(on_progress)


@dataclass(frozen=True)
class ReadJob:
    """What can be read by itself, in any process: a file, or the files of one recording.

    `match` says where it is below `path`, and `alone` that nothing else is there. `notes` become
    warnings of its first recording. With a `refusal`, reading only raises that.
    """

    path: Path
    options: ReadOptions
    match: Match = Match((), None, 0)  # noqa: RUF009
    alone: bool = True
    notes: tuple[str, ...] = ()
    refusal: InputError | None = None

    def read(self, on_progress: Progress | None = None) -> Iterator[Recording]:
        """Its recordings: more than one if a file holds several people."""
        if self.refusal:
            raise self.refusal
        options, notes = self.options, self.notes
        top = FileSource.at(self.path, options, on_progress).unzipped()
        source = top.below(self.match.route)
        file = Candidate(replace(source, name=self.match.name or source.name), options)
        tag_file = tag_file_of(file.source, options)
        if self.alone and self.match.route:
            tag_file = tag_file or tag_file_of(top, options)
        with file.source.named_in_errors():
            for recording in FORMATS[self.match.format or format_of(file)].read(file):
                recording.warnings.extend(notes)
                notes = ()
                yield _finished(recording, tag_file, options)
                del recording  # A day of samples should not wait while the next is read.


def read_jobs(paths: Iterable[Path], options: ReadOptions) -> Iterator[ReadJob]:
    """What there is to read, in order. A path that is refused gives a job that says why."""
    if options.file_format not in (None, *FORMATS):
        raise InputError(f"--file-format {options.file_format} is not one of: {', '.join(FORMATS)}")
    paths = list(paths)
    stems = {Path(path.name.lower().removesuffix(".gz")).stem for path in paths}
    stems |= {path.name.lower() for path in paths}
    for path in paths:
        try:
            source = FileSource.at(path, options)
            if not is_tag_file(source):
                yield from _jobs_at(path, source.unzipped(), options)
            elif source.stem.lower().removesuffix(".tags") not in stems:
                raise InputError(f"{source.label}: it is a tag file. Give the recording beside it")
        except InputError as error:
            yield ReadJob(path, options, refusal=error.with_traceback(None))


def _jobs_at(path: Path, top: FileSource, options: ReadOptions) -> Iterator[ReadJob]:
    if not top.is_folder:
        yield ReadJob(path, options, Match((), None, top.size))
        return
    matches, passed_over = search(top, options)
    if options.tags_file and len(matches) > 1:
        raise InputError(
            f"{top.label}: --tags-file is for one recording, and here are {len(matches)}"
        )
    notes = [f"passed over {reason}" for reason in passed_over[:_NOTES]]
    if len(passed_over) > _NOTES:
        notes.append(f"passed over {len(passed_over) - _NOTES} more files")
    first = next((match for match in matches if match.format), matches[0])
    for match in matches:
        yield ReadJob(path, options, match, len(matches) == 1, tuple(notes * (match is first)))


def _finished(recording: Recording, tag_file: FileSource | None, options: ReadOptions) -> Recording:
    if not recording.gravity:
        recording.warnings.append(
            "the signal has no gravity, so postures cannot be told apart and labels are less sure."
            " Record with gravity if you can"
        )
    if tag_file:
        span = RecordingSpan.of(recording.samples.time, recording.timebase)
        recording.details["tags"] = tag_file.name
        person = recording.person if recording.person != recording.name else ""
        tags = read_tags(tag_file, span, options, recording.warnings, person)
        recording = replace(recording, tags=tags)
    recording.warnings.extend(lookalikes_in(recording.tags))
    return recording
