"""Starting the parts of a deployment, noticing when one dies, and stopping them all."""

import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from actistream.errors import ActistreamError
from actistream_cli.supervisor.service import CommandFailedError, Service
from actistream_services.kafka.local_broker import LocalBroker
from actistream_services.kafka.settings import KafkaSettings

FIRST_WAIT_S = 1.0
LONGEST_WAIT_S = 30.0
STEADY_S = 60.0
"""A part that has run this long starts again after the shortest wait."""

_TITLES = {"worker": "Metrics", "live": "Live page", "gateway": "Gateway"}


@dataclass
class _Watched:
    part: Service | LocalBroker
    launched_at: float
    wait_s: float = 0.0
    restart_at: float | None = None
    was_ready: bool = False


class Supervisor:
    """The services on `kafka`, and perhaps a local broker. `stack` stops them, the last first.

    Their logs go to the folder `logs`, or else to a temporary one. Services import what they
    need at once, and begin after `release`. With `on_restart`, which is told the cause, a part
    that dies is started again after a growing wait; without, `check` raises.
    """

    def __init__(
        self,
        stack: ExitStack,
        kafka: KafkaSettings,
        logs: Path | None = None,
        on_restart: Callable[[str], None] | None = None,
    ) -> None:
        self.kafka = kafka
        self.logs = logs or Path(
            stack.enter_context(tempfile.TemporaryDirectory(prefix="actistream-"))
        )
        self._stack, self._on_restart = stack, on_restart
        self._go_ahead = self.logs / ".kafka-is-ready"
        self._go_ahead.unlink(missing_ok=True)
        self._watched: dict[str, _Watched] = {}
        self._any_died = False

    @property
    def parts(self) -> dict[str, Service | LocalBroker]:
        """Each service by its command, and a local broker as `kafka`."""
        return {name: watched.part for name, watched in self._watched.items()}

    @property
    def ready(self) -> bool:
        """Whether every part serves."""
        return all(watched.part.ready for watched in self._watched.values())

    def watch_broker(self, broker: LocalBroker) -> None:
        """Look after a broker that the caller starts and stops."""
        self._watched["kafka"] = _Watched(broker, time.monotonic())

    def add(
        self, command: str, options: Mapping[str, Any], *, grace_s: float, movable: bool = False
    ) -> None:
        """Launch a `Service`, which will have `grace_s` seconds to stop in good order."""
        log, options = self.logs / f"{command}.log", asdict(self.kafka) | dict(options)
        service = Service(command, options, log, self._go_ahead, movable=movable)
        self._stack.callback(lambda: service.stop(grace_s))
        service.launch()
        self._watched[command] = _Watched(service, time.monotonic())

    def release(self) -> None:
        """Let the services begin: Kafka and the topics are there."""
        self._go_ahead.touch()

    def check(self) -> None:
        """Deal with any part that has stopped. Call it every second or so."""
        now = time.monotonic()
        for watched in self._watched.values():
            try:
                if watched.restart_at is None:
                    watched.was_ready = watched.was_ready or watched.part.ready
                    watched.part.check()
                elif now >= watched.restart_at:
                    watched.launched_at, watched.restart_at = now, None
                    watched.part.launch()
            except (ActistreamError, OSError) as error:
                self._died(watched, error, now)

    def addresses(self) -> dict[str, str]:
        """Of whatever is being served by now, each under its title."""
        found = {"Kafka": f"{self.kafka.broker}, topics {self.kafka.topic_prefix}.*"}
        for name, part in self.parts.items():
            if isinstance(part, Service) and part.url and part.ready:
                found[_TITLES[name]] = part.url + "/metrics" * (name == "worker")
        return found

    def _died(self, watched: _Watched, error: Exception, now: float) -> None:
        # If it gave up before it ever served, and no other part is to blame, a setting is wrong.
        hopeless = isinstance(error, CommandFailedError) and not watched.was_ready
        if self._on_restart is None or (hopeless and not self._any_died):
            raise error
        self._any_died = True
        steady = now - watched.launched_at >= STEADY_S
        watched.wait_s = min(max(0 if steady else 2 * watched.wait_s, FIRST_WAIT_S), LONGEST_WAIT_S)
        watched.restart_at = now + watched.wait_s
        self._on_restart(f"{error}\nIt starts again in {watched.wait_s:g} s.")
