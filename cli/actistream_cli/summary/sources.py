"""Summaries of a server's history, and the same of recordings."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from typing import NamedTuple

from actistream.errors import InputError
from actistream.results import Results
from actistream.summary import By, Summary, Totals, bucket_totals, summarize
from actistream.summary.periods import Moment, unix_time
from actistream_cli.output.phrases import all_warnings
from actistream_replay.recording import Recording
from actistream_services.gateway.registry import Registry
from actistream_services.history.database import Database
from actistream_services.history.queries import History


@dataclass(frozen=True)
class Question:
    """Which summaries are wanted: the whole periods that overlap `since` to `until`.

    No `devices` means all. `zone`, if given, is every device's; otherwise a device has its own,
    or else `default_zone`.
    """

    by: By
    devices: Sequence[str]
    since: Moment
    until: Moment
    zone: tzinfo | None
    default_zone: tzinfo


class RecordingTotals(NamedTuple):
    """All that is kept of a recording. `zone` is where it was made, if it says."""

    person: str
    zone: tzinfo | None
    totals: list[Totals]
    warnings: list[str]


def of_history(question: Question, database: Database, registry: Registry) -> list[Summary]:
    """A registered device that has sent nothing has no summaries. An unknown one is an error."""
    history, own_zone = History(database), registry.zones(question.default_zone)
    silent = {device.name for device in registry.devices()} - {*history.devices()}
    names = [name for name in question.devices if name not in silent] if question.devices else None
    return history.summaries(
        question.by,
        lambda name: question.zone or own_zone(name),
        names,
        question.since,
        question.until,
    )


def totals_of(recording: Recording, results: Results) -> RecordingTotals:
    """A recording boiled down, in the process that analysed it."""
    warnings = [f"{recording.name}: {text}" for text in all_warnings(recording, results)]
    totals = bucket_totals(results.episodes)
    return RecordingTotals(recording.person, recording.timebase.zone, totals, warnings)


def of_recordings(question: Question, recordings: Iterable[RecordingTotals]) -> list[Summary]:
    """One person's recordings add up, in the zone of the first that has one."""
    people = defaultdict(list)
    for recording in recordings:
        people[recording.person].append(recording)
    if unknown := sorted({*question.devices} - {*people}):
        raise InputError(f"no recording is of {unknown[0]!r}")
    summaries = []
    for name in sorted({*question.devices} or people):
        zones = [question.zone, *(recording.zone for recording in people[name])]
        zone = next(filter(None, zones), question.default_zone)
        since, until = unix_time(question.since, zone), unix_time(question.until, zone)
        totals = [total for recording in people[name] for total in recording.totals]
        summaries += [
            each
            for each in summarize(name, totals, question.by, zone)
            if each.end.timestamp() > since and each.start.timestamp() < until
        ]
    return summaries
