"""Compiling the numba kernels, or loading them from their cache, before they are needed."""

import numpy as np

from actistream.records import Input, Received, Stop, Tag
from actistream.stages import Pipeline, Settings, StageFactory
from actistream.state import pack, unpack
from actistream_replay.simulator import simulate

_SCRIPT = [("still", 30), ("walking", 30), ("jogging", 30)]


def warm_up(factory: StageFactory | None = None) -> None:
    """Run a simulated wearer who tags and teaches through these stages, or the default ones."""
    factory = factory or StageFactory(Settings())
    samples = simulate(1, 90, _SCRIPT).samples
    parts = zip(np.array_split(samples.time, 30), np.array_split(samples.values, 30), strict=True)
    seconds: list[Input] = [Received(time, values, time[-1]) for time, values in parts]
    tags = [Tag(0, 25, "sitting"), Tag(32, 55, "marching", teach=True)]
    first, second = Pipeline(factory), Pipeline(factory)
    first.process([Tag(0, 90, "errands", "routine", teach=True), *seconds[:20], *tags])
    for name, stage in first.stages.items():
        second.stages[name].restore(unpack(pack(stage.snapshot())))
    second.process([*seconds[20:], Stop()])
