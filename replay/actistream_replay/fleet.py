"""Recordings as a fleet of named devices."""

from collections import Counter
from collections.abc import Iterable
from itertools import cycle, islice
from typing import Protocol, TypeVar

from actistream_replay.recording import Recording
from actistream_replay.simulator import simulate

_LONGEST_NAME = 100
_DISTINCT_SIMULATIONS = 50


class _Named(Protocol):
    @property
    def name(self) -> str: ...


_Played = TypeVar("_Played", bound=_Named)


def device_name(name: str) -> str:
    """A recording's name, as far as a device can have it."""
    return "".join(c if c.isprintable() else "_" for c in name[:_LONGEST_NAME]) or "device"


class DeviceNames:
    """Gives out names for devices. One that is taken gets a number: `walk`, `walk-2`, `walk-3`."""

    def __init__(self) -> None:
        self._uses: Counter[str] = Counter()

    def take(self, wanted: str) -> str:
        name = stem = device_name(wanted)
        while name in self._uses:
            self._uses[stem] += 1
            name = f"{stem}-{self._uses[stem]}"
        self._uses[name] = 1
        return name


def fleet_of(recordings: Iterable[_Played], devices: int | None = None) -> dict[str, _Played]:
    """Each recording under its own name, or `devices` devices that take the recordings in turn."""
    given, names = list(recordings), DeviceNames()
    return {names.take(each.name): each for each in islice(cycle(given), devices or len(given))}


def simulated_fleet(devices: int, duration_s: float, start: float = 0.0) -> dict[str, Recording]:
    """Phones `simulated-1` and so on. A large fleet shares its signals, to need little memory."""
    seeds = range(1, min(devices, _DISTINCT_SIMULATIONS) + 1)
    signals = [simulate(seed, duration_s, start=start) for seed in seeds]
    return {f"simulated-{n + 1}": signals[n % len(signals)] for n in range(devices)}
