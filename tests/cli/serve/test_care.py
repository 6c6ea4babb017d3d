"""Restarts, the disk, the logs, and whose processes are whose."""

import json
import sys
from contextlib import ExitStack
from types import SimpleNamespace

import psutil
import pytest

from actistream.errors import ActistreamError
from actistream_cli.data_dir import DataDir
from actistream_cli.serve import disk, logs
from actistream_cli.serve.ownership import owning, record_processes
from actistream_cli.supervisor import supervisor
from actistream_services.children import Child
from actistream_services.kafka.admin import describe_topics, ensure_topics
from actistream_services.kafka.settings import KafkaSettings
from support.waiting import wait_until


class Part:
    """Stands for a process, which dies when its `pid` is taken away."""

    def __init__(self):
        self.pid, self.ready = 1, True

    def launch(self):
        self.pid = 1

    def stop(self):
        self.pid = None

    def check(self):
        if not self.pid:
            raise ActistreamError("It has stopped.")


def test_a_part_that_keeps_dying_waits_ever_longer_until_it_has_run_well(monkeypatch, tmp_path):
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr(supervisor, "time", clock)
    watching = supervisor.Supervisor(ExitStack(), KafkaSettings(), tmp_path, lambda cause: None)
    watching.watch_broker(part := Part())

    def downtime_after(running_s):
        clock.now += running_s
        part.stop()
        died_at = clock.now
        while watching.check() or not part.pid:
            clock.now += 1
        return clock.now - died_at

    assert [downtime_after(s) for s in [1] * 7 + [60, 1]] == [1, 2, 4, 8, 16, 30, 30, 1, 2]


def test_a_filling_disk_is_announced_and_uploads_pause_until_there_is_room(monkeypatch, tmp_path):
    gateway, said = Part(), []
    guard = disk.DiskGuard(tmp_path, 1, gateway, said.append)

    def with_free(gb, now):
        monkeypatch.setattr(disk.shutil, "disk_usage", lambda _: SimpleNamespace(free=gb * 1e9))
        said.clear()
        guard.check(now)
        return bool(gateway.pid), " ".join(said)

    assert with_free(5, 0) == (True, "")
    assert "3.00 GB free. The gateway will stop at 1 GB" in with_free(3, 1)[1]
    assert with_free(2, 2) == (True, "")
    assert "will stop" in with_free(2, 3700)[1]
    assert "has stopped" in with_free(0.9, 3701)[1]
    assert with_free(1.1, 3702) == (False, "")
    assert "takes uploads again" in with_free(2, 3703)[1]
    assert gateway.pid


def test_kafka_is_held_to_its_share_of_the_disk(kafka):
    found = ensure_topics(kafka)
    disk.apply_limits(kafka, disk.topic_limits(found, kafka.topics, 2, kafka_gb=3))

    def most_bytes():
        expiring = [t for t in describe_topics(kafka) if t.name != kafka.topics.state]
        sizes = [
            (t, int(t.config[f"{n}.bytes"])) for t in expiring for n in ("retention", "segment")
        ]
        return all(size > 0 for _, size in sizes) and sum(t.partitions * size for t, size in sizes)

    assert 2.9e9 < wait_until(most_bytes) <= 3e9
    days = {topic.name: topic.retention_days for topic in describe_topics(kafka)}
    assert days[kafka.topics.samples] == 2 < days[kafka.topics.notices]


def test_a_log_passes_its_warnings_on_once_and_stays_small(monkeypatch, tmp_path):
    monkeypatch.setattr(logs, "MAX_BYTES", 200)
    (path := tmp_path / "worker.log").write_text("12:00:00 warning of an earlier run\n")
    log = logs.LogFile(path)
    with path.open("a", buffering=1) as child:
        child.write("12:00:01 info    no error\n2027-01-15 12:00:02,003 WARNING It is locked.\n")
        assert (log.new_warnings(), log.new_warnings()) == (["It is locked."], [])
        child.write("x" * 200 + "\n")
        log.new_warnings()
        child.write("warning: after\n")
    assert (log.new_warnings(), path.stat().st_size) == (["after"], 15)
    assert "It is locked." in (tmp_path / "worker.log.1").read_text()


@pytest.mark.parametrize("reason", ["its server runs", "its id was reused"])
def test_a_process_that_is_no_orphan_is_left_alone(tmp_path, reason):
    folder = DataDir(tmp_path)
    child = Child([sys.executable, "-S", "-c", "import time; time.sleep(300)"], tmp_path / "log")
    try:
        record_processes(folder, [child.pid])
        if reason == "its id was reused":
            earlier = psutil.Process(child.pid).create_time() - 5
            folder.processes.write_text(json.dumps([[child.pid, earlier]] * 2))
        with owning(folder):
            assert child.running
    finally:
        child.kill()
