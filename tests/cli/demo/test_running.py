"""The demo that runs until it is stopped."""

import os
import signal
import socket
from contextlib import ExitStack, suppress

import pytest
import requests

from actistream_cli.supervisor.service import Service
from actistream_services.children import LOOPBACK
from support.demo import Demo, all_gone
from support.kafka import kafka_flags
from support.waiting import wait_until


def test_it_serves_beside_busy_ports_and_ctrl_c_leaves_nothing(broker, tmp_path):
    with ExitStack() as stack:
        for port in (8080, 8090, 9464):
            with suppress(OSError):  # Then it is busy already.
                stack.enter_context(socket.create_server((LOOPBACK, port)))
        demo = stack.enter_context(Demo(tmp_path))

        demo.said(r"^Episode: (simulated-\d)")
        metrics = requests.get(demo.said(r"^Metrics: (\S+)"), timeout=60)
        assert "actistream_episodes_total{" in metrics.text
        for title in ("Gateway", "Live page"):
            assert requests.get(demo.said(rf"^{title}: (\S+)") + "/healthz", timeout=60).ok
        started = demo.descendants()
        assert "java" in {process.name() for process in started}

        for _ in range(3):
            os.kill(demo.pid, signal.SIGINT)
        assert demo.wait() == 0
    assert all_gone(started)
    assert list(demo.temporary.iterdir()) == []
    assert "Traceback" not in demo.log.read_text()


def test_a_worker_that_dies_stops_the_demo_with_the_reason(kafka, tmp_path):
    with Demo(tmp_path, *kafka_flags(kafka)) as demo:
        demo.said("^(Kafka): ")
        started = demo.descendants()
        [worker] = [process for process in started if process.cmdline()[-1:] == ["worker"]]
        worker.kill()

        assert demo.wait() == 1
    assert "`actistream worker` has stopped" in demo.log.read_text()
    assert all_gone(started)


def test_a_broker_that_dies_stops_the_demo_with_the_reason(broker, tmp_path):
    with Demo(tmp_path) as demo:
        address = demo.said(r"^Kafka: (\S+),")
        started = demo.descendants()
        [java] = [process for process in started if process.name() == "java"]
        java.kill()

        assert demo.wait() == 1
    assert f"Kafka at {address} has stopped" in demo.log.read_text()
    assert all_gone(started)


def test_sigterm_while_kafka_starts_leaves_nothing(broker, tmp_path):
    with Demo(tmp_path, "--once") as demo:
        wait_until(lambda: list(demo.temporary.glob("*/kafka.log")))
        started = demo.descendants()
        os.kill(demo.pid, signal.SIGTERM)

        assert demo.wait() == 128 + signal.SIGTERM
    assert all_gone(started)
    assert list(demo.temporary.iterdir()) == []


@pytest.mark.slow
def test_in_process_it_shows_episodes_too(offline, tmp_path):
    with Demo(tmp_path, "--speed=20") as demo:
        assert demo.said(r"^Episode: (simulated)-\d")


def test_a_server_whose_port_is_taken_while_it_starts_moves_to_another(kafka, tmp_path):
    with socket.socket() as rival:
        rival.bind((LOOPBACK, 0))
        port = rival.getsockname()[1]
        options = vars(kafka) | {"port": port}
        service = Service("live", options, tmp_path / "live.log", tmp_path, movable=True)
        try:
            service.launch()
            wait_until(lambda: service.check() or service.ready)
            assert service.url != f"http://{LOOPBACK}:{port}"
        finally:
            service.stop(0)
