"""Scores any segmenter, ours or a peer, by the same measures."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np

from actistream.errors import InputError
from actistream.evaluation import Tallies, score
from actistream.evaluation.spans import Span, overlaps
from actistream.records import Floats, Segment
from actistream.segmentation import make_segmenter
from actistream_research.experiments.segmenter_cases import Case
from actistream_research.experiments.segmenter_peers import PEERS, SECONDS, peer, standardised

Method: TypeAlias = Callable[[Case], list[Segment]]
Figures: TypeAlias = dict[str, float | None]

_NOT_OF_SEGMENTS = ("accuracy", "macro_f1", "routine_accuracy")


def method_named(name: str) -> Method:
    if name in PEERS:
        return peer(name)
    try:
        make_segmenter(name)
    except InputError as error:
        raise InputError(f"{error}. The peers are {', '.join(PEERS)}") from None
    return partial(segments_of, name)


def segments_of(name: str, case: Case) -> list[Segment]:
    segmenter, segments = make_segmenter(name), []
    for frames, end in case.stretches(segmenter.framing):
        segments += segmenter.push(frames) + segmenter.flush(end)
    return segments


def measure(results: Iterable[tuple[Case, list[Segment]]]) -> Figures:
    """The evaluator's figures, pooled, and those that need whole recordings."""
    sheet, lags_s = Tallies(), []
    sums: defaultdict[str, float] = defaultdict(float)
    for case, segments in results:
        sheet += score(case.tags, segments)
        lags_s += [s.decided_at - s.end for s in segments if s.cause == "change"]
        sums["signal_s"] += sum(s.end - s.start for s in segments)
        for key, amount in (covering(case.steady, segments) | _squares(case, segments)).items():
            sums[key] += amount
    if not sums["tagged_s"]:
        raise InputError("no tag covers any usable signal: are tags and samples on the same clock?")
    scored = sum(sheet.tallies.get(key, 0) for key in ("changes_found", "false_cuts"))
    median_s, p95_s = np.percentile(lags_s, [50, 95]).tolist() if lags_s else (None, None)
    return {key: value for key, value in sheet.figures().items() if key not in _NOT_OF_SEGMENTS} | {
        "changes": sheet.tallies["changes"],
        "lag_median_s": median_s,
        "lag_p95_s": p95_s,
        "cuts_per_minute": 60 * len(lags_s) / sums["signal_s"],
        "unscored_cuts": 1 - scored / len(lags_s) if lags_s else None,
        "covering": sums["covered_s"] / sums["tagged_s"],
        "rss": sums["rss"] / sums["tss"] if sums["tss"] else None,
    }


def covering(steady: Sequence[Span], segments: Sequence[Segment]) -> dict[str, float]:
    """Each bout's length times its best Jaccard index with a segment, and the lengths alone.

    Only tagged time counts. Neighbouring tags with one name are one bout.
    """
    numbered, bout = [], 0
    for n, tag in enumerate(steady):
        bout += n > 0 and tag.name != steady[n - 1].name
        numbered.append(tag._replace(name=str(bout)))
    shared: defaultdict[tuple[str, Span], float] = defaultdict(float)
    lengths: defaultdict[str | Span, float] = defaultdict(float)
    spans = sorted(Span(segment.start, segment.end, "") for segment in segments)
    for tag, span, start, end in overlaps(numbered, spans):
        shared[tag.name, span] += end - start
        lengths[tag.name] += end - start
        lengths[span] += end - start
    best: defaultdict[str, float] = defaultdict(float)
    for (name, span), seconds in shared.items():
        best[name] = max(best[name], seconds / (lengths[name] + lengths[span] - seconds))
    covered_s = sum(lengths[name] * jaccard for name, jaccard in best.items())
    return {"covered_s": covered_s, "tagged_s": sum(shared.values())}


def _squares(case: Case, segments: Sequence[Segment]) -> dict[str, float]:
    """The squares of the 22 standardised features around each segment's mean, and in all.

    A segmenter's own residuals are of its own features, so they cannot be compared.
    """
    ends, rss, tss = np.sort([segment.end for segment in segments]), 0.0, 0.0
    for frames, _ in case.stretches(SECONDS):
        values = standardised(frames)
        cuts = np.unique(np.searchsorted((frames.start + frames.end) / 2, ends))
        rss += sum(_around_mean(part) for part in np.split(values, cuts) if len(part))
        tss += _around_mean(values)
    return {"rss": rss, "tss": tss}


def _around_mean(values: Floats) -> float:
    return float(len(values) * values.var(axis=0).sum())
