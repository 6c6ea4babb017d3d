"""`actistream serve`, as an operator runs it."""

import json
import os
import shutil
import signal
import socket

import httpx
import psutil
import pytest

from actistream.errors import ActistreamError
from actistream.feed import inputs_of
from actistream.records import Samples
from actistream_replay.messages import message_of
from actistream_replay.readers import open_recordings
from actistream_replay.simulator import simulate
from actistream_services.children import LOOPBACK, Child, free_ports
from actistream_services.kafka.admin import ensure_topics
from actistream_services.worker.stored import PROGRESS_KEY
from support import ACTISTREAM
from support.commands import invoke
from support.demo import all_gone
from support.kafka import kafka_flags
from support.recordings import write_csv
from support.waiting import wait_until
from support.worker import send

MIDNIGHT_IN_KATHMANDU = 1_699_985_700
ANY_PORTS = "--port=0", "--live-port=0", "--metrics-port=0"


class Serve(Child):
    """A server on `folder`. `with` waits until it is ready."""

    def __init__(self, folder, *flags):
        self.flag = f"--data-dir={folder}"
        (log := folder.with_suffix(".log")).unlink(missing_ok=True)
        super().__init__([ACTISTREAM, "serve", self.flag, "--silence-s=3600", *flags], log)

    def __enter__(self):
        try:
            self.said("Ready.")
        except BaseException:
            self.kill()
            raise
        return self

    def __exit__(self, *error):
        self.kill()
        assert "Traceback" not in self.log.read_text(), self.last_lines(60)

    def said(self, text, times=1):
        wait_until(lambda: self.log.read_text().count(text) >= times or not self.running, 400)
        assert self.running, self.last_lines(30)

    def descendants(self):
        return psutil.Process(self.pid).children(recursive=True)


def summary(*source):
    return invoke("summary", *source, "--time-zone=Asia/Kathmandu", "--json").stdout


def upload(added, records):
    """Each is acknowledged."""
    url, headers = (
        added["page_url"].partition("#")[0],
        {"Authorization": f"Bearer {added['token']}"},
    )
    for record in records:
        route = "v1/samples" if type(record) is Samples else "v1/end"
        body = json.loads(message_of("anna", record).to_bytes())
        httpx.post(url + route, json=body, headers=headers, timeout=60).raise_for_status()


@pytest.fixture
def walk(tmp_path):
    """A file that crosses midnight, and the same as a phone's uploads."""
    script, start = [("walking", 70), ("still", 30)], MIDNIGHT_IN_KATHMANDU - 40
    file = write_csv(simulate(1, 200, script, start), tmp_path / "anna.csv")
    [recording] = open_recordings([file])
    return file, list(inputs_of(recording.samples, batch_s=20))


def test_a_study_survives_kill_9_and_a_move_and_can_be_forgotten(broker, walk, tmp_path):
    (file, records), folder = walk, tmp_path / "study"
    names = "--port", "--live-port", "--metrics-port"
    ports = [f"{name}={port}" for name, port in zip(names, free_ports(3), strict=True)]
    with Serve(folder, *ports) as server:
        with pytest.raises(ActistreamError, match=f"process {server.pid}, is already running"):
            invoke("serve", server.flag, *ANY_PORTS)
        added = json.loads(invoke("device", "add", "anna", server.flag, "--json").stdout)
        upload(added, records[:3])
        [gateway] = [each for each in server.descendants() if each.cmdline()[-1] == "gateway"]
        gateway.kill()
        server.said("`actistream gateway` has stopped")
        server.said("Ready.", 2)
        upload(added, records[3:6])
        # Everything dies at once but the live page, which is left as an orphan on its port.
        started = server.descendants()
        os.kill(server.pid, signal.SIGSTOP)
        for process in started:
            if process.cmdline()[-1] != "live":
                process.kill()

    restored = shutil.move(folder, tmp_path / "restored")
    with Serve(restored, *ports) as server:
        assert all_gone(started)
        upload(added, records[6:])
        expected = summary(file)
        assert len(expected.splitlines()) == 2
        wait_until(lambda: summary(server.flag) == expected)

        invoke("device", "forget", "anna", server.flag)
        assert summary(server.flag) == ""
        for kind in ("samples", "activities", "episodes"):
            assert "Wrote 0 " in invoke("export", kind, tmp_path / "a.csv", server.flag).stdout
        started = server.descendants()
        server.stop(120)
        assert server.exit_code == 0
        assert all_gone(started)


def test_on_ones_own_cluster_a_part_that_cannot_start_ends_it_with_the_cause(kafka, tmp_path):
    ensure_topics(kafka, partitions=1)
    send(kafka, [(PROGRESS_KEY.decode(), b"damaged")], kafka.topics.state)
    server = Serve(tmp_path / "study", *ANY_PORTS, *kafka_flags(kafka))
    try:
        wait_until(lambda: not server.running, 400)
    finally:
        server.kill()
    assert server.exit_code == 1
    assert "`actistream worker` has stopped" in server.log.read_text()
    assert not (tmp_path / "study" / "kafka").exists()
    assert kafka.topics.samples in invoke("topics", server.flag).stdout


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        ("--default-time-zone=Oslo", "not a time zone"),
        ("--live-port={busy}", "Choose another --live-port"),
        ("--port=70000", "no such port"),
        ("--operator-token=short", "operator token"),
        ("--url=study.example", "--url must be"),
        ("--max-kafka-gb=nan", "--max-kafka-gb must be"),
        ("--database=postgresql://127.0.0.1:{closed}/study", "Cannot use the history"),
        ("--broker=127.0.0.1:{closed}", "Cannot reach Kafka"),
    ],
)
def test_a_mistake_is_named_before_anything_starts(tmp_path, mistake, cause):
    with socket.create_server((LOOPBACK, 0)) as rival:
        mistake = mistake.format(busy=rival.getsockname()[1], closed=free_ports(1)[0])
        with pytest.raises(ActistreamError, match=cause):
            invoke("serve", f"--data-dir={tmp_path}", *ANY_PORTS, mistake)
    assert not (tmp_path / "logs").exists()
