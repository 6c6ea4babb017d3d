"""One device in a worker's memory: its stages, and how far it has come in the log."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple, cast

from actistream.records import Input, Record
from actistream.stages import StageFactory
from actistream.stages.framer import Framer
from actistream.state import pack, unpack
from actistream_services.kafka.layout import STATE_BYTES
from actistream_services.worker.decoding import Entry
from actistream_services.worker.encoding import TOPIC_OF
from actistream_services.worker.stored import SEQ_SKIP, Snapshot

SNAPSHOT_EVERY_SAMPLES = 3000
"""A minute at 50 Hz. It bounds the work that a recovery has to repeat."""
SNAPSHOT_EVERY_S = 60.0
_DEVICE_SKIP = SEQ_SKIP // 1024


class Failure(NamedTuple):
    stage: str
    error: Exception


class Device:
    def __init__(self, key: bytes, factory: StageFactory, now: float) -> None:
        self.key, self.name = key, key.decode()
        self._factory = factory
        self.renew(None)
        self.seqs = dict.fromkeys(TOPIC_OF.values(), 0)
        self.labelled_by = ""  # of its newest activity
        self.offset = -1  # of the last message that the stages were given
        self.heard_at = now
        self.silenced = False
        self.failure: Failure | None = None
        self.strikes = 0  # failures since it last ran well from one snapshot to the next
        self.unsaved_from: int | None = None
        self.save_by = 0.0
        # Devices that start together are spread out, or they would all be saved together.
        self.save_in_samples = SNAPSHOT_EVERY_SAMPLES - zlib.crc32(key) % SNAPSHOT_EVERY_SAMPLES

    @property
    def framer(self) -> Framer:
        return cast(Framer, self.stages["framer"])

    def take(self, offset: int, samples: int, now: float) -> None:
        """Note a message that is on its way to the stages."""
        self.offset = offset
        if self.unsaved_from is None:
            self.unsaved_from, self.save_by = offset, now + SNAPSHOT_EVERY_S
        if samples:
            self.save_in_samples -= samples
            self.heard_at, self.silenced = now, False

    def raise_seqs(self, floor: int) -> None:
        self.seqs = {topic: max(seq, floor) for topic, seq in self.seqs.items()}

    def skip_ahead(self) -> None:
        """Skip any `seq` that it may have used, when its results cannot be counted again."""
        self.raise_seqs(max(self.seqs.values()) + _DEVICE_SKIP)

    def renew(self, snapshot: Snapshot | None, but: str | None = None) -> None:
        """Make the stages anew, and restore them from `snapshot`, all `but` one."""
        self.stages = {name: make() for name, make in self._factory.stages.items()}
        if snapshot and snapshot.stages is not None:
            states = unpack(snapshot.stages)
            for name, stage in self.stages.items():
                if name != but and name in states:
                    # A stage's snapshot of format 1 does not say which settings made it.
                    stage.restore({"made_with": snapshot.fingerprint} | states[name])

    def save(self) -> bytes:
        stages = pack({name: stage.snapshot() for name, stage in self.stages.items()})
        if len(stages) > STATE_BYTES // 2:
            raise ValueError(f"a snapshot of {len(stages)} bytes is too large")
        self.unsaved_from, self.save_in_samples = None, SNAPSHOT_EVERY_SAMPLES
        fingerprint, is_open = self._factory.fingerprint, self.framer.open
        snapshot = Snapshot(fingerprint, self.offset, self.seqs, is_open, stages, self.labelled_by)
        return snapshot.to_bytes()


class Job:
    """A device's share of one fetch. If it is `replayed`, its output has been written before.

    `records` are the `inputs` as the stages so far have left them.
    """

    __slots__ = ("before_forget", "device", "entries", "inputs", "records", "replayed")

    def __init__(
        self, device: Device, replayed: bool, entries: list[Entry], inputs: list[Input]
    ) -> None:
        self.device, self.replayed, self.entries, self.inputs = device, replayed, entries, inputs
        self.records: Sequence[Record] = inputs
        self.before_forget = False


def run_stage(name: str, jobs: list[Job]) -> None:
    """Take every job through one stage. An error stops only the device that it came from."""
    due = [job for job in jobs if job.records and job.device.failure is None]
    if replayed := [job for job in due if job.replayed]:
        # A device may have both kinds of job, and one call cannot take it twice.
        _run(name, replayed)
        due = [job for job in due if not job.replayed and job.device.failure is None]
    if due:
        _run(name, due)


def _run(name: str, jobs: list[Job]) -> None:
    stages = [job.device.stages[name] for job in jobs]
    outputs = stages[0].process_all(stages, [job.records for job in jobs])
    for job, output in zip(jobs, outputs, strict=True):
        if isinstance(output, list):
            job.records = output
        else:
            job.device.failure = Failure(name, output)
