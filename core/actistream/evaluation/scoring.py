"""Scores results against tags: a whole recording, or one period of a stream."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain

from actistream.evaluation.boundaries import boundary_entries
from actistream.evaluation.labels import Runs, agrees, is_transition
from actistream.evaluation.spans import Span, overlaps, tagged_spans
from actistream.evaluation.tag_measure import marks_of, scorable, tag_entries
from actistream.evaluation.tallies import Tallies
from actistream.records import Activity, Episode, Segment, Tag
from actistream.timeline import Timeline


def score(
    tags: Iterable[Tag], episodes: Sequence[Episode | Segment], activities: Iterable[Activity] = ()
) -> Tallies:
    """Score one recording's episodes, or bare segments, and its frames' activities."""
    if not episodes:
        return Tallies()
    runs = Runs()
    for activity in activities:
        runs.add(activity)
    runs.end_stretch(episodes[-1].end)
    timeline = Timeline(tag for tag in tags if tag.level == "activity")
    segments = [Span(episode.start, episode.end, episode.cause) for episode in episodes]
    sheet = score_period(tagged_spans(timeline, episodes[-1].end), segments, runs.spans())
    for episode in episodes:
        count_cut(sheet, episode)
    return sheet


def count_cut(sheet: Tallies, episode: Episode | Segment) -> None:
    if episode.cause == "change":
        sheet.tallies["cuts"] += 1
        sheet.tallies["cut_lag_s"] += episode.decided_at - episode.end


def score_period(
    tags: Sequence[Span],
    segments: Sequence[Span],
    runs: Sequence[Span],
    after: float = -math.inf,
    until: float = math.inf,
) -> Tallies:
    """Add up what is booked after `after` and up to `until`; the rest is only context.

    So the sheets of adjoining periods add up to the whole. A segment's name is its cause.
    """
    sheet = Tallies()
    steady = [tag for tag in tags if not is_transition(tag.name)]
    ongoing = bool(segments) and segments[-1].name == "change"
    cuts = [segment.end for segment in (segments if ongoing else segments[:-1])]
    for time, tally, amount in chain(
        boundary_entries(steady, cuts),
        tag_entries(marks_of(steady), segments, scorable(segments, steady)),
    ):
        if after < time <= until:
            sheet.tallies[tally] += amount
    for tag, run, start, end in overlaps(tags, runs):
        if (seconds := min(end, until) - max(start, after)) > 0:
            pair = tag.name, run.name
            sheet.confusion[pair] = sheet.confusion.get(pair, 0.0) + seconds
    sheet.tallies["tagged_s"] = sum(sheet.confusion.values(), 0.0)
    sheet.tallies["correct_s"] = sum((s for p, s in sheet.confusion.items() if agrees(*p)), 0.0)
    return sheet


def score_routines(diary: Sequence[Span], routines: Sequence[Span]) -> Tallies:
    sheet = Tallies()
    for tag, routine, start, end in overlaps(diary, routines):
        sheet.tallies["routine_tagged_s"] += end - start
        sheet.tallies["routine_correct_s"] += (end - start) * (tag.name == routine.name)
    return sheet
