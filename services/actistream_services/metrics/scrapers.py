"""Showing Prometheus each counter at zero before it shows a count.

`rate` and `increase` see only the steps between two scrapes, so what a series holds when it is
first scraped is lost to them. Labels such as a wearer's own activity cannot be listed in advance,
and a worker may commit a backlog before its first scrape. So a series that is new to a scraper
reads zero once, and its count follows a scrape later.
"""

import time
from collections import OrderedDict
from collections.abc import Hashable, Iterable, Sequence
from threading import Lock

from prometheus_client import Metric

NEW_WORKER_S = 300
"""For this long, a scraper that comes for the first time is given all that was counted so far."""
_MAX_SCRAPERS = 16


class Scrapers:
    """Remembers which series each of the latest scrapers has been shown."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._shown: OrderedDict[Hashable, set[Hashable]] = OrderedDict()
        self._lock = Lock()

    def start_at_zero(self, scraper: Hashable, families: Iterable[Metric]) -> None:
        """Set to zero the counts in `families` that `scraper` has not been shown before."""
        counts = [
            (family.samples, index, (sample.name, *sample.labels.values()))
            for family in families
            if family.type in ("counter", "histogram") and not family.name.startswith("process_")
            for index, sample in enumerate(family.samples)
            if not sample.name.endswith("_created")
        ]
        with self._lock:
            shown = self._shown.pop(scraper, None)
            self._shown[scraper] = {series for _, _, series in counts}
            if len(self._shown) > _MAX_SCRAPERS:
                self._shown.popitem(last=False)
        if shown is None and time.monotonic() - self._started > NEW_WORKER_S:
            return  # Days of counts would seem to have come within one scrape.
        for samples, index, series in counts:
            if series not in (shown or ()):
                samples[index] = samples[index]._replace(value=0)


class Collected:
    """Families that have been collected already, in the form that `generate_latest` takes."""

    def __init__(self, families: Sequence[Metric]) -> None:
        self._families = families

    def collect(self) -> Sequence[Metric]:
        return self._families
