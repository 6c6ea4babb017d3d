"""The bookkeeping of one partition, with no network: messages in, transactions out.

Output and progress are written several times a second, but snapshots seldom. A new owner
restores the snapshots and reads the log again from the oldest of them. Results are a function
of the log, so that brings back the very same state, and the results on the way are dropped.
"""

import logging
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import dropwhile

from actistream.records import Activity, Health, Notice, Received, Refusal, Samples
from actistream_schemas import EndMessage
from actistream_services.kafka.placement import home_partition
from actistream_services.worker.backlog import Backlog
from actistream_services.worker.decoding import Entry, UnusableError, decode_input, decode_tag
from actistream_services.worker.device import Device, Failure, Job
from actistream_services.worker.device_table import DeviceTable
from actistream_services.worker.encoding import TOPIC_OF, encode_result
from actistream_services.worker.logs import event
from actistream_services.worker.stored import PROGRESS_KEY, Progress
from actistream_services.worker.transaction import Transaction


class Partition:
    """The partition `number`, which goes on from the progress `found`."""

    def __init__(self, table: DeviceTable, found: Progress, number: int) -> None:
        self.table = table
        self.backlog = Backlog()
        self.next_sample, self.next_tag = found.replay_from, found.tags
        self._number, self._last_read = number, found.last_read
        self._warned = False
        self.health: dict[bytes, Health] = {}
        """Each device's newest, also after it has left the memory."""
        self._found = self.written = found
        self._open = Transaction()

    @property
    def recovered(self) -> bool:
        """Whether the replay has reached the place where the last owner stopped."""
        return self.next_sample >= self._found.samples

    def store(self, key: bytes, snapshot: bytes | None) -> None:
        """Write to the state topic in the next transaction. None erases."""
        self._open.writes["state"].append((key, snapshot))

    def move_tags(self, entries: Iterable[Entry]) -> None:
        """Give each tag its place in the device's log, so that a replay finds it there too."""
        for entry in entries:
            self.next_tag = entry.offset + 1
            try:
                tag = decode_tag(entry.key, entry.value)
            except UnusableError as error:
                self._open.reject(entry, *error.args)
            else:
                self._open.writes["samples"].append((entry.key, tag.to_bytes()))

    def plan(self, entries: Sequence[Entry], now: float, *, lagging: bool = False) -> list[Job]:
        """The jobs of this round, which must go through the stages and then to `finish`."""
        if entries:
            self.next_sample = entries[-1].offset + 1
            self._last_read = entries[-1].offset, entries[-1].timestamp
        jobs: list[Job] = []
        turns = self.backlog.turns(entries, lagging=lagging)
        for key, turn in turns.items():
            device = self.table.find(key, now)
            done_until = self._found.done_until(key)
            for entry in turn:
                if device is None or entry.offset > device.offset:
                    device = self._take(entry, device, entry.offset < done_until, jobs, now)
        return jobs

    def finish(self, jobs: Sequence[Job]) -> None:
        failed: dict[Device, None] = {}
        for job in jobs:
            device = job.device
            if device.failure is None:
                try:
                    self._publish(job)
                except Exception as error:
                    device.failure = Failure("encode", error)
            if device.failure:
                failed[device] = None
                self._give_up(job, device.failure)
        for device in failed:
            self.table.repair(device)

    def end_silent(self, since: float) -> None:
        """The clock's verdict goes through the log, so that every replay agrees with it."""
        for device in self.table.silent(since):
            end = EndMessage(device=device.name, reason="silence", after=device.framer.newest)
            self._open.writes["samples"].append((device.key, end.to_bytes()))

    def seal(
        self, now: float, *, save_all: bool = False, lagging: bool = False
    ) -> Transaction | None:
        """All that is to be written by now, if anything. Not while jobs are under way."""
        if not self.recovered:
            return None
        lagging_at = self.next_sample if lagging else math.inf
        for key, snapshot in self.table.save_due(now, lagging_at, everything=save_all):
            self.store(key, snapshot)
            self._open.snapshot_sizes.append(len(snapshot))
        firsts = self.backlog.firsts()
        progress = replace(
            self._found,
            samples=self.next_sample,
            tags=self.next_tag,
            replay_from=int(min(self.next_sample, self.table.unsaved_from(), *firsts.values())),
            last_read=self._last_read,
            waiting={key: max(at, self._found.done_until(key)) for key, at in firsts.items()},
        )
        if progress == self.written and not self._open:
            return None
        self.store(PROGRESS_KEY, progress.to_bytes())
        sealed, self._open, self.written = self._open, Transaction(), progress
        return sealed

    def _take(
        self, entry: Entry, device: Device | None, replayed: bool, jobs: list[Job], now: float
    ) -> Device | None:
        """Add a message to its device's job. Returns the device, as it now is or is not."""
        try:
            record = decode_input(entry.key, entry.value)
        except UnusableError as error:
            if not replayed:
                self._open.reject(entry, *error.args)
            return device
        assert entry.key
        if device is None and self._belongs_elsewhere(entry, entry.key, replayed):
            return None
        if not isinstance(record, tuple):  # A forget. Pydantic's own `isinstance` is slow.
            self._forget(entry.key, entry.timestamp / 1000, replayed, jobs)
            return None
        device = device or self.table.add(entry.key, now)
        samples = 0
        if type(record) is Samples:
            samples, record = (
                len(record.time),
                Received(record[0], record[1], entry.timestamp / 1000),
            )
        if jobs and (job := jobs[-1]).device is device and job.replayed is replayed:
            job.entries.append(entry)
            job.inputs.append(record)
        else:
            jobs.append(Job(device, replayed, [entry], [record]))
        device.take(entry.offset, samples, now)
        if not replayed:
            self._open.messages += 1
            self._open.samples += samples
        return device

    def _forget(self, key: bytes, at: float, replayed: bool, jobs: list[Job]) -> None:
        self.table.forget(key)
        self.health.pop(key, None)
        self.store(key, None)
        for job in jobs:
            job.before_forget |= job.device.key == key
        if not replayed:
            self._open.announce_forgotten(key, at)

    def _belongs_elsewhere(self, entry: Entry, key: bytes, replayed: bool) -> bool:
        """If so, forward the message: here, its device would start anew and use its ids again."""
        home = home_partition(key, self._found.partitions)
        if home != self._number and not replayed and entry.offset >= self._found.forwarded_until:
            self._open.forwards.append((entry, home))
            if not self._warned:
                self._warned = True
                fix = "if it goes on, set partitioner=murmur2_random in that producer"
                event("a device is on the wrong partition", logging.WARNING, key=key, fix=fix)
        return home != self._number

    def _publish(self, job: Job) -> None:
        device, transaction = job.device, self._open
        writes = transaction.before_forget if job.before_forget else transaction.writes
        for record in job.records:
            if topic := TOPIC_OF.get(type(record)):
                if type(record) is Activity:
                    device.labelled_by = record.labelled_by
                elif type(record) is Health and not job.before_forget:
                    self.health[device.key] = record
                seq = device.seqs[topic]
                if not job.replayed:
                    at = self._log_notice(job, record) if type(record) is Notice else 0.0
                    value = encode_result(device.name, seq, record, at, device.labelled_by)
                    writes[topic].append((device.key, value))
                device.seqs[topic] = seq + 1
            elif job.replayed:
                continue
            elif type(record) is Refusal:
                place = next(i for i, given in enumerate(job.inputs) if given is record.tag)
                transaction.reject(job.entries[place], "refused_tag", record.reason)
        if not job.replayed:
            transaction.results += job.records  # type: ignore[arg-type]
            transaction.oldest_ms = min(transaction.oldest_ms, job.entries[0].timestamp)

    def _log_notice(self, job: Job, notice: Notice) -> float:
        """Returns when its input came: a report of health follows a notice about raw samples."""
        level = logging.WARNING if notice.active else logging.INFO
        event(notice.text, level, device=job.device.name, code=notice.code, active=notice.active)
        later = dropwhile(lambda record: record is not notice, job.records)
        report = next(dropwhile(lambda record: type(record) is Notice, later), None)
        return report.heard_at if type(report) is Health else job.entries[-1].timestamp / 1000

    def _give_up(self, job: Job, failure: Failure) -> None:
        if job.replayed:
            job.device.skip_ahead()
            return
        for entry in job.entries:
            self._open.reject(entry, "stage_failed", f"{failure.stage}: {failure.error!r}")
