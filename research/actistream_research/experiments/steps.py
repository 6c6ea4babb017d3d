"""Step counts against true ones, and the steps counted in tagged activities."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product, takewhile
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.signal import butter, find_peaks, sosfiltfilt

from actistream.errors import InputError
from actistream.evaluation.spans import Span, overlaps, tagged_spans
from actistream.feed import inputs_of
from actistream.framing import RATE_HZ
from actistream.movement import METER, StepRules
from actistream.records import End, Episode, Floats, Record, Signal
from actistream.stages import StageFactory
from actistream.stages.movement import MovementStage
from actistream.table import Table
from actistream.timeline import Timeline
from actistream_replay.readers import ReadOptions, open_recordings
from actistream_research.experiments.placements import thinned

GRID = [
    StepRules(*values)
    for values in product((0.02, 0.04, 0.06, 0.08), (0.02, 0.05, 0.08, 0.12), (0.02, 0.04, 0.06))
]
"""What the rules are chosen from when a person is held out."""
_PEAK_HEIGHTS_G = (0.02, 0.04, 0.06, 0.08, 0.12)
_LOW_PASS = butter(4, 3.0, fs=RATE_HZ, output="sos")


class CountedRecording(NamedTuple):
    """What the movement stage reads of a recording, with its tags and its true count, if any."""

    person: str
    placement: str
    records: list[Record]
    tags: list[Span]
    true_steps: int | None

    def episodes(self, rules: StepRules) -> list[Episode]:
        out = MovementStage(Table(METER), rules).process(self.records)
        return [record for record in out if isinstance(record, Episode)]

    def peaks(self, height_g: float) -> int:
        """The baseline: peaks of the low-passed magnitude, found offline and with no labels."""
        signal = np.concatenate([r.values for r in self.records if isinstance(r, Signal)])
        smooth = sosfiltfilt(_LOW_PASS, np.linalg.norm(signal, axis=1))
        return len(find_peaks(smooth - smooth.mean(), height_g, distance=0.3 * RATE_HZ)[0])


def files_in(folders: Sequence[Path]) -> list[Path]:
    """`PERSON/PLACEMENT__NAME.csv`, perhaps compressed."""
    found = (path for folder in folders for path in sorted(folder.glob("*/*.csv*")))
    if paths := [path for path in found if ".tags." not in path.name]:
        return paths
    raise InputError("no recordings were found: give folders that hold PERSON/NAME.csv")


def read(path: Path, factory: StageFactory, rate_hz: float | None) -> Iterator[CountedRecording]:
    """With `rate_hz`, only some samples are kept, as a phone does when asked for a low rate."""
    for recording in open_recordings([path], ReadOptions()):
        samples = thinned(recording.samples, rate_hz) if rate_hz else recording.samples
        records: Sequence[Record] = list(inputs_of(samples, batch_s=60))
        for name in takewhile(lambda name: name != "movement", factory.stages):
            records = factory.stages[name]().process(records)
        tags = Timeline(tag for tag in recording.tags if tag.level == "activity")
        if any(isinstance(record, Episode) for record in records):
            yield CountedRecording(
                path.parent.name,
                path.name.rpartition("__")[0] or "any",
                [record for record in records if isinstance(record, Signal | Episode | End)],
                tagged_spans(tags, float(np.nanmax(samples.time))),
                _true_steps(path.with_name(path.name.partition(".csv")[0] + ".steps.json")),
            )


def count_errors(walks: Sequence[CountedRecording]) -> dict[str, dict[str, float | None]]:
    """The mean relative error of a walk's count, in all and by placement."""
    true = np.array([[walk.true_steps] for walk in walks], np.float64)
    people = np.array([walk.person for walk in walks])
    counts = [[sum(e.steps for e in w.episodes(r)) for r in (StepRules(), *GRID)] for w in walks]
    ours = abs(counts / true - 1)
    peaks = abs([[w.peaks(height) for height in _PEAK_HEIGHTS_G] for w in walks] / true - 1)
    held_out, baseline = _held_out(ours[:, 1:], people), _held_out(peaks, people)
    groups = {"all": list(range(len(walks)))}
    for n, walk in enumerate(walks):
        groups.setdefault(walk.placement, []).append(n)
    return {
        name: {
            "walks": len(rows),
            "shipped": float(ours[rows, 0].mean()),
            "held_out": mean(held_out[n] for n in rows) if held_out else None,
            "worst_held_out": max(held_out[n] for n in rows) if held_out else None,
            "peaks_held_out": mean(baseline[n] for n in rows) if baseline else None,
        }
        for name, rows in groups.items()
    }


def steps_a_minute(recordings: Sequence[CountedRecording]) -> dict[str, dict[str, float]]:
    """By tag and placement. An episode's steps are spread evenly over its time."""
    sums: defaultdict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for recording in recordings:
        episodes = recording.episodes(StepRules())
        rates = {Span(e.start, e.end, ""): e.steps / (e.end - e.start) for e in episodes}
        for tag, span, start, end in overlaps(recording.tags, sorted(rates)):
            total = sums[tag.name, recording.placement]
            total[0] += (end - start) / 60
            total[1] += (end - start) * rates[span]
    return {
        f"{tag}, {placement}": {"minutes": minutes, "steps_a_minute": steps / minutes}
        for (tag, placement), (minutes, steps) in sorted(sums.items())
    }


def _held_out(errors: Floats, people: NDArray[np.str_]) -> list[float]:
    """Each walk's error under the setting (a column) that is best on the other people."""
    if len(set(people)) < 2:
        return []
    best = {person: errors[people != person].mean(axis=0).argmin() for person in set(people)}
    return [float(row[best[person]]) for row, person in zip(errors, people, strict=True)]


def _true_steps(path: Path) -> int | None:
    if not path.exists():
        return None
    try:
        steps = json.loads(path.read_bytes())["steps"]
    except (ValueError, TypeError, KeyError):
        steps = None
    if not isinstance(steps, int) or steps <= 0:
        raise InputError(f'{path} must hold a positive count, as in {{"steps": 280}}')
    return steps
