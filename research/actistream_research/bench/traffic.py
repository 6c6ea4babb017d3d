"""A fleet's messages, made before the clock starts, and the output that they must bring."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from actistream.feed import playing_time_s, schedule
from actistream.records import Activity, Result, Samples
from actistream.results import collect
from actistream.stages import Pipeline, StageFactory
from actistream_replay.messages import message_of, results_from
from actistream_replay.recording import Recording

TAGGED_SHARE = 10
"""One phone in this many sends tags, which teach and are scored. All adapt without them."""
DISTINCT_SIGNALS = 250
"""Enough that Kafka's compression seldom finds a batch's twin."""

_ANYONE = b"bench-placeholder"


@dataclass
class Script:
    """One phone's messages with the seconds at which they are due, and their results."""

    messages: list[tuple[float, bytes]] = field(default_factory=list)
    results: list[Result] = field(default_factory=list)
    activity_due_s: list[float] = field(default_factory=list)
    samples: int = 0
    seconds: float = 0.0


def script_of(recording: Recording, factory: StageFactory, *, tagged: bool) -> Script:
    script, pipeline = Script(seconds=playing_time_s(recording.samples)), Pipeline(factory)
    for due_s, record in schedule(recording.samples, recording.tags if tagged else (), teach=True):
        script.messages.append((due_s, message_of(_ANYONE.decode(), record).to_bytes()))
        results = pipeline.process([record])
        script.results += results
        script.activity_due_s += [due_s for result in results if type(result) is Activity]
        script.samples += len(record.time) if isinstance(record, Samples) else 0
    return script


class Traffic:
    """Phones share scripts under their own names, and are spread over each second."""

    def __init__(self, scripts: Sequence[Script], devices: int) -> None:
        self.scripts = {f"phone-{n}": scripts[n % len(scripts)] for n in range(devices)}
        self.phase_s = {name: n / devices for n, name in enumerate(self.scripts)}
        self.phone_seconds = sum(script.seconds for script in self.scripts.values())
        self.samples = sum(script.samples for script in self.scripts.values())
        self.messages = sum(len(script.messages) for script in self.scripts.values())

    def __iter__(self) -> Iterator[tuple[float, bytes, bytes]]:
        """When due, key and value, in the order of sending."""
        return heapq.merge(*map(self._sent_by, self.scripts))

    def wrong_devices(self, output: Iterator[object]) -> list[str]:
        """The phones whose output is not exactly what the stages give in-process."""
        found = defaultdict(list)
        for message in output:
            found[message.device].append(message)  # type: ignore[attr-defined]
        wrong = []
        for name, script in self.scripts.items():
            got, due = results_from(found.pop(name, ())), collect(script.results)
            kinds = ("activities", "episodes", "routines", "scores")
            if any(getattr(got, kind) != getattr(due, kind) for kind in kinds):
                wrong.append(name)
        return wrong

    def _sent_by(self, name: str) -> Iterator[tuple[float, bytes, bytes]]:
        key, phase_s = name.encode(), self.phase_s[name]
        for due_s, value in self.scripts[name].messages:
            yield due_s + phase_s, key, value.replace(_ANYONE, key, 1)
