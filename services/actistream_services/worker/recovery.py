"""Building a partition from what its last owner stored, unless that does not fit our settings."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice

from actistream.errors import StateError
from actistream.stages import StageFactory
from actistream_services.worker.device import Device
from actistream_services.worker.device_table import DeviceTable
from actistream_services.worker.logs import event
from actistream_services.worker.partition import Partition
from actistream_services.worker.snapshot_store import SnapshotStore
from actistream_services.worker.stored import (
    PROGRESS_KEY,
    SEQ_SKIP,
    NewerFormatError,
    Progress,
    Provenance,
    Snapshot,
    misfit,
)

_TRIED = 10
_WAY_OUT = (
    "Start the worker with the release and settings that made it, or use another "
    "--topic-prefix, or add --discard-unfit-state to have those wearers start afresh."
)


@dataclass(frozen=True)
class Recovery:
    factory: StageFactory
    maker: Provenance
    discard_unfit: bool = False

    def __call__(
        self, stored: Iterable[tuple[bytes, bytes | None]], samples: range, tags: range, now: float
    ) -> Partition:
        """`stored` is a partition of the state topic. The ranges are the offsets in Kafka."""
        snapshots = SnapshotStore()
        try:
            for key, value in stored:
                snapshots.put(key, value)
            found = self._progress(snapshots, samples, tags)
            open_keys, discarded = self._check_snapshots(snapshots)
            self._check_restorable(snapshots)
        except BaseException:
            snapshots.close()
            raise
        found = self._resumable(found, samples, tags)
        table = DeviceTable(self.factory, snapshots, found.seq_floor)
        for key in open_keys:  # They stay awake, to be closed if they remain silent.
            table.find(key, now)
        partition = Partition(table, self.maker, found)
        for key, emptied in discarded.items():
            partition.store(key, emptied)
        return partition

    def _progress(self, snapshots: SnapshotStore, samples: range, tags: range) -> Progress:
        data = snapshots.get(PROGRESS_KEY)
        snapshots.put(PROGRESS_KEY, None)
        if data is None:
            return Progress(list(self.maker), samples.start, tags.start, samples.start)
        try:
            found = Progress.from_bytes(data)
        except NewerFormatError:
            raise
        except StateError as error:
            raise StateError(
                f"A partition's progress cannot be read: {error}. Use another --topic-prefix."
            ) from None
        if found.samples > samples.stop or found.tags > tags.stop:
            raise StateError(
                "The stored state is ahead of the input topics, which must have been made anew. "
                "Delete the state topic as well, or use another --topic-prefix."
            )
        if found.replay_from < found.samples:
            self._check_fit(found.maker[0])
        return found

    def _resumable(self, found: Progress, samples: range, tags: range) -> Progress:
        """Without the same log and the same settings, a replay cannot count results again."""
        seq_floor = found.seq_floor
        same_maker = found.maker == list(self.maker)
        if found.replay_from < found.samples and (
            not same_maker or found.replay_from < samples.start
        ):
            cause = "retention has deleted input" if same_maker else "the settings have changed"
            event("recovery is not exact, so seq leaps", logging.WARNING, cause=cause)
            seq_floor += SEQ_SKIP
        return replace(
            found,
            samples=max(found.samples, samples.start),
            tags=max(found.tags, tags.start),
            replay_from=max(found.replay_from, samples.start),
            seq_floor=seq_floor,
        )

    def _check_snapshots(
        self, snapshots: SnapshotStore
    ) -> tuple[list[bytes], dict[bytes, bytes | None]]:
        """Returns the devices that have something open, and what is left of the unfit ones."""
        open_keys: list[bytes] = []
        discarded: dict[bytes, bytes | None] = {}
        for key, data in snapshots:
            try:
                snapshot = Snapshot.from_bytes(data)
            except NewerFormatError:
                raise
            except StateError as error:
                self._refuse(f"The snapshot of {key!r} cannot be read: {error}.")
                discarded[key] = None
                continue
            if not self._check_fit(snapshot.fingerprint):
                fresh = replace(
                    snapshot, fingerprint=self.maker.fingerprint, open=False, stages=None
                )
                discarded[key] = fresh.to_bytes()
            elif snapshot.open:
                open_keys.append(key)
        for key, emptied in discarded.items():
            snapshots.put(key, emptied)
        if discarded:
            event("unfit state discarded", logging.WARNING, devices=len(discarded))
        return open_keys, discarded

    def _check_restorable(self, snapshots: SnapshotStore) -> None:
        """One bad snapshot is that device's trouble. If none will do, the trouble is ours."""
        errors = []
        for key, data in islice(snapshots, _TRIED):
            try:
                Device(key, self.factory, 0.0).renew(Snapshot.from_bytes(data).stages)
            except Exception as error:
                errors.append(error)
            else:
                return
        if errors:
            self._refuse(f"The stages cannot restore the stored state: {errors[0]!r}.")

    def _check_fit(self, fingerprint: dict[str, str]) -> bool:
        if differences := misfit(fingerprint, self.maker.fingerprint):
            self._refuse(f"The stored state was made with {differences}.")
        return not differences

    def _refuse(self, cause: str) -> None:
        if not self.discard_unfit:
            raise StateError(f"{cause} {_WAY_OUT}")
