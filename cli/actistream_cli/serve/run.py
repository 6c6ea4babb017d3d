"""Starting a server's parts, and looking after them until a signal comes."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import asdict, replace
from typing import NoReturn, cast

from actistream_cli.data_dir import DataDir
from actistream_cli.serve.disk import DiskGuard, apply_limits, default_kafka_gb, topic_limits
from actistream_cli.serve.logs import LogFile
from actistream_cli.serve.ownership import owning, record_processes
from actistream_cli.serve.plan import ServerPlan, Storage
from actistream_cli.supervisor.service import Service
from actistream_cli.supervisor.supervisor import Supervisor
from actistream_services.children import is_listening
from actistream_services.gateway.registry import Registry
from actistream_services.history.database import Database
from actistream_services.kafka.admin import check_reachable, ensure_topics
from actistream_services.kafka.local_broker import LocalBroker

_CHECK_EVERY_S = 0.5
_STOP_S = 20

_DURABLE_BROKER = {
    "log.retention.check.interval.ms": "30000",
    # After a crash, the broker may not return until its former self's session has run out.
    "broker.session.timeout.ms": "3000",
    "metadata.log.segment.bytes": str(16 * 2**20),
    "metadata.max.retention.bytes": str(32 * 2**20),
}
# With no second replica, only the disk can keep a message through a power cut.
_FSYNC = {"log.flush.interval.messages": "1"}


class StudyServer:
    """Everything that `serve` runs on `folder`. `stack` stops it.

    `say` is given news, and `warn` what may need the operator.
    """

    def __init__(
        self,
        stack: ExitStack,
        folder: DataDir,
        say: Callable[[str], None],
        warn: Callable[[str], None],
    ) -> None:
        self._stack, self._folder, self._say, self._warn = stack, folder, say, warn
        self._pids: list[int] = []

    def run(self, plan: ServerPlan) -> NoReturn:
        """Whatever can be wrong with the plan or the folder fails before a process starts."""
        folder = self._folder
        self._stack.enter_context(owning(folder))
        before, listeners = folder.announced(), plan.network.listeners()
        Registry(folder.registry).zones()
        with Database(plan.database or folder.history) as database:
            database.upgrade()
        location = plan.database and database.location
        if before and before.get("database") != location:
            self._warn(f"The history goes to {database.name}, which the last start did not use.")
        if plan.kafka.broker:
            broker, kafka = None, plan.kafka
            check_reachable(kafka)
        else:
            broker = self._local_broker(plan.storage, before.get("broker", ""))
            kafka = replace(plan.kafka, broker=broker.address)
        shared = {"database": location, "default_time_zone": plan.default_time_zone}
        url = plan.network.phones_url(listeners["gateway"]["port"])
        folder.announce(asdict(kafka) | plan.pipeline | shared | {"url": url})
        shared |= {"database": database.location, "registry": str(folder.registry)}

        folder.logs.mkdir(exist_ok=True)
        supervisor = Supervisor(self._stack, kafka, folder.logs, self._warn)
        if broker:
            broker.launch()
            supervisor.watch_broker(broker)
        logs = {name: LogFile(folder.logs / f"{name}.log") for name in ("history", *listeners)}
        own = {"worker": plan.pipeline | {"silence_s": plan.silence_s, "log_format": "text"}}
        # They stop in the reverse order, so each has finished before the one that it feeds.
        for name in ("history", "worker", "live", "gateway"):
            options = shared | listeners.get(name, {}) | own.get(name, {})
            supervisor.add(name, options, grace_s=_STOP_S)
        self._record(supervisor)
        if broker:
            broker.start()
            logs["kafka"] = LogFile(broker.log)
        self._set_up_topics(supervisor, plan.storage, limited=broker is not None)
        supervisor.release()
        self._watch(supervisor, logs, plan.storage)

    def _local_broker(self, storage: Storage, last_address: str) -> LocalBroker:
        """It keeps its port from one start to the next, unless that has been taken."""
        port = storage.kafka_port
        if port is None and self._folder.kafka.exists():
            last = last_address.rpartition(":")[2]
            port = int(last) if last.isdecimal() and not is_listening(int(last)) else None
        settings = _DURABLE_BROKER | (_FSYNC if storage.fsync else {})
        broker = LocalBroker(settings, say=self._say, folder=self._folder.kafka, port=port)
        self._stack.callback(broker.stop)
        self._say("Starting Apache Kafka.")
        return broker

    def _set_up_topics(self, supervisor: Supervisor, storage: Storage, *, limited: bool) -> None:
        kafka, days = supervisor.kafka, storage.retention_days
        topics = ensure_topics(kafka, retention_days=days)
        if limited:
            kafka_gb = storage.max_kafka_gb or default_kafka_gb(self._folder.kafka)
            apply_limits(kafka, topic_limits(topics, kafka.topics, days, kafka_gb))
            self._say(f"Kafka keeps messages for {days:g} days, or up to {kafka_gb:.0f} GB.")

    def _watch(
        self, supervisor: Supervisor, logs: dict[str, LogFile], storage: Storage
    ) -> NoReturn:
        gateway = cast(Service, supervisor.parts["gateway"])
        disk = DiskGuard(self._folder.path, storage.min_free_gb, gateway, self._warn)
        was_ready = False
        while True:
            supervisor.check()
            disk.check(time.monotonic())
            self._record(supervisor)
            for name, log in logs.items():
                for line in log.new_warnings():
                    self._warn(f"{name}: {line}")
            if (ready := supervisor.ready) and not was_ready:
                for title, address in supervisor.addresses().items():
                    self._say(f"{title}: {address}")
                self._say(f"Ready. Everything is kept in {self._folder.path}.")
            was_ready = ready
            time.sleep(_CHECK_EVERY_S)

    def _record(self, supervisor: Supervisor) -> None:
        pids = [pid for part in supervisor.parts.values() if (pid := part.pid)]
        if pids != self._pids:
            record_processes(self._folder, pids)
            self._pids = pids
