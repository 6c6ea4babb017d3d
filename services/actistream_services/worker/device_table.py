"""The devices of one partition: the busy ones in memory, and all of them in a snapshot store."""

import logging
import math
from collections.abc import Iterator

from actistream.records import Record, Stop
from actistream.stages import StageFactory
from actistream_services.worker.device import Device, Failure
from actistream_services.worker.logs import event
from actistream_services.worker.snapshot_store import SnapshotStore
from actistream_services.worker.stored import Snapshot

_STRIKES = 3
_MESSAGES_A_MINUTE = 60
_SNAPSHOTS_AT_ONCE = 200


class DeviceTable:
    def __init__(self, factory: StageFactory, snapshots: SnapshotStore, seq_floor: int) -> None:
        self._factory = factory
        self._snapshots = snapshots
        self._seq_floor = seq_floor
        self.awake: dict[bytes, Device] = {}
        self._repaired: dict[bytes, Device] = {}

    def find(self, key: bytes, now: float) -> Device | None:
        """The device, brought back from its snapshot if it was idle."""
        if (device := self.awake.get(key)) is None and (snapshot := self._stored(key)):
            device = self.add(key, now)
            device.offset, device.labelled_by = snapshot.offset, snapshot.labelled_by
            device.seqs.update(snapshot.seqs)
            device.raise_seqs(self._seq_floor)
            try:
                device.renew(snapshot)
            except Exception as error:
                device.failure = Failure("restore", error)
                device.skip_ahead()
                self.repair(device)
        return device

    def add(self, key: bytes, now: float) -> Device:
        self.awake[key] = device = Device(key, self._factory, now)
        device.raise_seqs(self._seq_floor)
        return device

    def forget(self, key: bytes) -> None:
        self.awake.pop(key, None)
        self._repaired.pop(key, None)
        self._snapshots.put(key, None)

    def repair(self, device: Device) -> None:
        """After a failure, go back to the last snapshot, which keeps what the wearer taught.

        A stage that keeps failing starts afresh. A snapshot follows at once, so that no replay
        ever meets the same input.
        """
        assert device.failure
        stage, error = device.failure
        event("stage failed", logging.ERROR, error, device=device.name, stage=stage)
        device.failure, device.strikes = None, device.strikes + 1
        if self.awake.get(device.key) is not device:
            return
        snapshot = self._stored(device.key)
        rolled_back = device.strikes < _STRIKES and _resumes(device, snapshot)
        if not rolled_back:
            if not _resumes(device, snapshot, but=stage):
                device.renew(None)
                stage = "all"
            event("stage starts afresh", logging.ERROR, device=device.name, stage=stage)
        self._repaired[device.key] = device

    def save_due(
        self, now: float, lagging_at: float, *, everything: bool
    ) -> list[tuple[bytes, bytes]]:
        """Snapshot the devices whose turn it is. A crowd takes several turns, for latency.

        While the worker lags, at that offset, the clock alone makes no snapshot due: the slower
        it got through the log, the more snapshots would slow it down.
        """
        old_before = lagging_at - _MESSAGES_A_MINUTE * len(self.awake)
        due = [
            device
            for device in self.awake.values()
            if device.unsaved_from is not None
            and (
                everything
                or device.save_in_samples <= 0
                or (device.save_by <= now and device.unsaved_from < old_before)
            )
            and device.key not in self._repaired
        ]
        if not everything:
            due = sorted(due, key=lambda device: device.save_by)[:_SNAPSHOTS_AT_ONCE]
        for device in due:
            device.strikes = 0
        saved = [(device.key, self._save(device)) for device in [*due, *self._repaired.values()]]
        self._repaired.clear()
        return saved

    def unsaved_from(self) -> float:
        """The first offset that some snapshot lacks."""
        offsets = [device.unsaved_from for device in self.awake.values()]
        return min((offset for offset in offsets if offset is not None), default=math.inf)

    def silent(self, since: float) -> Iterator[Device]:
        """Devices with something open and no samples `since`, each given once."""
        for device in [d for d in self.awake.values() if d.heard_at <= since and not d.silenced]:
            device.silenced = True
            if device.framer.open:
                yield device

    def evict_idle(self, since: float) -> None:
        for device in [d for d in self.awake.values() if d.heard_at <= since]:
            if device.unsaved_from is not None:
                device.save_by = 0.0
            elif not device.framer.open and device.key not in self._repaired:
                del self.awake[device.key]

    def _stored(self, key: bytes) -> Snapshot | None:
        data = self._snapshots.get(key)
        return Snapshot.from_bytes(data) if data else None

    def _save(self, device: Device) -> bytes:
        try:
            data = device.save()
        except Exception as error:
            device.failure = Failure("snapshot", error)
            self.repair(device)
            data = device.save()
        self._snapshots.put(device.key, data)
        return data


def _resumes(device: Device, snapshot: Snapshot | None, but: str | None = None) -> bool:
    """Restore, and close unheard whatever was open: it may have been published since."""
    try:
        device.renew(snapshot, but)
        records: list[Record] = [Stop("silence")]
        for stage in device.stages.values():
            records = stage.process(records)
    except Exception:
        return False
    return True
