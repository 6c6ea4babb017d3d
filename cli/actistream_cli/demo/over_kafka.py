"""A worker and a replay on real Kafka, with the results read back from the topics."""

import time
import uuid
from collections.abc import Iterable
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from threading import Event, Thread
from typing import Any, Final

from actistream.errors import ActistreamError
from actistream_cli.demo.plan import Arrival, Plan, Say
from actistream_cli.supervisor.supervisor import Supervisor
from actistream_replay.messages import results_from
from actistream_replay.producer import replay
from actistream_schemas import RejectMessage
from actistream_services.children import LOOPBACK
from actistream_services.kafka.admin import check_reachable, delete_topics, ensure_topics, explained
from actistream_services.kafka.local_broker import LocalBroker
from actistream_services.kafka.reader import Reader
from actistream_services.kafka.settings import KafkaSettings

STALL_S = 180  # A first run compiles the kernels before it gives anything.
_DRAIN_S = 20
_DAY_S = 86_400


@dataclass(frozen=True)
class GatewayLink:
    """Where the gateway listens for phones."""

    host: str = LOOPBACK
    https_cert: Path | None = None
    https_key: Path | None = None


def on_own_topics(stack: ExitStack, kafka: KafkaSettings) -> KafkaSettings:
    """Topics that `stack` deletes, so that the demo stays clear of a cluster's real fleet."""
    kafka = replace(kafka, topic_prefix=f"actistream-demo-{uuid.uuid4().hex[:8]}")

    @stack.callback
    def delete() -> None:
        with suppress(ActistreamError):  # Whatever is wrong with the cluster has been said.
            delete_topics(kafka)

    return kafka


class OverKafka:
    """Call `start_worker`, then `start_the_rest`. `stack` stops all that they start.

    On topics that are `kept`, devices get names of their own, since an earlier run's state would
    change the results, and the worker has time to save them.
    """

    name: Final = "kafka"
    results = staticmethod(results_from)

    def __init__(
        self, stack: ExitStack, plan: Plan, kafka: KafkaSettings, warn: Say, *, kept: bool = False
    ) -> None:
        self._stack, self._plan, self._kafka, self._warn = stack, plan, kafka, warn
        self._kept = kept
        self._suffix = f"-{uuid.uuid4().hex[:8]}" if kept else ""
        self._supervisor = Supervisor(stack, kafka)

    def start_worker(self, broker: LocalBroker | None = None) -> None:
        """A local `broker` need not have started yet, and is watched from now on."""
        if broker:
            self._supervisor.watch_broker(broker)
        options = asdict(self._plan.settings) | {"log_format": "text"}
        if self._plan.once:
            # However slow the replay, only its own end markers may close an episode.
            options |= {"silence_s": _DAY_S, "idle_s": _DAY_S}
        self._start("worker", options | {"port": 0 if self._plan.once else 9464})

    def start_the_rest(self, gateway: GatewayLink) -> None:
        """The replay does not wait for the worker, which so finds an episode on its first fetch."""
        ensure_topics(self._kafka)
        self._supervisor.release()
        t = self._kafka.topics
        outputs = [t.activities, t.episodes, t.routines, t.scores, t.rejects]
        since = time.time() if self._kept else None
        self._reader = self._stack.enter_context(Reader(self._kafka, outputs, since))
        self._replayed = self._start_replay()
        self._heard_at = time.monotonic()
        if not self._plan.once:
            history = {"database": self._supervisor.logs / "history.db"}
            self._start("live", history | {"port": 8090})
            self._start("gateway", asdict(gateway) | {"port": 8080})
            self._start("history", history)

    def poll(self) -> list[Arrival]:
        self._supervisor.check()
        replaying = not self._replayed.done()
        if not replaying:
            self._replayed.result()
        messages = self._reader.poll()
        if messages or replaying:
            self._heard_at = time.monotonic()
        elif self._plan.once and time.monotonic() - self._heard_at > STALL_S:
            check_reachable(self._kafka)
            raise ActistreamError(f"The worker has given no result for {STALL_S} s.")
        return self._arrivals(messages)

    def rest(self) -> list[Arrival]:
        return self._arrivals(self._reader.to_end(await_open=True))

    def addresses(self) -> dict[str, str]:
        return self._supervisor.addresses()

    def _start(self, command: str, options: dict[str, Any]) -> None:
        self._supervisor.add(command, options, grace_s=_DRAIN_S if self._kept else 0, movable=True)

    def _start_replay(self) -> Future[int]:
        fleet = {name + self._suffix: recording for name, recording in self._plan.fleet.items()}
        kafka, stop, replayed = self._kafka, Event(), Future[int]()

        def run() -> None:
            try:
                with explained(kafka, "write"):
                    config, topic = kafka.producer_config(), kafka.topics.samples
                    sent = replay(fleet, config, topic, self._plan.playback, stop=stop)
                replayed.set_result(sent)
            except Exception as error:
                replayed.set_exception(error)

        # A daemon, since a producer whose broker has gone would hold up the exit.
        thread = Thread(target=run, daemon=True)
        thread.start()
        self._stack.callback(thread.join, 2)
        self._stack.callback(stop.set)
        return replayed

    def _arrivals(self, messages: Iterable[Any]) -> list[Arrival]:
        arrivals = []
        for message in messages:
            if isinstance(message, RejectMessage):
                self._warn(f"a message was rejected ({message.reason}): {message.detail}")
            elif message.device.endswith(self._suffix):
                arrivals.append((message.device.removesuffix(self._suffix), message))
            elif message.device not in self._plan.fleet:
                arrivals.append((message.device, message))
        return arrivals
