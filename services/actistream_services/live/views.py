"""What the page asks for: the fleet at a glance, and one device in detail."""

import math
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice, takewhile
from typing import Any

from actistream.evaluation.boundaries import boundary_entries
from actistream.evaluation.labels import is_transition
from actistream.evaluation.spans import Span, overlaps, tagged_spans
from actistream_services.live.fleet import Fleet
from actistream_services.live.health import concerns, health_view
from actistream_services.live.recent import Track
from actistream_services.live.spans import KeptEpisode
from actistream_services.web.figures import explained

RIBBON_S = 180
_RIBBON_RUNS = 40
_MIX_NAMES = 12
_COLUMNS = 1000
_SHORTEST_S = 30
_UNDECIDED_S = 10
_SLIVER_S = 0.5


def fleet_view(
    fleet: Fleet, search: str, activity: str | None, limit: int, unwell_only: bool = False
) -> dict[str, Any]:
    """The first `limit` devices that match: those that need attention, then those sending."""
    now = time.time()
    live = {name for name, track in fleet.tracks.items() if track.live}
    doing = {name: latest.name for name in live if (latest := fleet.tracks[name].latest)}
    unwell = {name: why for name, track in fleet.tracks.items() if (why := concerns(track, now))}
    names = [
        name
        for name in (unwell if unwell_only else fleet.tracks)
        if search.casefold() in name.casefold() and activity in (None, doing.get(name))
    ]
    names.sort(key=lambda name: (name not in unwell, name not in live, name.casefold(), name))
    return {
        "devices": len(fleet.tracks),
        "live": len(live),
        "unwell": len(unwell),
        "erasures": fleet.erasures,
        "mix": sorted(Counter(doing.values()).most_common(_MIX_NAMES)),
        "matching": len(names),
        "rows": [
            _row(name, fleet.tracks[name]) | {"concerns": unwell.get(name, [])}
            for name in names[:limit]
        ],
    }


def device_view(track: Track, span_s: float | None) -> dict[str, Any]:
    """The device's last `span_s` seconds, or all that is kept of it."""
    end = _reached(track)
    latest = track.latest
    signal_from = max(track.began, end - track.coarse.kept_s)
    first = min([signal_from, end, *(s[0].start for s in (track.episodes, track.runs) if s)])
    # A young device fills the width, instead of huddling at its right edge.
    shown_s = min(span_s or math.inf, max(end - first, _SHORTEST_S))
    start = end - shown_s
    signal = track.fine if shown_s <= track.fine.kept_s else track.coarse
    tags = tagged_spans(track.tags["activity"], end)
    episodes = [episode for episode in track.episodes if episode.start < end]
    read_until = max([-math.inf, *(run.end for run in track.runs if run.start < end)])

    def shown(spans: Iterable[Span | KeptEpisode]) -> list[dict[str, Any]]:
        return [s._asdict() for s in spans if max(s.start, start) < min(s.end, end)]

    return {
        "start": start,
        "end": end,
        "live": track.live,
        "heard": track.now is not None or bool(track.runs or track.episodes),
        "latest": latest and {"activity": latest.name, "confidence": latest.confidence},
        "health": health_view(track, time.time()),
        "signal": signal.columns(start, end, shown_s / _COLUMNS),
        "signal_bin_s": signal.bin_s,
        "signal_kept_s": signal.kept_s,
        "episodes": shown(episodes),
        "undecided": shown(_undecided(track)),
        "tags": shown(tags),
        "boundaries": [
            {"time": at, "kind": kind}
            for at, kind in _boundaries(tags, episodes, read_until)
            if start < at < end
        ],
        "diary": shown(tagged_spans(track.tags["routine"], end)),
        "routines": [routine._asdict() for routine in track.routines],
        "scores": track.scores
        and {"figures": explained(track.scores.figures), "tallies": track.scores.tallies},
    }


def _reached(track: Track) -> float:
    """With no samples, as when only results were read, its newest result stands in."""
    if track.now is not None:
        return track.now
    return max((spans[-1].end for spans in (track.runs, track.episodes) if spans), default=0)


def _row(name: str, track: Track) -> dict[str, Any]:
    """The ribbon is its last runs, each with its start and end as shares of `RIBBON_S`."""
    latest = track.latest
    end = latest.end if latest else _reached(track)
    start = end - RIBBON_S
    runs = takewhile(lambda run: run.end > start, reversed(track.runs))
    return {
        "name": name,
        "live": track.live,
        "activity": latest and latest.name,
        "ribbon": [
            [*(round((edge - start) / RIBBON_S, 3) for edge in (run.start, run.end)), run.name]
            for run in islice((run for run in runs if run.start < end), _RIBBON_RUNS)
        ],
    }


def _undecided(track: Track) -> list[Span]:
    """The frames' labels where there is no episode yet, in any of the device's time ranges."""
    edges = [-math.inf, *(edge for e in track.episodes for edge in (e.start, e.end)), math.inf]
    gaps = [Span(start, end, "") for start, end in zip(edges[::2], edges[1::2], strict=True)]
    runs = [Span(run.start, run.end, run.name) for run in track.runs]
    found = overlaps(runs, gaps)
    return [Span(start, end, run.name) for run, _, start, end in found if end - start > _SLIVER_S]


def _boundaries(
    tags: Sequence[Span], episodes: Sequence[KeptEpisode], read_until: float
) -> list[tuple[float, str]]:
    """The cuts, and the tagged changes, judged by the evaluator's own rule."""
    ongoing = bool(episodes) and episodes[-1].cause == "change"
    cuts = [episode.end for episode in episodes][: None if ongoing else -1]
    cut_kinds = dict.fromkeys(cuts, "cut")
    changes = {}
    steady = [tag for tag in tags if not is_transition(tag.name)]
    for at, tally, _ in boundary_entries(steady, sorted(cuts)):
        if tally == "false_cuts":
            cut_kinds[at] = "false"
        elif tally == "changes_found":
            changes[at] = "found"
        elif tally == "changes" and at < read_until - _UNDECIDED_S:
            changes[at] = "missed"
    return [*cut_kinds.items(), *changes.items()]
