"""What a fleet costs flat out, and how soon its results can be read at real-time pace."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from actistream.errors import ActistreamError
from actistream_research.bench.testbed import PATIENCE_S, Testbed, beside_the_floor, cpu_seconds
from actistream_research.bench.traffic import Traffic
from actistream_services.kafka.layout import topic_names
from actistream_services.kafka.reader import Reader, read_all

Figures = dict[str, Any]

_SETTLING_SHARE = 0.25


def throughput(testbed: Testbed, traffic: Traffic, broker_pid: int | None) -> Figures:
    """CPU time runs from the first message to the last commit, on workers that were ready."""
    cpu_before, began = testbed.cpu_seconds(), time.monotonic()
    broker_before = cpu_seconds(broker_pid) if broker_pid else 0.0
    testbed.send(traffic)
    testbed.wait_processed(traffic.messages)
    cpu_s, wall_s = testbed.cpu_seconds() - cpu_before, time.monotonic() - began
    per_phone_s = 1e6 / traffic.phone_seconds
    stages = {name: seconds * per_phone_s for name, seconds in testbed.stage_seconds().items()}
    figures = {
        "devices": len(traffic.scripts),
        "workers": len(testbed.workers),
        "phone_seconds": traffic.phone_seconds,
        "phones_per_core": traffic.phone_seconds / cpu_s,
        "samples_per_core_s": traffic.samples / cpu_s,
        "phone_seconds_per_s": traffic.phone_seconds / wall_s,
        "us_per_phone_s": cpu_s * per_phone_s,
        "stage_us_per_phone_s": stages,
        "memory_bytes": testbed.memory_bytes(),
    }
    if broker_pid:
        figures["broker_us_per_phone_s"] = (cpu_seconds(broker_pid) - broker_before) * per_phone_s
        figures["topic_bytes_per_phone_s"] = {
            name.rpartition(".")[2]: _bytes_on_disk(broker_pid, name) / traffic.phone_seconds
            for name in topic_names(testbed.kafka.topics)
        }
    _check_output(testbed, traffic)
    return figures


def live(testbed: Testbed, traffic: Traffic) -> Figures:
    """At real-time pace: the latency, and the CPU time of the workers and of the floor.

    The first quarter is left out of both: all the phones are new at once, and their windows fill.
    """
    duration_s, phones = traffic.phone_seconds / len(traffic.scripts), len(traffic.scripts)

    def costs(floor_pid: int) -> Figures:
        def spent() -> dict[str, float]:
            totals = {"worker": testbed.cpu_seconds(), "floor": cpu_seconds(floor_pid)}
            return totals | {"phone_s": testbed.total("messages_total")} | testbed.stage_seconds()

        time.sleep(_SETTLING_SHARE * duration_s)
        before = spent()
        time.sleep((1 - _SETTLING_SHARE) * duration_s - 1)
        used = {name: value - before.get(name, 0.0) for name, value in spent().items()}
        per_phone_s = 1e6 / (used.pop("phone_s") * traffic.phone_seconds / traffic.messages)
        worker, floor = used.pop("worker") * per_phone_s, used.pop("floor") * per_phone_s
        return {
            "devices": phones,
            "us_per_phone_s": worker,
            "floor_us_per_phone_s": floor,
            "stage_us_per_phone_s": {name: value * per_phone_s for name, value in used.items()},
        }

    with beside_the_floor(testbed) as child, ThreadPoolExecutor(1) as pool:
        measuring = pool.submit(costs, child.pid)
        return latency(testbed, traffic) | measuring.result()


def latency(
    testbed: Testbed, traffic: Traffic, midway: Callable[[], None] = lambda: None
) -> Figures:
    """From when a batch is due until a committed reader has the activity that it completes.

    It leaves out the first quarter, and the last batches, at which every recording ends at once.
    """
    expected = sum(len(script.activity_due_s) for script in traffic.scripts.values())
    duration_s, heard = traffic.phone_seconds / len(traffic.scripts), 0
    delays_s: list[float] = []
    with (
        Reader(testbed.kafka, [testbed.kafka.topics.activities]) as reader,
        ThreadPoolExecutor(2) as pool,
    ):
        began = time.monotonic() + 0.5
        disturbing = pool.submit(_after, duration_s / 2, midway)
        sending, heard_at = pool.submit(testbed.send, traffic, began), began
        while heard < expected:
            for activity in reader.poll():
                heard_at = time.monotonic()
                if script := traffic.scripts.get(activity.device):
                    due_s = traffic.phase_s[activity.device] + script.activity_due_s[activity.seq]
                    heard += 1
                    if _SETTLING_SHARE * duration_s <= due_s < duration_s - 1:
                        delays_s.append(heard_at - began - due_s)
            if sending.done():
                sending.result()
                if time.monotonic() - heard_at > PATIENCE_S:
                    raise ActistreamError(f"Only {heard} of {expected} activities came.")
        disturbing.result()
    median, p99, worst = np.percentile(delays_s, [50, 99, 100]).tolist()
    return {"p50_s": median, "p99_s": p99, "max_s": worst}


def _after(seconds: float, act: Callable[[], None]) -> None:
    time.sleep(seconds)
    act()


def _check_output(testbed: Testbed, traffic: Traffic) -> None:
    topics = testbed.kafka.topics
    output = read_all(
        testbed.kafka, topics.activities, topics.episodes, topics.routines, topics.scores
    )
    if wrong := traffic.wrong_devices(output):
        raise ActistreamError(f"The output of {len(wrong)} phones is wrong, such as {wrong[0]}.")


def _bytes_on_disk(broker_pid: int, topic: str) -> int:
    """A broker keeps every segment of its logs open."""
    files = {Path(file.path) for file in psutil.Process(broker_pid).open_files()}
    segments = [path for path in files if path.suffix == ".log"]
    return sum(p.stat().st_size for p in segments if p.parent.name.rpartition("-")[0] == topic)
