"""How a phone's stored state and a worker's memory go on over hours of data."""

from collections.abc import Iterator

from actistream.feed import inputs_of
from actistream.records import Input, Stop
from actistream.stages import StageFactory
from actistream.state import pack
from actistream_replay.messages import message_of
from actistream_replay.simulator import simulate
from actistream_research.bench.fleet import Figures
from actistream_research.bench.testbed import Testbed
from actistream_services.worker.device import Device, Job, run_stage

_HOUR_S = 3600
_PIECE = 900  # messages of each phone in flight, so that no backlog is counted as memory


def state_after_an_hour(factory: StageFactory) -> Figures:
    """The stored bytes of a wearer who tags and teaches every second, which is the most."""
    device = Device(b"phone", factory, 0.0)
    job = Job(device, replayed=False, entries=[], inputs=list(_hour(seed=1, hour=0)))
    for name in device.stages:
        run_stage(name, [job])
    if device.failure:
        raise device.failure.error
    stages = {name: len(pack(stage.snapshot())) for name, stage in device.stages.items()}
    return {"bytes": len(device.save()), "stage_bytes": stages}


def memory_by_hour(testbed: Testbed, devices: int, hours: int) -> list[Figures]:
    """A worker's resident memory and mean snapshot after each hour of taught phones' data."""
    rows, sent, saved, saved_bytes = [], 0, 0.0, 0.0
    for hour in range(hours):
        logs = {f"phone-{n}": list(_hour(n * hours + hour, hour)) for n in range(devices)}
        for first in range(0, max(map(len, logs.values())), _PIECE):
            piece = [
                (0.0, name.encode(), message_of(name, record).to_bytes())
                for name, log in logs.items()
                for record in log[first : first + _PIECE]
            ]
            testbed.send(piece)
            testbed.wait_processed(sent := sent + len(piece))
        count, size = testbed.total("snapshot_bytes_count"), testbed.total("snapshot_bytes_sum")
        mean_bytes = (size - saved_bytes) / (count - saved)
        rows.append(
            {"hour": hour + 1, "memory_bytes": testbed.memory_bytes(), "state_bytes": mean_bytes}
        )
        saved, saved_bytes = count, size
    return rows


def _hour(seed: int, hour: int) -> Iterator[Input]:
    recording = simulate(seed, _HOUR_S, start=hour * _HOUR_S)
    inputs = inputs_of(recording.samples, recording.tags, teach=True)
    return (record for record in inputs if not isinstance(record, Stop))
