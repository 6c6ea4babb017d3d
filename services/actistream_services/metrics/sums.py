"""Counters cheap enough for every frame, and labels that users cannot multiply."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from prometheus_client import CollectorRegistry
from prometheus_client.core import CounterMetricFamily

OTHER = "other"


class Sums:
    """A counter whose `totals`, by label values, are a plain dictionary until a scrape.

    The series in `at_zero` exist from the start, so that a query finds 0 and not nothing.
    """

    def __init__(
        self,
        registry: CollectorRegistry,
        name: str,
        text: str,
        labels: Sequence[str],
        at_zero: Iterable[tuple[str, ...]] = (),
    ) -> None:
        self.totals = defaultdict(float, dict.fromkeys(at_zero, 0.0))
        self._name, self._text, self._labels = name, text, labels
        registry.register(self)

    def collect(self) -> Iterator[CounterMetricFamily]:
        family = CounterMetricFamily(self._name, self._text, labels=self._labels)
        # A copy is atomic, and the scrape comes from another thread.
        for values, total in self.totals.copy().items():
            family.add_metric(values, total)
        yield family


class CappedNames:
    """Lets through the `reserved` names and the first `limit` others. The rest become "other".

    >>> label = CappedNames(1, reserved=["walking"])
    >>> [label(name) for name in ["rowing", "knitting", "walking", "rowing"]]
    ['rowing', 'other', 'walking', 'rowing']
    """

    def __init__(self, limit: int, reserved: Iterable[str] = ()) -> None:
        self._admitted = set(reserved)
        self._capacity = len(self._admitted) + limit

    def __call__(self, name: str) -> str:
        if name not in self._admitted:
            if len(self._admitted) == self._capacity:
                return OTHER
            self._admitted.add(name)
        return name
