"""What the probes say."""

import socket
from types import SimpleNamespace

import pytest
import requests

from actistream.errors import ActistreamError
from actistream_services.children import LOOPBACK, free_ports
from actistream_services.metrics import Metrics
from actistream_services.worker import worker as worker_module
from actistream_services.worker.health import serving
from actistream_services.worker.worker import STALLED_AFTER_S, Worker


def test_a_worker_that_makes_no_progress_is_neither_ready_nor_for_long_alive(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(worker_module, "time", clock)
    [port], session = free_ports(1), requests.Session()
    session.trust_env = False

    def status(path):
        return session.get(f"http://{LOOPBACK}:{port}{path}", timeout=60).status_code

    with serving(LOOPBACK, port, Worker(context=None), Metrics()):
        assert (status("/healthz"), status("/readyz")) == (200, 503)
        clock.now += STALLED_AFTER_S
        assert (status("/healthz"), status("/metrics")) == (503, 200)


def test_a_port_in_use_gives_the_way_out():
    with (
        socket.create_server((LOOPBACK, 0)) as taken,
        pytest.raises(ActistreamError, match="its own --port"),
        serving(LOOPBACK, taken.getsockname()[1], Worker(context=None), Metrics()),
    ):
        pass
