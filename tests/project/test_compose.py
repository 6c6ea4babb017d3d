"""The Compose file and the Dockerfile, without Docker: read, and their commands run here."""

import os
import re
import shlex
import subprocess
import sys
import tomllib
from contextlib import ExitStack
from pathlib import Path

import pytest
import requests
import yaml

from actistream.errors import StateError
from actistream_services.children import LOOPBACK, Child, free_ports
from actistream_services.history.database import Database
from actistream_services.history.queries import History
from actistream_services.kafka.jars import pinned_jars
from actistream_services.kafka.reader import Reader
from actistream_services.kafka.settings import KafkaSettings
from support import ROOT
from support.history import episode, store
from support.kafka import start_local_broker
from support.waiting import wait_until

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
SERVICES = COMPOSE["services"]
DOCKERFILE = (ROOT / "Dockerfile").read_text()
PINNED = r":v?\d+\.\d+\.\d+$|^postgres:\d+\.\d+$"
PORTS = {"worker": 9464, "gateway": 8080, "live": 8090}


def shipped(path):
    return yaml.safe_load((ROOT / "grafana" / path).read_text())


def test_images_are_pinned_and_kafka_is_the_one_that_tests_run():
    for service in SERVICES.values():
        assert "build" in service or re.search(PINNED, service["image"])
    assert re.search(r"^ARG PYTHON=\d+\.\d+\.\d+$", DOCKERFILE, re.MULTILINE)
    [kafka] = [jar for jar in pinned_jars() if jar.artifact.startswith("kafka_")]
    assert SERVICES["kafka"]["image"].endswith(f":{kafka.version}")


def test_ports_are_on_loopback_and_servers_have_health_checks():
    for name, service in SERVICES.items():
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))
        assert "healthcheck" in service or name in ("topics", "replay", "history")


def test_the_simulated_phones_stop_by_themselves():
    assert "--loop" not in SERVICES["replay"]["command"]
    assert SERVICES["replay"]["restart"] == "no"


def test_volumes_are_declared_or_in_the_tree():
    mounts = [mount for service in SERVICES.values() for mount in service.get("volumes", [])]
    sources = {mount.partition(":")[0] for mount in mounts}
    assert {source for source in sources if not (ROOT / source).exists()} <= set(COMPOSE["volumes"])
    assert set(COMPOSE["volumes"]) <= sources


def test_workers_can_be_scaled_and_prometheus_finds_each():
    assert not {"ports", "container_name", "volumes"} & set(SERVICES["worker"])
    [job] = shipped("prometheus/prometheus.yml")["scrape_configs"]
    [lookup] = job["dns_sd_configs"]
    assert (lookup["names"], lookup["port"]) == (["worker"], PORTS["worker"])


def test_grafana_is_given_prometheus_and_the_dashboards():
    [source] = shipped("provisioning/datasources/prometheus.yml")["datasources"]
    [provider] = shipped("provisioning/dashboards/actistream.yml")["providers"]
    assert source["url"] == f"http://prometheus:{SERVICES['prometheus']['ports'][0][-4:]}"
    folder = provider["options"]["path"]
    assert f"./grafana/dashboards:{folder}:ro" in SERVICES["grafana"]["volumes"]


def test_the_image_gets_all_that_the_wheel_needs_and_does_not_run_as_root():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    packages = project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    needed = {"pyproject.toml", project["project"]["readme"], *(p.split("/")[0] for p in packages)}
    copies = re.findall(r"^COPY (?!--)(.*) \S+$", DOCKERFILE, re.MULTILINE)
    copied = set(" ".join(copies).split())

    assert needed <= copied
    assert {f"!{name}" for name in copied} <= set((ROOT / ".dockerignore").read_text().split())
    assert re.findall(r"^USER (.*)", DOCKERFILE, re.MULTILINE) == ["10001"]


def test_the_images_warm_up_runs():
    [command] = re.findall(r"^RUN python (-c .*)", DOCKERFILE, re.MULTILINE)
    exec(shlex.split(command)[1], {})


class Containers:
    """Runs a service's command as Compose would, but on loopback and on ports that are free."""

    def __init__(self, stack, folder, database):
        self._stack, self._folder, self._database = stack, folder, database
        self.ports = dict(zip(PORTS, free_ports(len(PORTS)), strict=True))
        settings = {
            name.removeprefix("KAFKA_").lower().replace("_", "."): str(value)
            for name, value in SERVICES["kafka"]["environment"].items()
        }
        self._places = {
            old: f"{LOOPBACK}:{port}"
            for old, port in zip(("9092", "19092", "9093"), free_ports(3), strict=True)
        }
        start_local_broker(stack, {name: self._moved(text) for name, text in settings.items()})
        self.from_the_host = KafkaSettings(self._moved(SERVICES["kafka"]["ports"][0][:14]))

    def start(self, name):
        environment = os.environ | {
            **{variable: self._moved(v) for variable, v in SERVICES[name]["environment"].items()},
            "ACTISTREAM_DATABASE": self._database,
            "ACTISTREAM_HOST": LOOPBACK,
            "ACTISTREAM_PORT": str(self.ports.get(name, "")),
            "ACTISTREAM_REGISTRY": str(self._folder / "devices.json"),
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        }
        command = [word.replace("$$", "$") for word in SERVICES[name]["command"]]
        child = Child(command, self._folder / f"{name}.log", environment)
        self._stack.callback(child.kill)
        return child

    def healthy(self, name):
        _, _, flag, code = SERVICES[name]["healthcheck"]["test"]
        assert f"{LOOPBACK}:{PORTS[name]}/" in code
        code = code.replace(str(PORTS[name]), str(self.ports[name]))
        return subprocess.run([sys.executable, flag, code], capture_output=True).returncode == 0

    def _moved(self, text):
        return re.sub(r"[\w.]*:(1?909[23])\b", lambda found: self._places[found[1]], text)


def test_the_services_commands_work_together_on_a_broker_with_composes_settings(
    postgres, tmp_path, monkeypatch
):
    database = postgres.new_database()
    psql = [postgres.program("psql"), "--no-psqlrc", "--set=ON_ERROR_STOP=1", database]
    monkeypatch.setenv("HISTORY_READER_PASSWORD", "it's secret")
    subprocess.run([*psql, f"--file={ROOT / 'grafana' / 'postgres' / 'reader.sql'}"], check=True)
    monkeypatch.chdir(tmp_path)
    with ExitStack() as stack:
        containers = Containers(stack, tmp_path, database)
        topics = containers.start("topics")
        wait_until(lambda: not topics.running)
        assert not any(map(containers.healthy, PORTS))
        children = [containers.start(name) for name in ("replay", "history", *PORTS)]

        kafka = containers.from_the_host
        with Reader(kafka, [kafka.topics.activities]) as reader:
            assert wait_until(reader.poll)[0].device.startswith("simulated-")
        wait_until(lambda: all(map(containers.healthy, PORTS)))
        fleet = f"http://{LOOPBACK}:{containers.ports['live']}/api/fleet"
        token = (tmp_path / "operator-token").read_text().strip()
        assert requests.get(fleet, timeout=60).status_code == 401
        assert requests.get(fleet, headers={"Authorization": f"Bearer {token}"}, timeout=60).ok
        as_grafana = stack.enter_context(Database(database.replace("postgres@", "grafana@")))
        wait_until(lambda: "The history is in" in (tmp_path / "history.log").read_text())
        assert wait_until(History(as_grafana).devices)[0].startswith("simulated-")
        with pytest.raises(StateError, match="permission denied"):
            store(as_grafana, [episode("a", 0, 0, 10)])
        assert all(child.running for child in children)
