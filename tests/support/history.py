"""Fixtures that give tests a history in SQLite and in a real PostgreSQL, and what to put in it."""

import os
import shutil
import signal
import subprocess
import tempfile
import uuid
from pathlib import Path

import pytest

from actistream_schemas import EpisodeMessage
from actistream_services.children import LOOPBACK, Child, free_ports
from support import unavailable
from support.waiting import wait_until

MIDNIGHT = 1_799_971_200
"""The start of Friday, 15 January 2027, in UTC."""


class Postgres:
    """A server on loopback with its data in `folder`. It refuses to run as root."""

    def __init__(self, folder):
        debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
        initdb = debian[-1] if debian else shutil.which("initdb")
        if not initdb:
            unavailable("PostgreSQL is not installed")
        self.folder, self.port = Path(folder), free_ports(1)[0]
        self._programs, self._as_user = Path(initdb).resolve().parent, []
        if os.geteuid() == 0:
            shutil.chown(folder, "nobody")
            self._as_user = ["setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups"]
        flags = ["--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-locale", "-N"]
        subprocess.run([*self._command("initdb"), *flags], check=True, capture_output=True)

    def start(self):
        log = self.folder / "postgres.log"
        log.unlink(missing_ok=True)
        flags = ["-F", "-h", LOOPBACK, "-p", str(self.port), "-k", ""]
        self._child = child = Child([*self._command("postgres"), *flags], log)
        wait_until(lambda: "ready to accept" in log.read_text() or not child.running)
        assert child.running, child.last_lines()

    def stop(self):
        if self._child.running:
            os.kill(self._child.pid, signal.SIGINT)  # SIGTERM would wait for the clients.
        self._child.stop()

    def new_database(self):
        """The URL of an empty database."""
        import psycopg

        name, server = f"test_{uuid.uuid4().hex}", f"postgresql://postgres@{LOOPBACK}:{self.port}"
        with psycopg.connect(server, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{server}/{name}"

    def program(self, name):
        return str(self._programs / name)

    def _command(self, name):
        return [*self._as_user, self.program(name), "-D", str(self.folder / "data")]


@pytest.fixture(scope="session")
def postgres():
    with tempfile.TemporaryDirectory(prefix="actistream-postgres-") as folder:
        server = Postgres(folder)
        server.start()
        yield server
        server.stop()


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request, tmp_path):
    """The `--database` of an empty database of each kind."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path / 'history.db'}"
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def database(database_url):
    """A `Database` of each kind, with empty tables."""
    from actistream_services.history.database import Database

    with Database(database_url) as opened:
        opened.upgrade()
        yield opened


def store(database, messages, written_ms=1):
    """Write messages as if Kafka had got them all at that time."""
    from actistream_services.history.writer import write

    assert write(database, [(message, written_ms) for message in messages]) == 0


def publish(kafka, messages):
    """Write messages of one kind to its topic, as a worker would."""
    from actistream_services.history.rows import TABLE_OF
    from support.worker import send

    topic = getattr(kafka.topics, TABLE_OF[type(messages[0])].name)
    send(kafka, [(message.device, message.to_bytes()) for message in messages], topic)


def episode(device, seq, start, end, activity="walking", **more):
    fields = {"confidence": 0.9, "features": ("cadence",), "model": "motion", "residual": 1.0}
    fields |= {"decided_at": end + 3, "cause": "change"} | more
    return EpisodeMessage(device=device, seq=seq, start=start, end=end, activity=activity, **fields)


def wandering(device, start, count, chance, first_seq=0):
    """Episodes of seconds to hours, some with gaps between them, drawn with `chance`."""
    episodes = []
    for seq in range(first_seq, first_seq + count):
        activity, cadence = chance.choice([("still", 0), ("walking", 1.8), ("stairs", 1.4)])
        length = chance.choice([4, 4, 9, 40, 300, 2000]) * chance.uniform(0.5, 1.5)
        figures = {"steps": round(length * cadence), "enmo_mg": chance.uniform(0, 300)}
        unworn_s = 0.0 if cadence else length / 3
        episodes.append(
            episode(device, seq, start, start + length, activity, unworn_s=unworn_s, **figures)
        )
        start += length + chance.choice([0, 0, 0, 0, 2, 500])
    return episodes
