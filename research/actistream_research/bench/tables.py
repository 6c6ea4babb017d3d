"""The bench's figures as Markdown tables, with a sizing table drawn from them."""

import math
from collections.abc import Iterable, Iterator, Sequence

from actistream_research.bench.fleet import Figures
from actistream_research.bench.run import FLOOD_HOURS
from actistream_services.kafka.layout import DEFAULT_PARTITIONS, DEFAULT_RETENTION_DAYS

_FLEETS = (1_000, 10_000, 100_000, 1_000_000)
_LOAD = 0.5  # Of a core, so that a worker can catch up after a recovery.
_PARTITIONS_PER_WORKER = 3
_DAY_S = 86_400
_PACED_RUNS = {
    "real_time": "Undisturbed",
    "flooded": f"One more phone sends {FLOOD_HOURS} hours of data at once",
    "worker_killed": "One of two workers gets `kill -9`",
}


def markdown(figures: Figures) -> str:
    devices = figures["flat_out"]["devices"]
    title = f"{devices:,} phones, {figures['data']}, on a {figures['machine']} machine."
    tables = [_headline(figures), _latencies(figures), _costs(figures), _state(figures)]
    if "scaling" in figures:
        tables.append(_scaling(figures["scaling"]))
    if "by_hour" in figures:
        tables.append(_by_hour(figures["by_hour"]))
    if "topic_bytes_per_phone_s" in figures["flat_out"]:
        tables += [_disk(figures), _sizing(figures)]
    return "\n\n".join([title, *map(_table, tables)])


Rows = Iterator[Sequence[str]]


def _headline(figures: Figures) -> Rows:
    flat_out = figures["flat_out"]
    yield "Figure", "Measured"
    live_us, live = figures["live_us_per_phone_s"], figures["real_time"]
    yield "A live phone, µs of the worker each second", f"{live_us:.0f}"
    if ratio := figures["times_the_floor"]:
        yield (
            "The floor: parse its batch and write one answer",
            f"{live['floor_us_per_phone_s']:.1f}",
        )
        yield "Times the floor", f"{ratio:.1f}"
    yield "Batch sent → activity readable, p99", f"{figures['latency_p99_s']:.2f} s"
    yield "Phones per core, catching up on a backlog", f"{figures['phones_per_core']:,.0f}"
    yield "Samples per core-second", f"{flat_out['samples_per_core_s']:,.0f}"
    if peer := figures["class_samples_per_core_s"]:
        yield "ClaSS alone, samples per core-second", f"{peer:,.0f}"
        yield "Samples ÷ ClaSS", f"{figures['ratio_to_class']:.0f}"
    yield "Stored state per phone after an hour", f"{figures['state_bytes_per_phone'] / 1e3:.1f} KB"
    if ratio := figures.get("cost_ratio_at_ten_times_the_phones"):
        yield "Cost per phone with ten times the phones", f"{ratio:.2f} times"


def _latencies(figures: Figures) -> Rows:
    yield "Batch sent → activity readable", "Median", "p99", "Worst"
    for run, title in _PACED_RUNS.items():
        if run in figures:
            yield title, *(f"{figures[run][name]:.2f} s" for name in ("p50_s", "p99_s", "max_s"))


def _costs(figures: Figures) -> Rows:
    runs = figures["real_time"], figures["flat_out"]
    stages = [run["stage_us_per_phone_s"] for run in runs]
    yield "µs per phone-second", "Live", "Catching up"
    for name in stages[1]:
        yield name, *(f"{costs.get(name, 0.0):.1f}" for costs in stages)
    rests = (run["us_per_phone_s"] - sum(run["stage_us_per_phone_s"].values()) for run in runs)
    yield "Kafka's clients, Faust and the rest", *(f"{us:.1f}" for us in rests)
    yield "Worker", *(f"{run['us_per_phone_s']:.1f}" for run in runs)
    if broker_us := runs[1].get("broker_us_per_phone_s"):
        yield "Broker", "", f"{broker_us:.1f}"


def _state(figures: Figures) -> Rows:
    yield "Stage", "State after an hour, KB"
    for name, size in figures["state_bytes_by_stage"].items():
        yield name, f"{size / 1e3:.1f}"


def _scaling(runs: list[Figures]) -> Rows:
    yield (
        "Phones",
        "Workers",
        "Seconds each",
        "µs per phone-second",
        "Phone-seconds a second",
        "Memory, MB",
    )
    for run in runs:
        fleet = run["devices"], run["workers"], run["phone_seconds"] / run["devices"]
        costs = run["us_per_phone_s"], run["phone_seconds_per_s"], run["memory_bytes"] / 1e6
        yield [f"{number:,.0f}" for number in (*fleet, *costs)]


def _by_hour(rows: list[Figures]) -> Rows:
    yield "Hours of data", "Worker memory, MB", "Mean snapshot, KB"
    for row in rows:
        if row["hour"] in (1, 2, 3, len(rows)) or row["hour"] % 6 == 0:
            memory, state = row["memory_bytes"] / 1e6, row["state_bytes"] / 1e3
            yield str(row["hour"]), f"{memory:.1f}", f"{state:.1f}"


def _disk(figures: Figures) -> Rows:
    yield "Topic", "Bytes written per phone-second"
    for name, size in figures["flat_out"]["topic_bytes_per_phone_s"].items():
        if size:
            yield name, f"{size:,.1f}"


def _sizing(figures: Figures) -> Rows:
    """Linear in the phones, from the dearest of the measured costs. One replica's disk."""
    runs = figures["flat_out"], figures["real_time"], *figures.get("scaling", ())
    us = max(run["us_per_phone_s"] for run in runs)
    written = figures["flat_out"]["topic_bytes_per_phone_s"]
    day_bytes = (sum(written.values()) - written["state"]) * _DAY_S
    retention = f"Logs, {DEFAULT_RETENTION_DAYS:g} days"
    yield "Phones", "Workers", "Partitions", "Logs, a day", retention, "Live state", "Basis"
    for phones in _FLEETS:
        workers = math.ceil(phones * us / 1e6 / _LOAD)
        yield (
            f"{phones:,}",
            f"{workers:,}",
            f"{max(DEFAULT_PARTITIONS, workers * _PARTITIONS_PER_WORKER):,}",
            _size(phones * day_bytes),
            _size(phones * day_bytes * DEFAULT_RETENTION_DAYS),
            _size(phones * figures["state_bytes_per_phone"]),
            "rates measured" if phones == figures["flat_out"]["devices"] else "extrapolated",
        )


def _size(size_bytes: float) -> str:
    power = min(max(int(math.log10(size_bytes) // 3), 2), 5)
    return f"{size_bytes / 1000**power:,.1f} {'MGTP'[power - 2]}B"


def _table(rows: Iterable[Sequence[str]]) -> str:
    head, *body = rows
    return "\n".join(f"| {' | '.join(row)} |" for row in [head, ["---"] * len(head), *body])
