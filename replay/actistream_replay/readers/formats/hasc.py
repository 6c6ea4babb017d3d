"""The Human Activity Sensing Consortium's corpus: `NAME-acc.csv`, with `NAME.label` beside it."""

from collections.abc import Iterator
from dataclasses import replace

from actistream.records import Tag
from actistream_replay.readers.formats.format import Candidate, Format
from actistream_replay.readers.general import Known, read_table
from actistream_replay.readers.names import parse_name
from actistream_replay.readers.source import FileSource
from actistream_replay.readers.tag_times import RecordingSpan
from actistream_replay.readers.tags import read_tags
from actistream_replay.recording import Recording

_ACTIVITIES = {
    "stay": "still",
    "walk": "walking",
    "jog": "jogging",
    "skip": "skipping",
    "stup": "walking_upstairs",
    "stdown": "walking_downstairs",
}


def _claims(file: Candidate) -> bool:
    stem = file.source.stem.lower()
    return stem.endswith("-acc") and (stem.startswith("hasc") or bool(_labels_of(file.source)))


def _labels_of(source: FileSource) -> FileSource | None:
    return source.parent.find(source.stem.lower().removesuffix("-acc") + ".label")


def _read(file: Candidate) -> Iterator[Recording]:
    source, folder = file.source, file.source.parent.name
    for recording in read_table(source, file.table, file.options, Known("hasc")):
        tags: tuple[Tag, ...] = ()
        if labels := _labels_of(source):
            recording.details["tags"] = labels.name
            span = RecordingSpan.of(recording.samples.time, recording.timebase)
            tags = read_tags(labels, span, file.options, recording.warnings)
        # A label with no end marks an event, not an activity that goes on.
        tags = tuple(_in_plain_words(tag) for tag in tags if tag.end is not None)
        person = folder if folder.lower().startswith("person") else recording.name
        yield replace(recording, tags=tags, person=person)


def _in_plain_words(tag: Tag) -> Tag:
    code = parse_name(tag.activity.split(";")[0]).key
    return tag._replace(activity=_ACTIVITIES.get(code, tag.activity))


FORMAT = Format(_claims, _read)
