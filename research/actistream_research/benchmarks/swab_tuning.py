"""What the default segmenter's boundary rules give on people whom they were not tuned on.

The constants of `swab/boundary.py` are scrambled, tuned again on half of the people, and scored on
the other half. Then the halves swap.

    python -m actistream_research.benchmarks.swab_tuning DATA [--seed N]
"""

import argparse
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np

from actistream.records import Segment
from actistream.segmentation.swab import boundary, segmenter
from actistream_replay.readers import ReadOptions, open_recordings
from actistream_research.experiments.segmenter_cases import Case, cases_of, steady_bouts
from actistream_research.experiments.segmenters import measure, segments_of

Constants: TypeAlias = Mapping[str, float]
Group: TypeAlias = Mapping[str, Sequence[Case]]
"""Some people's cases, by data set."""

SHIPPED = {
    name: value
    for name, value in vars(boundary).items()
    if name.startswith("_") and isinstance(value, int | float)
}
COLUMNS = {
    "hapt": ("hapt", "boundary_f1"),
    "hasc": ("hasc", "boundary_f1"),
    "cuts/min": ("wisdm", "cuts_per_minute"),
}
STEADY = ("walking", "jogging", "sitting", "standing")
SCRAMBLE = 2.0
STEPS = 200
MEDIAN_LAG_S, P95_LAG_S = 4.0, 8.0


def halves_of(data: Path) -> list[Group]:
    halves: list[dict[str, list[Case]]] = [{}, {}]
    for name in ("hapt", "hasc", "wisdm"):
        recordings = list(open_recordings([data / name], ReadOptions()))
        people = sorted({recording.person for recording in recordings})
        for n, half in enumerate(halves):
            cases = cases_of(r for r in recordings if r.person in people[n::2])
            half[name] = list(steady_bouts(cases, STEADY)) if name == "wisdm" else cases
    return list(halves)


def figures_of(*trials: tuple[Constants, Group]) -> dict[str, float]:
    """Each group is cut with its own constants, and the results are pooled."""
    results: defaultdict[str, list[tuple[Case, list[Segment]]]] = defaultdict(list)
    for constants, group in trials:
        vars(boundary).update(constants)
        for name, cases in group.items():
            results[name] += [(case, segments_of("swab", case)) for case in cases]
    changing = (s for _, segments in results["hapt"] + results["hasc"] for s in segments)
    lags_s = [s.decided_at - s.end for s in changing if s.cause == "change"]
    median_s, p95_s = np.percentile(lags_s, [50, 95]).tolist()
    found = {title: measure(results[name])[key] or 0.0 for title, (name, key) in COLUMNS.items()}
    return found | {"median_s": median_s, "p95_s": p95_s}


def merit(constants: Constants, group: Group) -> float:
    found = figures_of((constants, group))
    late_s = max(found["median_s"] - MEDIAN_LAG_S, 0) + max(found["p95_s"] - P95_LAG_S, 0)
    return found["hapt"] + found["hasc"] - 0.1 * (found["cuts/min"] + late_s)


def tuned(start: Constants, group: Group, rng: np.random.Generator) -> Constants:
    """A random climb: change three constants, and keep the change unless it does worse."""
    best, best_merit = start, merit(start, group)
    for _ in range(STEPS):
        names = rng.choice(list(best), 3, replace=False).tolist()
        tried = {**best, **{name: best[name] * rng.lognormal(0, 0.3) for name in names}}
        if (tried_merit := merit(tried, group)) >= best_merit:
            best, best_merit = tried, tried_merit
    return best


def main(data: Path, seed: int) -> None:
    # numba bakes constants in when it compiles, so these two kernels run as plain Python.
    kernels = vars(segmenter)
    kernels.update({name: kernels[name].py_func for name in ("_slide", "settle")})
    rng, (a, b) = np.random.default_rng(seed), halves_of(data)
    start = {name: value * SCRAMBLE ** rng.uniform(-1, 1) for name, value in SHIPPED.items()}
    on_a, on_b = tuned(start, a, rng), tuned(start, b, rng)
    for title, for_a, for_b in (
        ("shipped", SHIPPED, SHIPPED),
        ("scrambled", start, start),
        ("tuned on the same half", on_a, on_b),
        ("tuned on the other half", on_b, on_a),
    ):
        found = figures_of((for_a, a), (for_b, b))
        print(f"{title:24}", *(f"{key} {value:.3f}" for key, value in found.items()), sep="  ")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="The folder that holds hapt, hasc and wisdm.")
    parser.add_argument("--seed", type=int, default=0)
    main(**vars(parser.parse_args()))
