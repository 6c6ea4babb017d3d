"""The experiment that makes the phyphox app push its accelerometer, and what it then pushes."""

from pathlib import Path
from xml.sax.saxutils import escape

import msgspec
import numpy as np

from actistream.errors import InputError
from actistream_services.gateway.batch import Batch
from actistream_services.gateway.sensor_logger import STANDARD_GRAVITY

_EXPERIMENT = Path(__file__).with_name("experiment.phyphox").read_text("utf-8")


class ClockEvent(msgspec.Struct, rename="camel"):
    """A START or a PAUSE. The experiment's clock stands still in a pause, and Unix time goes on."""

    event: str
    experiment_time: float
    system_time: float


class ExperimentClock(msgspec.Struct):
    events: list[ClockEvent] = []


class PhyphoxPush(msgspec.Struct):
    """`t` is seconds on the experiment's clock. `x`, `y` and `z` are m/s², with gravity."""

    t: list[float | None]
    x: list[float | None]
    y: list[float | None]
    z: list[float | None]
    clock: ExperimentClock

    def batch(self) -> Batch:
        """Unix time and g. The app gives Android's signs on every phone."""
        columns = self.t, self.x, self.y, self.z
        # The sensor may add a reading while the app copies one column after another.
        count = min(map(len, columns))
        if not count:
            return Batch()
        starts = sorted(
            (start.experiment_time, start.system_time - start.experiment_time)
            for start in self.clock.events
            if start.event.upper() == "START"
        )
        if not starts:
            raise InputError("clock.events must hold the START of the experiment")
        began, shifts = np.transpose(starts)
        table = np.array([column[:count] for column in columns], np.float64)
        table[0] += shifts[np.maximum(began.searchsorted(table[0], "right") - 1, 0)]
        table[1:] /= STANDARD_GRAVITY
        return Batch(table)


def experiment(device: str, gateway_url: str, token: str) -> str:
    """The XML of a device's experiment."""
    texts = {"device": device, "gateway": gateway_url.rstrip("/"), "token": token}
    return _EXPERIMENT.format_map({k: escape(v, {'"': "&quot;"}) for k, v in texts.items()})
