"""With no broker, every command names the address: no traceback, and no hang."""

import socket

import pytest

from actistream_services.children import LOOPBACK
from actistream_services.kafka.admin import UnreachableError, check_reachable
from actistream_services.kafka.settings import KafkaSettings
from support import run
from support.commands import invoke
from support.servers import Gateway, Server
from support.waiting import wait_until


@pytest.fixture
def port():
    """A port of our own, which refuses connections until it is told to listen."""
    with socket.socket() as held:
        held.bind((LOOPBACK, 0))
        yield held


@pytest.fixture
def address(port):
    return f"{LOOPBACK}:{port.getsockname()[1]}"


@pytest.mark.parametrize(
    "command",
    ["topics", "topics --check", "replay", "export episodes out.csv", "device forget a", "demo"],
)
def test_a_command_says_so(command, address, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ACTISTREAM_REGISTRY", "devices.json")
    with pytest.raises(UnreachableError, match=f"Cannot reach Kafka at {address}: .*refused"):
        invoke(*command.split(), "--broker", address)


@pytest.mark.slow
def test_the_worker_says_so_in_one_line_and_fails(address):
    done = run("worker", "--port=0", "--broker", address, check=False)

    assert done.returncode == 1
    [line] = done.stderr.splitlines()
    assert f"Cannot reach Kafka at {address}" in line


@pytest.mark.slow
def test_the_servers_say_so_and_wait_for_it(address, tmp_path):
    kafka = KafkaSettings(address)
    with Gateway(kafka, tmp_path) as gateway, Server("live", kafka, tmp_path) as live:
        said = f"Cannot reach Kafka at {address}"
        wait_until(lambda: all(said in server.log.read_text() for server in (gateway, live)))


def test_a_port_that_never_answers_is_given_up_on(port, address):
    port.listen()
    with pytest.raises(UnreachableError, match=f"{address}: no answer in 1 s"):
        check_reachable(KafkaSettings(address), timeout_s=1)
