"""Gauges of what a worker holds: its partitions, its lag, and the health of its phones."""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from prometheus_client.core import GaugeMetricFamily

from actistream.health.status import DAY_S, completeness_at, concerns_at
from actistream.records import Health

FLEET_S = 7 * DAY_S
"""A phone that has been silent for longer has left the fleet, and lowers its coverage no more."""


class Load(NamedTuple):
    """A worker at the moment of a scrape. `health` has each of its devices' newest record."""

    active_devices: int
    partitions: int
    lag_messages: int
    kafka_reachable: bool = True
    health: Sequence[Health] = ()


class LoadGauges:
    """Asks `load` at each scrape, so that the gauges stay true while the worker is stuck."""

    def __init__(self) -> None:
        self.load: Callable[[], Load] = lambda: Load(0, 0, 0)

    def collect(self) -> Iterator[GaugeMetricFamily]:
        load = self.load()
        yield _gauge("active_devices", "Devices that are sending.", load.active_devices)
        yield _gauge("partitions", "Partitions that this worker owns.", load.partitions)
        yield _gauge("consumer_lag_messages", "Messages waiting in those.", load.lag_messages)
        yield _gauge("kafka_reachable", "Whether any broker answers.", load.kafka_reachable)
        yield from _fleet_gauges(load.health, time.time())


def _fleet_gauges(health: Sequence[Health], now: float) -> Iterator[GaugeMetricFamily]:
    phones = [phone for phone in health if now - phone.heard_at < FLEET_S]
    covered = sum(completeness_at(phone, now) for phone in phones)
    yield _gauge("known_devices", "Devices heard in the last week.", len(phones))
    yield _gauge("covered_devices", "The sum of their shares of the last day covered.", covered)
    concerns = Counter(code for phone in phones for code in concerns_at(phone, now))
    yield _gauges("unwell_devices", "Devices that need attention, by why.", "concern", concerns)


def _gauge(name: str, text: str, value: float) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"actistream_{name}", text, value)


def _gauges(name: str, text: str, label: str, counts: Counter[str]) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"actistream_{name}", text, labels=[label])
    for value, count in counts.items():
        family.add_metric([value], count)
    return family
