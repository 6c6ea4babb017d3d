"""The same stages with no broker, for a machine that cannot run one."""

import time
from typing import Final

from actistream.results import collect
from actistream.stages import Pipeline, StageFactory
from actistream_cli.demo.plan import Arrival, Plan
from actistream_replay.producer import interleaved

_POLL_S = 0.2


class InProcess:
    name: Final = "in-process"
    results = staticmethod(collect)

    def __init__(self, plan: Plan) -> None:
        factory = StageFactory(plan.settings)
        self._pipelines = {device: Pipeline(factory) for device in plan.fleet}
        self._speed = plan.playback.speed
        self._log = interleaved(plan.fleet, plan.playback)
        self._next = next(self._log, None)
        self._began = time.monotonic()

    def poll(self) -> list[Arrival]:
        arrivals: list[Arrival] = []
        until = time.monotonic() + _POLL_S
        while self._next and time.monotonic() < until:
            due_s, device, record = self._next
            if self._began + due_s / self._speed > time.monotonic():
                break
            arrivals += [(device, result) for result in self._pipelines[device].process([record])]
            self._next = next(self._log, None)
        time.sleep(max(0, until - time.monotonic()))
        return arrivals

    def rest(self) -> list[Arrival]:
        return []

    def addresses(self) -> dict[str, str]:
        return {}
