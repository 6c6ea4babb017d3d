"""Building a partition from what its last owner stored, under any release's state or settings."""

import logging
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from actistream.errors import StateError
from actistream.stages import StageFactory
from actistream_services.worker.device import Device
from actistream_services.worker.device_table import DeviceTable
from actistream_services.worker.logs import event
from actistream_services.worker.partition import Partition
from actistream_services.worker.partition_topics import PartitionTopics
from actistream_services.worker.resumption import Resumption
from actistream_services.worker.snapshot_store import SnapshotStore
from actistream_services.worker.stored import (
    PROGRESS_KEY,
    NewerFormatError,
    Progress,
    Provenance,
    Snapshot,
)
from actistream_services.worker.transaction import Transaction

_TRIED = 10
_WAY_OUT = "Add --discard-unfit-state to have those wearers start afresh."


class Loaded(NamedTuple):
    """A partition's stored state. `first` must be committed before the partition is used."""

    number: int
    progress: Progress
    snapshots: SnapshotStore
    open_keys: list[bytes]
    first: Transaction


@dataclass(frozen=True)
class Recovery:
    """Recovers partitions for stages from `factory`, whose settings `provenance` names.

    With `discard_damaged`, a snapshot that cannot be read is erased, rather than refused.
    """

    factory: StageFactory
    provenance: Provenance
    discard_damaged: bool = False

    def load(self, topics: PartitionTopics) -> Loaded:
        """Read and check what Kafka holds. It blocks, and may run on any thread."""
        snapshots = SnapshotStore()
        stored = load_state(topics, snapshots)
        resumption = Resumption.of(topics, stored, self.provenance)
        resumption.report_if_unused()
        open_keys, changed = self._check_snapshots(snapshots, resumption)
        progress = resumption.progress
        first = Transaction(lost=resumption.lost, faults=resumption.faults)
        if changed or progress != stored:
            first.writes["state"] += [*changed.items(), (PROGRESS_KEY, progress.to_bytes())]
        return Loaded(topics.number, progress, snapshots, open_keys, first)

    def restore(self, loaded: Loaded, now: float) -> Partition:
        """Only on the stages' thread, between rounds. `now` is the monotonic time in seconds."""
        self._check_restorable(loaded.snapshots)
        table = DeviceTable(self.factory, loaded.snapshots, loaded.progress.seq_floor)
        for key in loaded.open_keys:  # They stay in memory, to be closed if they remain silent.
            table.find(key, now)
        return Partition(table, loaded.progress, loaded.number)

    def _check_snapshots(
        self, snapshots: SnapshotStore, resumption: Resumption
    ) -> tuple[list[bytes], dict[bytes, bytes | None]]:
        """Returns the devices that have something open, and the snapshots that had to change."""
        open_keys: list[bytes] = []
        changed: dict[bytes, bytes | None] = {}
        for key, data in snapshots:
            try:
                snapshot = Snapshot.from_bytes(data)
            except NewerFormatError:
                raise
            except StateError as error:
                self._refuse(f"The snapshot of {key!r} cannot be read: {error}.")
                changed[key] = None
                continue
            if resumption.truncated and snapshot.offset >= resumption.progress.samples:
                changed[key] = replace(snapshot, offset=resumption.progress.samples - 1).to_bytes()
            if snapshot.open:
                open_keys.append(key)
        for key, value in changed.items():
            snapshots.put(key, value)
        if discarded := sum(value is None for value in changed.values()):
            event("damaged state discarded, so seq skips ahead", logging.WARNING, devices=discarded)
            resumption.skip_seqs()
        return open_keys, changed

    def _check_restorable(self, snapshots: SnapshotStore) -> None:
        """One bad snapshot is that device's trouble. If none will do, the trouble is ours."""
        errors = []
        for key, data in islice(snapshots, _TRIED):
            try:
                Device(key, self.factory, 0.0).renew(Snapshot.from_bytes(data))
            except Exception as error:
                errors.append(error)
            else:
                return
        if errors:
            self._refuse(f"The stages cannot restore the stored state: {errors[0]!r}.")

    def _refuse(self, cause: str) -> None:
        if not self.discard_damaged:
            raise StateError(f"{cause} {_WAY_OUT}")


def load_state(topics: PartitionTopics, snapshots: SnapshotStore) -> Progress | None:
    """Put a partition's newest snapshots into `snapshots`, and return its progress, if any."""
    for entry in topics.state.read():
        snapshots.put(entry.key or b"", entry.value)
    data = snapshots.get(PROGRESS_KEY)
    snapshots.put(PROGRESS_KEY, None)
    try:
        return Progress.from_bytes(data) if data else None
    except NewerFormatError:
        raise
    except StateError as error:
        raise StateError(
            f"The progress of partition {topics.number} cannot be read: {error}. Delete the state "
            "topic, or use another --topic-prefix."
        ) from None
