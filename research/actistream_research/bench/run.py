"""The order of the measurements, and the figures that they add up to."""

import os
import platform
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from actistream.feed import inputs_of
from actistream.records import Samples
from actistream.stages import Settings, StageFactory
from actistream_replay.messages import message_of
from actistream_replay.recording import Recording
from actistream_replay.simulator import simulate
from actistream_research.bench import baselines, endurance, fleet
from actistream_research.bench.fleet import Figures
from actistream_research.bench.testbed import running
from actistream_research.bench.traffic import DISTINCT_SIGNALS, TAGGED_SHARE, Traffic, script_of
from actistream_services.gateway.digits import DECIMALS
from actistream_services.kafka.settings import KafkaSettings

_LATENCY_S = 40
_SCALING_S = 60
_DAY_DEVICES = 2
FLOOD_HOURS = 3
_UNIX_TIME = 1.8e9  # Real clocks have many digits, which cost bytes and parsing.


@dataclass
class Bench:
    """With no `recordings`, the phones are simulated. `say` is told what is being measured."""

    kafka: KafkaSettings
    broker_pid: int | None
    settings: Settings
    recordings: Sequence[Recording]
    devices: int
    duration_s: float
    say: Callable[[str], None]

    def __post_init__(self) -> None:
        self._factory = StageFactory(self.settings)

    def headline(self) -> Figures:
        self.say(f"Running {self.devices:,} phones flat out")
        traffic = self._traffic(self.devices, self.duration_s)
        with running(self.kafka, self.settings) as testbed:
            flat_out = fleet.throughput(testbed, traffic, self.broker_pid)
            testbed.workers[0].kill()
            self.say("Counting the same messages with stock Faust")
            bare = baselines.bare_faust_messages_per_core_s(testbed.kafka, traffic.messages)
        self.say(f"Running {self.devices:,} phones at real-time pace, beside the floor")
        traffic = self._traffic(self.devices, min(self.duration_s, _LATENCY_S))
        with running(self.kafka, self.settings) as testbed:
            live = fleet.live(testbed, traffic)
        self.say("Measuring a phone's state after an hour, and ClaSS")
        state = endurance.state_after_an_hour(self._factory)
        peer = baselines.class_samples_per_core_s(simulate(1, 120).samples.values[:, 0])
        return {
            "live_us_per_phone_s": live["us_per_phone_s"],
            "floor_us_per_phone_s": (floor := live["floor_us_per_phone_s"]),
            "times_the_floor": live["us_per_phone_s"] / floor if floor else None,
            "phones_per_core": flat_out["phones_per_core"],
            "bare_faust_messages_per_core_s": bare,
            "ratio_to_bare_faust": flat_out["phones_per_core"] / bare,
            "class_samples_per_core_s": peer,
            "ratio_to_class": peer and flat_out["samples_per_core_s"] / peer,
            "latency_p99_s": live["p99_s"],
            "state_bytes_per_phone": state["bytes"],
            "state_bytes_by_stage": state["stage_bytes"],
            "flat_out": flat_out,
            "real_time": live,
            "data": "recordings" if self.recordings else "simulated",
            "machine": f"{os.cpu_count()}-core {platform.machine()}",
        }

    def scaling(self) -> Figures:
        """With more phones, with more workers, and for so long that the learners have filled.

        The large fleet is compared with runs before and after it, as a machine's speed drifts.
        """
        short_s, runs = min(self.duration_s, _SCALING_S), []
        for devices, workers, duration_s in (
            (self.devices, 1, short_s),
            (10 * self.devices, 1, short_s),
            (self.devices, 1, short_s),
            (self.devices, 2, short_s),
            (max(self.devices // 10, 1), 1, 10 * self.duration_s),
        ):
            self.say(f"Running {devices:,} phones on {workers} worker{'s' * (workers > 1)}")
            traffic = self._traffic(devices, duration_s)
            with running(self.kafka, self.settings, workers) as testbed:
                runs.append(fleet.throughput(testbed, traffic, self.broker_pid))
        before, large, after = (run["us_per_phone_s"] for run in runs[:3])
        ratio = large / ((before + after) / 2)
        return {"scaling": runs, "cost_ratio_at_ten_times_the_phones": ratio}

    def disturbed(self) -> Figures:
        """Latency at real-time pace. After a kill, the worst is how long work stood still."""
        self.say("Killing one of two workers")
        traffic = self._traffic(self.devices, min(self.duration_s, _SCALING_S))
        with running(self.kafka, self.settings, workers=2) as testbed:
            killed = fleet.latency(testbed, traffic, midway=testbed.workers[1].kill)
        self.say(f"Flooding with {FLOOD_HOURS} hours from one more phone")
        flood = simulate(0, FLOOD_HOURS * 3600, start=_UNIX_TIME)
        messages = [
            (0.0, b"flood", message_of("flood", record).to_bytes())
            for record in inputs_of(flood.samples)
        ]
        traffic = self._traffic(self.devices, min(self.duration_s, _LATENCY_S))
        with running(self.kafka, self.settings) as testbed:
            flooded = fleet.latency(testbed, traffic, midway=lambda: testbed.send(messages))
        return {"worker_killed": killed, "flooded": flooded}

    def endurance(self, hours: int) -> Figures:
        self.say(f"Running {hours} hours of {_DAY_DEVICES} simulated phones")
        with running(self.kafka, self.settings) as testbed:
            return {"by_hour": endurance.memory_by_hour(testbed, _DAY_DEVICES, hours)}

    def _traffic(self, devices: int, duration_s: float) -> Traffic:
        scripts = []
        for n in range(min(devices, DISTINCT_SIGNALS)):
            if self.recordings:
                recording = _beginning(self.recordings[n % len(self.recordings)], duration_s)
            else:
                recording = simulate(n, duration_s, start=_UNIX_TIME + 1234.567 * n)
            scripts.append(script_of(recording, self._factory, tagged=n % TAGGED_SHARE == 0))
        return Traffic(scripts, devices)


def _beginning(recording: Recording, duration_s: float) -> Recording:
    time, values = recording.samples
    end = recording.origin + duration_s
    count = int((time >= end).argmax()) or len(time)
    tags = tuple(tag for tag in recording.tags if tag.start < end)
    rounded = Samples(time[:count].round(DECIMALS), values[:count].round(DECIMALS))
    return replace(recording, samples=rounded, tags=tags)
