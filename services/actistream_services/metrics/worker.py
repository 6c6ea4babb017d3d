"""How a worker is doing: throughput, lag, cost, rejects and state."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import get_args

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Histogram,
    ProcessCollector,
    generate_latest,
)

from actistream_schemas import RejectMessage
from actistream_services.metrics.load import Load, LoadGauges
from actistream_services.metrics.results import ResultMetrics
from actistream_services.metrics.scrapers import Collected, Scrapers

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

_NAMESPACE = "actistream"
_REJECT_REASONS = get_args(RejectMessage.model_fields["reason"].annotation)
_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300)
_BYTES = (1e3, 2.5e3, 5e3, 1e4, 2.5e4, 5e4, 7.5e4, 1e5, 2.5e5, 1e6)


class Metrics:
    """One worker's metrics. Count only what is committed, and never input that is replayed."""

    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        ProcessCollector(registry=self._registry)
        self._gauges, self._scrapers = LoadGauges(), Scrapers()
        self._registry.register(self._gauges)
        self.count_results = ResultMetrics(self._registry).count
        counter = partial(Counter, namespace=_NAMESPACE, registry=self._registry)
        histogram = partial(
            Histogram, namespace=_NAMESPACE, registry=self._registry, buckets=_SECONDS
        )

        self._messages = counter("messages", "Input messages given to the stages.")
        self._samples = counter("samples", "Samples in those messages.")
        self._rejects = counter("rejects", "Input messages that were rejected.", ["reason"])
        self._lost = counter("lost_messages", "Input that Kafka lost before it was read.")
        self._faults = counter("topic_faults", "Unplanned changes to the topics.", ["fault"])
        self._stages = histogram("stage_duration_seconds", "CPU time for each fetch.", ["stage"])
        self._latency = histogram("latency_seconds", "From a fetch's oldest message to its commit.")
        self._recoveries = histogram("recovery_duration_seconds", "Time to take over a partition.")
        self._snapshots = histogram("snapshot_bytes", "Size of a device's state.", buckets=_BYTES)
        for reason in _REJECT_REASONS:
            self._rejects.labels(reason)

    def count_input(self, messages: int, samples: int) -> None:
        self._messages.inc(messages)
        self._samples.inc(samples)

    def count_reject(self, reason: str) -> None:
        self._rejects.labels(reason).inc()

    def count_lost(self, messages: int) -> None:
        self._lost.inc(messages)

    def count_topic_fault(self, fault: str) -> None:
        self._faults.labels(fault).inc()

    def observe_stage(self, stage: str, seconds: float) -> None:
        self._stages.labels(stage).observe(seconds)

    def observe_latency(self, seconds: float) -> None:
        self._latency.observe(seconds)

    def observe_snapshot(self, size_bytes: int) -> None:
        self._snapshots.observe(size_bytes)

    def observe_recovery(self, seconds: float) -> None:
        self._recoveries.observe(seconds)

    def watch(self, load: Callable[[], Load]) -> None:
        """Take the gauges from `load`, which is called on the thread of each scrape."""
        self._gauges.load = load

    def exposition(self, scraper: Hashable | None = None) -> bytes:
        """The text of /metrics. `scraper` tells one Prometheus from another; a person has none."""
        families = list(self._registry.collect())
        if scraper is not None:
            self._scrapers.start_at_zero(scraper, families)
        return generate_latest(Collected(families))
