"""Health in `actistream device list`."""

import json
import re
import time

import pytest

from actistream.records import Stop
from actistream_replay.simulator import simulate
from actistream_schemas import HealthMessage
from actistream_schemas.outputs import forgotten_notice
from actistream_services.children import free_ports
from actistream_services.gateway.registry import Registry
from actistream_services.history.database import Database
from actistream_services.kafka.admin import ensure_topics
from actistream_services.kafka.reader import read_all
from support import run
from support.history import publish, store
from support.kafka import kafka_flags
from support.mistakes import MISTAKES
from support.waiting import wait_until
from support.worker import Worker, send


@pytest.fixture
def registry(tmp_path):
    registry = Registry(tmp_path / "devices.json")
    registry.add("a")
    registry.add("[red]b")
    return registry


def listed(registry, *flags):
    done = run("device", "list", f"--registry={registry.path}", "--json", *flags)
    return {row["device"]: row for row in json.loads(done.stdout)}, done.stderr


def report(device, hours_ago=0, **fields):
    heard_at = time.time() - 3600 * hours_ago
    usual = {
        "rate_hz": 49.6,
        "coverage": 1,
        "clock_offset_s": -300,
        "notices": (),
        "unworn_s": 7200,
    }
    return HealthMessage(device=device, seq=0, decided_at=0, heard_at=heard_at, **usual | fields)


def test_a_mistake_goes_through_a_worker_to_the_notices_and_the_list(kafka, registry, tmp_path):
    walk = simulate(1, 60, [("walking", 60)], time.time() - 60).samples
    with Worker(kafka, tmp_path):
        send(kafka, [("a", MISTAKES["m/s²"][2](*walk)), ("a", Stop())])
        wait_until(lambda: len(list(read_all(kafka, kafka.topics.health))) == 2)
    assert ("a", "values_in_ms2") in [
        (n.device, n.code) for n in read_all(kafka, kafka.topics.notices)
    ]
    rows, _ = listed(registry, *kafka_flags(kafka))
    assert (rows["a"]["notices"], rows["a"]["rate_hz"]) == (["values_in_ms2"], 50)
    assert rows["a"]["coverage"] * 86_400 == pytest.approx(60, abs=2)
    assert rows["[red]b"]["last_heard"] is None


def test_health_is_as_of_now_and_the_unwell_come_first(kafka, registry):
    ensure_topics(kafka)
    reports = [report("a"), report("[red]b", 6), report("direct"), report("gone")]
    publish(kafka, reports)
    publish(kafka, [forgotten_notice("gone", time.time())])
    rows, _ = listed(registry, *kafka_flags(kafka), "--all")
    assert [row["status"] for row in rows.values()] == ["active", "active", "unregistered"]
    assert rows["[red]b"]["coverage"] == pytest.approx(0.75, abs=0.01)
    printed = run("device", "list", f"--registry={registry.path}", *kafka_flags(kafka)).stdout
    first = " ".join(printed.splitlines()[-2].split())
    assert re.fullmatch(r"\[red]b 6 h ago 50 Hz 7\d\.\d% -5 min 2 h silent", first)
    assert "direct" not in printed


def test_with_no_broker_it_says_so_and_shows_what_the_history_has(registry, tmp_path):
    with Database(tmp_path / "history.db") as database:
        database.upgrade()
        store(database, [report("a", 24 * 30)])
    flags = f"--broker=127.0.0.1:{free_ports(1)[0]}", f"--database={tmp_path}/history.db"
    rows, complaint = listed(registry, *flags)
    assert "Cannot reach Kafka" in complaint
    assert list(rows) == ["a", "[red]b"]
    assert (rows["a"]["coverage"], rows["a"]["concerns"]) == (0, ["silent", "low_coverage"])
