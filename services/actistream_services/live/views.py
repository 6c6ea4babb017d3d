"""What the page asks for: the fleet at a glance, and one device in detail."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import Any

from actistream.evaluation.boundaries import boundary_entries
from actistream.evaluation.labels import is_transition
from actistream.evaluation.spans import Span, tagged_spans
from actistream_services.live.fleet import Fleet
from actistream_services.live.recent import Episode, Track

RIBBON_S = 180
_RIBBON_RUNS = 40
_MIX_NAMES = 12
_COLUMNS = 1000
_SHORTEST_S = 30
_UNDECIDED_S = 10


def fleet_view(fleet: Fleet, search: str, activity: str | None, limit: int) -> dict[str, Any]:
    """The first `limit` devices that match, those that are sending before the rest."""
    live = {name for name, track in fleet.tracks.items() if track.live}
    doing = {name: latest.activity for name in live if (latest := fleet.tracks[name].latest)}
    names = [
        name
        for name in fleet.tracks
        if search.casefold() in name.casefold() and activity in (None, doing.get(name))
    ]
    names.sort(key=lambda name: (name not in live, name.casefold(), name))
    return {
        "devices": len(fleet.tracks),
        "live": len(live),
        "mix": sorted(Counter(doing.values()).most_common(_MIX_NAMES)),
        "matching": len(names),
        "rows": [_row(name, fleet.tracks[name]) for name in names[:limit]],
    }


def device_view(track: Track, span_s: float | None) -> dict[str, Any]:
    """The device's last `span_s` seconds, or all that is kept of it."""
    newest = track.latest.end if track.latest else track.episodes[-1].end if track.episodes else 0
    end = newest if track.now is None else track.now
    signal_from = max(track.began, end - track.coarse.kept_s)
    first = min([signal_from, end, *(s[0].start for s in (track.episodes, track.runs) if s)])
    # A young device fills the width, instead of huddling at its right edge.
    shown_s = min(span_s or math.inf, max(end - first, _SHORTEST_S))
    start = end - shown_s
    signal = track.fine if shown_s <= track.fine.kept_s else track.coarse
    tags = tagged_spans(track.tags["activity"], end)
    decided = track.episodes[-1].end if track.episodes else -math.inf
    undecided = [run._replace(start=max(run.start, decided)) for run in track.runs]

    def shown(spans: Iterable[Span | Episode]) -> list[dict[str, Any]]:
        return [s._asdict() for s in spans if max(s.start, start) < min(s.end, end)]

    return {
        "start": start,
        "end": end,
        "live": track.live,
        "latest": track.latest and track.latest.model_dump(include={"activity", "confidence"}),
        "signal": signal.columns(start, end, shown_s / _COLUMNS),
        "signal_bin_s": signal.bin_s,
        "signal_kept_s": signal.kept_s,
        "episodes": shown(track.episodes),
        "undecided": shown(undecided),
        "tags": shown(tags),
        "boundaries": [
            {"time": time, "kind": kind}
            for time, kind in _boundaries(tags, track.episodes, newest)
            if start < time < end
        ],
        "diary": shown(tagged_spans(track.tags["routine"], end)),
        "routines": [
            routine.model_dump(include={"start", "end", "name", "confidence", "mix"})
            for routine in track.routines
        ],
        "scores": track.scores and track.scores.model_dump(include={"figures", "tallies"}),
    }


def _row(name: str, track: Track) -> dict[str, Any]:
    """The ribbon is its last runs, each with its start and end as shares of `RIBBON_S`."""
    start = track.runs[-1].end - RIBBON_S if track.runs else 0.0
    runs = list(takewhile(lambda run: run.end > start, reversed(track.runs)))[:_RIBBON_RUNS]
    return {
        "name": name,
        "live": track.live,
        "activity": track.latest and track.latest.activity,
        "ribbon": [
            [*(round((time - start) / RIBBON_S, 3) for time in (run.start, run.end)), run.name]
            for run in runs
        ],
    }


def _boundaries(
    tags: Sequence[Span], episodes: Sequence[Episode], read_until: float
) -> list[tuple[float, str]]:
    """The cuts, and the tagged changes, judged by the evaluator's own rule."""
    ongoing = bool(episodes) and episodes[-1].cause == "change"
    cuts = [episode.end for episode in episodes][: None if ongoing else -1]
    cut_kinds = dict.fromkeys(cuts, "cut")
    changes = {}
    steady = [tag for tag in tags if not is_transition(tag.name)]
    for time, tally, _ in boundary_entries(steady, sorted(cuts)):
        if tally == "false_cuts":
            cut_kinds[time] = "false"
        elif tally == "changes_found":
            changes[time] = "found"
        elif tally == "changes" and time < read_until - _UNDECIDED_S:
            changes[time] = "missed"
    return [*cut_kinds.items(), *changes.items()]
