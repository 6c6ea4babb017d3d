"""The requests that the gateway's benchmark sends: a second of signal, in each client's form."""

import gzip
import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import msgspec
import numpy as np
from scipy.spatial.transform import Rotation

from actistream.records import Floats
from actistream_replay.readers import open_recordings
from actistream_replay.simulator import simulate
from actistream_services.gateway.sensor_logger import STANDARD_GRAVITY

JITTER_S = 0.0005
"""The spread of uneven times, which is about that of an Android phone's."""


class SignalPool:
    """Seconds drawn from recordings. Each is turned a random way, so that no digits repeat."""

    def __init__(self, paths: Sequence[Path]) -> None:
        recordings = open_recordings(paths) if paths else [simulate(1, 600)]
        self._values = np.vstack([recording.samples.values[:, :3] for recording in recordings])
        self._random = np.random.default_rng(0)
        self._turns = Rotation.from_quat(self._random.normal(size=(1000, 4))).as_matrix()

    def second(self, start: int, rate_hz: int, jitter_s: float) -> tuple[Floats, Floats]:
        """Unix times, and x, y and z in g."""
        first = self._random.integers(len(self._values) - rate_hz)
        turn = self._turns[self._random.integers(len(self._turns))]
        offsets = self._random.random() / rate_hz + self._random.normal(0, jitter_s, rate_hz)
        time = start + np.arange(rate_hz) / rate_hz + offsets
        return time, self._values[first : first + rate_hz] @ turn


def own_json(time: Floats, values: Floats) -> bytes:
    x, y, z = values.T.tolist()
    return json.dumps({"time": time.tolist(), "x": x, "y": y, "z": z}).encode()


def push(time: Floats, values: Floats) -> bytes:
    """Sensor Logger's accelerometer and gravity, with all the digits that the app sends."""
    gravity = np.broadcast_to(values.mean(axis=0), values.shape)
    payload = [
        {"name": name, "time": int(t * 1e9), "values": {"x": x, "y": y, "z": z}}
        for name, part in (("accelerometer", values - gravity), ("gravity", gravity))
        for t, (x, y, z) in zip(time.tolist(), (part * STANDARD_GRAVITY).tolist(), strict=True)
    ]
    return msgspec.json.encode({"messageId": int(time[0]), "sessionId": "s", "payload": payload})


class Form(NamedTuple):
    """How a client sends: its route, its encoding, and the rate and spread of its times."""

    route: str
    encode: Callable[[Floats, Floats], bytes]
    rate_hz: int = 50
    jitter_s: float = 0.0
    packed: bool = False

    def body(self, signal: SignalPool, start: int) -> bytes:
        body = self.encode(*signal.second(start, self.rate_hz, self.jitter_s))
        return gzip.compress(body, 1) if self.packed else body


FORMS = {
    "own JSON, 50 Hz": Form("samples", own_json),
    "own JSON, 50 Hz, uneven, gzip": Form("samples", own_json, jitter_s=JITTER_S, packed=True),
    "Sensor Logger, 50 Hz, uneven": Form("sensor-logger", push, jitter_s=JITTER_S),
    "Sensor Logger, 100 Hz": Form("sensor-logger", push, rate_hz=100),
}
