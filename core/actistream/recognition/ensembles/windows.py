"""The two ways of cutting a live signal into the windows that a committee labels."""

from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from actistream.features.inertial import INERTIAL, describe
from actistream.framing import RATE_HZ, FeatureSet, Framing
from actistream.recognition.ensembles.dynamic import LOOK_BACK, find_cuts
from actistream.records import Floats32, Ints
from actistream.state import State


class Window(NamedTuple):
    """A window's features, and the start and end of each frame that takes its label."""

    centre: float
    row: Floats32
    frames: list[tuple[float, float]]


class Windowing(Protocol):
    framing: ClassVar[Framing]

    def push(self, start: float, end: float, values: Floats32) -> list[Window]:
        """The windows that one more frame completes."""

    def flush(self) -> list[Window]:
        """The window still open at the end of a stretch, if any."""

    def snapshot(self) -> State: ...

    def restore(self, state: State) -> None: ...


class FixedWindows:
    """Windows of 4 s that overlap by 70%. Each frame is one window."""

    framing: ClassVar[Framing] = Framing(4.0, 1.2, INERTIAL)

    def push(self, start: float, end: float, values: Floats32) -> list[Window]:
        return [Window((start + end) / 2, values.copy(), [(start, end)])]

    def flush(self) -> list[Window]:
        return []

    def snapshot(self) -> State:
        return {}

    def restore(self, state: State) -> None:
        """There is nothing to restore, as the framer holds the open windows."""


_FRAME = 10
_CHANNELS = 6


def _flatten(signal: Floats32, starts: Ints, length: int) -> Floats32:
    return signal[starts[:, None] + np.arange(length)].reshape(len(starts), length * _CHANNELS)


_RAW = FeatureSet(
    "raw", tuple(f"sample_{i}" for i in range(_FRAME * _CHANNELS)), _flatten, gyroscope=True
)


class DynamicWindows:
    """Kozina's windows, cut from short frames of raw signal.

    A frame waits for the end of the window that holds its centre.
    """

    framing: ClassVar[Framing] = Framing(_FRAME / RATE_HZ, _FRAME / RATE_HZ, _RAW)

    def __init__(self) -> None:
        self._signal: Floats32 = np.empty((0, _CHANNELS), np.float32)
        self._opened = 0  # Where in the signal the open window began.
        self._waiting: list[tuple[float, float]] = []
        self._end = 0.0  # The time at which the signal ends.

    def push(self, start: float, end: float, values: Floats32) -> list[Window]:
        self._signal = np.concatenate([self._signal, values.reshape(_FRAME, _CHANNELS)])
        self._waiting.append((start, end))
        self._end = end
        windows = [self._close(cut) for cut in find_cuts(self._signal, self._opened).tolist()]
        spent = max(0, self._opened - LOOK_BACK)
        self._signal, self._opened = self._signal[spent:], self._opened - spent
        return windows

    def flush(self) -> list[Window]:
        windows = [self._close(len(self._signal))] if self._waiting else []
        self._signal, self._opened = self._signal[:0], 0
        return windows

    def snapshot(self) -> State:
        return {
            "signal": self._signal,
            "opened": self._opened,
            "waiting": list(self._waiting),
            "end": self._end,
        }

    def restore(self, state: State) -> None:
        self._signal, self._opened, self._end = state["signal"], state["opened"], state["end"]
        self._waiting = [(start, end) for start, end in state["waiting"]]

    def _close(self, cut: int) -> Window:
        row = describe(self._signal, np.array([self._opened]), np.array([cut]))[0]
        centre = self._end - (len(self._signal) - (self._opened + cut) / 2) / RATE_HZ
        centred_before = len(self._waiting) - (len(self._signal) - cut + _FRAME // 2) // _FRAME
        frames, self._waiting = self._waiting[:centred_before], self._waiting[centred_before:]
        self._opened = cut
        return Window(centre, row, frames)
