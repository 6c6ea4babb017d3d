"""A real single-node Apache Kafka on loopback, with no Docker and no manual step."""

import json
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from filelock import FileLock

from actistream.errors import ActistreamError
from actistream_services.children import LOOPBACK, Child, free_ports
from actistream_services.kafka.jars import cache_folder, fetch_jars, pinned_jars
from actistream_services.kafka.java import find_java

START_TIMEOUT_S = 180

# A small heap, one collector thread and the quick compiler alone: the broker shares its cores.
_JAVA_OPTIONS = [
    "-Xms128m",
    "-Xmx768m",
    "-XX:+UseSerialGC",
    "-XX:TieredStopAtLevel=1",
    "-XX:-UsePerfData",
    "-Djava.awt.headless=true",
    "-Djava.net.preferIPv4Stack=true",
    "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
    "-Dorg.slf4j.simpleLogger.showDateTime=true",
    "-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info",
]
_STARTED = b"Kafka Server started"

_ONE_SMALL_NODE = {
    "process.roles": "broker,controller",
    "node.id": "1",
    "controller.listener.names": "CONTROLLER",
    "inter.broker.listener.name": "INTERNAL",
    "auto.create.topics.enable": "false",
    "offsets.topic.replication.factor": "1",
    "offsets.topic.num.partitions": "1",
    "transaction.state.log.replication.factor": "1",
    "transaction.state.log.min.isr": "1",
    "transaction.state.log.num.partitions": "1",
    "transaction.abort.timed.out.transaction.cleanup.interval.ms": "1000",
    "group.initial.rebalance.delay.ms": "0",
    "group.min.session.timeout.ms": "1000",
    "num.network.threads": "2",
    "num.io.threads": "2",
    "background.threads": "2",
    "log.cleaner.dedupe.buffer.size": str(16 * 2**20),
    "log.index.size.max.bytes": str(2**20),
    "log.segment.delete.delay.ms": "1000",
    # A lone node has no rival to wait for, at its first start or after a crash.
    "controller.quorum.election.timeout.ms": "100",
    "broker.heartbeat.interval.ms": "500",
}


class LocalBroker:
    """Kafka as a child process, with its data in `folder` or else in a temporary one.

    `with LocalBroker() as broker:` starts it and at the end stops it. In between, `stop` or
    `kill` and then `start` bring it back on the same `address` with the same data.

    `security_protocol` is what clients must speak, and `settings` are more server settings,
    such as that protocol's users and keys. `say` is told of a download. Clients connect to
    `port`, or else to a free one.
    """

    def __init__(
        self,
        settings: Mapping[str, str] | None = None,
        security_protocol: str = "PLAINTEXT",
        say: Callable[[str], None] = lambda text: None,
        folder: Path | None = None,
        port: int | None = None,
    ) -> None:
        ports = list(dict.fromkeys(filter(None, [port, *free_ports(3)])))[:3]
        self.port = ports[0]
        self.address, internal, controller = (f"{LOOPBACK}:{port}" for port in ports)
        listeners = f"CLIENT://{self.address},INTERNAL://{internal}"
        self._settings = {
            **_ONE_SMALL_NODE,
            "listeners": f"{listeners},CONTROLLER://{controller}",
            "advertised.listeners": listeners,
            "listener.security.protocol.map": (
                f"CLIENT:{security_protocol},INTERNAL:PLAINTEXT,CONTROLLER:PLAINTEXT"
            ),
            "controller.quorum.voters": f"1@{controller}",
            **(settings or {}),
        }
        self._say = say
        self._temporary = ExitStack()
        self._folder = folder or Path(
            self._temporary.enter_context(tempfile.TemporaryDirectory(prefix="actistream-kafka-"))
        )
        self._folder.mkdir(exist_ok=True)
        self.log = self._folder / "kafka.log"
        self._child: Child | None = None
        self._ready = False

    def __enter__(self) -> Self:
        try:
            self.start()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    @property
    def pid(self) -> int | None:
        """The Java process, while it runs."""
        return self._child.pid if self._child and self._child.running else None

    @property
    def ready(self) -> bool:
        """Whether it runs and serves clients."""
        if not self.pid:
            return False
        self._ready = self._ready or _STARTED in self.log.read_bytes()
        return self._ready

    def start(self) -> None:
        """Return once clients are served."""
        self.launch()
        assert self._child
        deadline = time.monotonic() + START_TIMEOUT_S
        while not self.ready:
            if not self._child.running or time.monotonic() > deadline:
                self.kill()
                cause = _cause(self.log.read_text(errors="replace"))
                raise ActistreamError(f"Kafka did not start:\n{cause}")
            time.sleep(0.05)

    def launch(self) -> None:
        """Start the process, unless it runs, and return at once."""
        if self.pid:
            return
        jars = fetch_jars(pinned_jars(), cache_folder(), self._say)
        java = [find_java(), *_JAVA_OPTIONS, "-cp", os.pathsep.join(map(str, jars))]
        data, draft = self._folder / "data", self._folder / "data.part"
        if not data.exists():
            shutil.copytree(self._empty_storage(java), draft, dirs_exist_ok=True)
            draft.rename(data)
        if self.log.exists():
            self.log.replace(self.log.with_suffix(".log.1"))
        self._ready = False
        self._child = Child([*java, "kafka.Kafka", self._write_settings(data)], self.log)

    def check(self) -> None:
        """Raise if it was started and runs no more."""
        if self._child and not self._child.running:
            cause = _cause(self.log.read_text(errors="replace"))
            raise ActistreamError(f"Kafka at {self.address} has stopped. Its log ends:\n{cause}")

    def stop(self) -> None:
        """Shut down in good order."""
        if self._child:
            self._child.stop()

    def kill(self) -> None:
        """Stop at once, as in a crash."""
        if self._child:
            self._child.kill()

    def close(self) -> None:
        """Stop, and delete the data if it is temporary."""
        self.kill()
        self._temporary.close()

    def _empty_storage(self, java: list[str]) -> Path:
        """Formatting takes a JVM's start, so it is done once and its result is cached."""
        cached = cache_folder() / "empty-storage"
        with FileLock(cached.with_suffix(".lock")):
            if not cached.exists():
                draft = cached.with_suffix(".part")
                shutil.rmtree(draft, ignore_errors=True)
                tool = [*java, "kafka.tools.StorageTool", "format", "--cluster-id", "actistream"]
                done = subprocess.run(
                    [*tool, "--config", self._write_settings(draft)], capture_output=True, text=True
                )
                if done.returncode:
                    cause = _cause(done.stderr + done.stdout)
                    raise ActistreamError(f"Kafka could not format its storage:\n{cause}")
                draft.rename(cached)
        return cached

    def _write_settings(self, data: Path) -> str:
        settings = self._settings | {"log.dirs": data.as_posix()}
        path = self._folder / "server.properties"
        path.write_text("".join(f"{name}={_escaped(text)}\n" for name, text in settings.items()))
        return str(path)


def _escaped(text: str) -> str:
    """A value for a Java properties file, which holds one line of ASCII for each."""
    return json.dumps(text)[1:-1]


def _cause(output: str) -> str:
    """The last lines of Java's output, without its stack traces."""
    return "\n".join([line for line in output.splitlines() if not line.startswith("\t")][-4:])
