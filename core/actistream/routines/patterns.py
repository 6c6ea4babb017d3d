"""SAMMPLE's locomotive signatures: what is counted in a sequence of micro-activities."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple, TypeAlias

import numpy as np

from actistream.errors import InputError
from actistream.records import Ints

Labels: TypeAlias = Collection[Hashable]

MAX_LENGTH = 4
MIN_SUPPORT = 0.7

STRATEGIES = {"oo": (), "sa-td": ("td",), "sa-tp": ("tp",), "sa-td+tp": ("td", "tp")}
"""The kinds of pattern that each strategy adds to the order-oblivious counts."""


class Pattern(NamedTuple):
    """Adjacent labels: one alone ("oo"), as they come ("td"), or with repeats collapsed ("tp")."""

    kind: str
    labels: tuple[Hashable, ...]


def check_strategy(strategy: str) -> None:
    if strategy not in STRATEGIES:
        raise InputError(f"there is no strategy {strategy!r}; choose from {', '.join(STRATEGIES)}")


def count_patterns(labels: Labels, strategy: str, lengths: range) -> dict[Pattern, int]:
    """How often each pattern occurs, overlaps included.

    >>> count_patterns("ttwwt", "sa-tp", range(3, 4))[Pattern("tp", ("t", "w", "t"))]
    1
    """
    check_strategy(strategy)
    counts = {Pattern("oo", (label,)): count for label, count in Counter(labels).items()}
    for kind in STRATEGIES[strategy]:
        view = list(labels) if kind == "td" else [label for label, _ in groupby(labels)]
        for length in range(lengths.start, min(lengths.stop, len(view) + 1)):
            runs = Counter(zip(*(view[offset:] for offset in range(length)), strict=False))
            counts.update((Pattern(kind, run), count) for run, count in runs.items())
    return counts


def mine(
    instances: Sequence[dict[Pattern, int]], classes: Iterable[Hashable], min_support: float
) -> list[Pattern]:
    """Every single label, and each pattern found in `min_support` of some class's instances."""
    covers: defaultdict[Hashable, Counter[Pattern]] = defaultdict(Counter)
    sizes: Counter[Hashable] = Counter()
    for counts, name in zip(instances, classes, strict=True):
        covers[name].update(counts.keys())
        sizes[name] += 1
    kept = {
        pattern
        for name, cover in covers.items()
        for pattern, covered in cover.items()
        if pattern.kind == "oo" or covered / sizes[name] >= min_support
    }
    return sorted(kept, key=lambda p: (p.kind, len(p.labels), [repr(x) for x in p.labels]))


def tabulate(instances: Sequence[dict[Pattern, int]], patterns: Sequence[Pattern]) -> Ints:
    """A row of counts for each instance, with a column for each pattern."""
    rows = [[counts.get(pattern, 0) for pattern in patterns] for counts in instances]
    return np.array(rows, dtype=np.int64).reshape(len(instances), len(patterns))
