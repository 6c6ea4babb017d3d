"""Spreading a deployment's devices over more partitions, with their state and unread input.

Adding partitions does no harm by itself: workers go by the count in their progress, and forward
messages to it. One transaction then moves the devices and changes that count.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from confluent_kafka.admin import AdminClient

from actistream.errors import ActistreamError, StateError
from actistream_schemas import ForgetMessage
from actistream_services.kafka.admin import REQUEST_TIMEOUT_S, add_partitions, connect, explained
from actistream_services.kafka.partition_log import LogEntry, LogReader
from actistream_services.kafka.placement import home_partition
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.worker.decoding import UnusableError, decode_input
from actistream_services.worker.partition_topics import PartitionTopics
from actistream_services.worker.producer import TransactionalProducer
from actistream_services.worker.recovery import load_state
from actistream_services.worker.resumption import Resumption
from actistream_services.worker.snapshot_store import SnapshotStore
from actistream_services.worker.stored import PROGRESS_KEY, Snapshot

_TRANSACTION_S = 600
_LEAVING_S = 8
_NOT_SAVED = (
    "The workers did not save every device before they stopped, so none was moved. Start a "
    "worker, wait until it is ready, stop it with SIGTERM or Ctrl-C, and run this again."
)

OnProgress = Callable[[str, float, float], None]


class Grown(NamedTuple):
    """The partitions that were in use `before`, the `devices` moved and the `messages` copied."""

    before: int
    devices: int = 0
    messages: int = 0


def grow(kafka: KafkaSettings, partitions: int, on_progress: OnProgress = lambda *_: None) -> Grown:
    """Move to so many `partitions`, or change nothing that matters. No worker may be running.

    `on_progress` is given what is being done, the steps done and the steps in all.
    """
    admin = connect(kafka)
    with explained(kafka, "grow the topics"):
        _require_no_workers(admin, kafka, _LEAVING_S)
        former = add_partitions(kafka, partitions)
        for number in range(1, partitions):
            with closing(TransactionalProducer(kafka, number)) as producer:
                producer.fence()
        # Under a worker's own id, so that a worker that starts aborts what is unfinished.
        with (
            closing(TransactionalProducer(kafka, 0, _TRANSACTION_S)) as producer,
            closing(LogReader(kafka, admin, "workers")) as reader,
        ):
            producer.fence()
            sources = []
            for number in range(partitions):
                on_progress("Reading the state", number, partitions)
                sources.append(_Source(PartitionTopics(kafka, reader, number)))
            before = sources[0].progress.partitions if any(s.stored for s in sources) else former
            if before == partitions:
                return Grown(before)
            with producer.transaction():
                grown = _Move(sources, before, producer, kafka.topics.state).run(on_progress)
                # From here on, a worker that starts finds this transaction, and waits for it.
                producer.flush()
                _require_no_workers(admin, kafka, 0)
    return grown


class _Source:
    """One partition as its last worker left it."""

    def __init__(self, topics: PartitionTopics) -> None:
        self.number, self.samples, self.snapshots = topics.number, topics.samples, SnapshotStore()
        self.stored = load_state(topics, self.snapshots)
        resumption = Resumption.of(topics, self.stored, None)
        if resumption.truncated:
            raise ActistreamError(_NOT_SAVED)
        self.progress = resumption.progress
        self.offsets: dict[bytes, int] = {}
        self.seqs: dict[bytes, dict[str, int]] = {}
        for key, data in self.snapshots:
            try:
                snapshot = Snapshot.from_bytes(data)
            except StateError as error:
                raise StateError(f"The snapshot of {key!r} cannot be read: {error}") from None
            self.offsets[key], self.seqs[key] = snapshot.offset, snapshot.seqs

    def unread(self, wanted: Callable[[bytes], bool], *, own: bool) -> Iterator[LogEntry]:
        """The `wanted` devices' messages that have had no effect yet. `own` ones lived here."""
        progress, unsaved = self.progress, set()
        start = progress.replay_from if own else max(progress.replay_from, progress.forwarded_until)
        for entry in self.samples.read(start):
            key = entry.key
            if not key or not wanted(key) or entry.offset <= self.offsets.get(key, -1):
                continue
            try:
                record = decode_input(key, entry.value)
            except UnusableError:
                continue  # A worker rejects it where it is.
            if entry.offset >= progress.done_until(key):
                yield entry
            elif isinstance(record, ForgetMessage):
                unsaved.discard(key)
            elif own:
                unsaved.add(key)
        if unsaved:
            raise ActistreamError(_NOT_SAVED)


class _Move:
    """The writes that take every device from `before` partitions to its home among `sources`."""

    def __init__(
        self, sources: list[_Source], before: int, producer: TransactionalProducer, state: str
    ) -> None:
        self._sources, self._producer, self._state = sources, producer, state
        self._before = before
        self._home = cache(partial(home_partition, partitions=len(sources)))
        # An earlier release may have left a device's state on several. The one most used goes on.
        self._holders: dict[bytes, list[_Source]] = {}
        for source in sources:
            for key in source.seqs:
                self._holders.setdefault(key, []).append(source)
        for key, holders in self._holders.items():
            holders.sort(key=lambda source: -sum(source.seqs[key].values()))
        self._owner = cache(self._former_home)

    def run(self, on_progress: OnProgress) -> Grown:
        keys, messages = set(self._holders), 0
        # What reached a device's former partition is older than what was still on its way there.
        steps = [(source, own) for own in (True, False) for source in self._sources]
        for step, (source, own) in enumerate(steps):
            on_progress("Copying unread input", step, len(steps))
            for entry in source.unread(partial(self._leaves, source.number, own), own=own):
                assert entry.key
                self._producer.forward(entry, self._home(entry.key))
                keys.add(entry.key)
                messages += 1
        moving = [
            key
            for key in sorted(keys)
            if self._owner(key) != self._home(key) or len(self._holders.get(key, ())) > 1
        ]
        for step, key in enumerate(moving):
            on_progress("Moving devices", step, len(moving))
            self._move_snapshot(key)
        floor = max(source.progress.seq_floor for source in self._sources)
        for source in self._sources:
            progress = replace(source.progress, partitions=len(self._sources), seq_floor=floor)
            progress.forwarded_until = source.samples.offsets.stop
            self._producer.write(self._state, progress.to_bytes(), PROGRESS_KEY, source.number)
        return Grown(self._before, len(moving), messages)

    def _former_home(self, key: bytes) -> int:
        holders = self._holders.get(key)
        return holders[0].number if holders else home_partition(key, self._before)

    def _leaves(self, number: int, own: bool, key: bytes) -> bool:
        """Whether the device's messages on this partition are copied, in this step."""
        return (self._owner(key) == number) == own and not (own and self._home(key) == number)

    def _move_snapshot(self, key: bytes) -> None:
        holders, home = self._holders.get(key, []), self._sources[self._home(key)]
        data = holders[0].snapshots.get(key) if holders else None
        snapshot = Snapshot.from_bytes(data) if data else Snapshot({}, -1, {}, False, None)
        if self._owner(key) != home.number:  # What its home holds of it already has been copied.
            snapshot.offset = home.samples.offsets.stop - 1
        for holder in holders:
            for topic, seq in holder.seqs[key].items():
                snapshot.seqs[topic] = max(seq, snapshot.seqs.get(topic, 0))
            self._producer.write(self._state, None, key, holder.number)
        self._producer.write(self._state, snapshot.to_bytes(), key, home.number)


def _require_no_workers(admin: AdminClient, kafka: KafkaSettings, patience_s: float) -> None:
    """Kafka takes a few seconds to miss a worker that did not say that it was leaving."""
    group, deadline = kafka.worker_group, time.monotonic() + patience_s
    while True:
        asked = admin.describe_consumer_groups([group], request_timeout=REQUEST_TIMEOUT_S)
        if not (members := asked[group].result().members):
            return
        if time.monotonic() >= deadline:
            hosts = ", ".join(sorted({member.host.lstrip("/") for member in members}))
            raise ActistreamError(
                f"Workers are running on {hosts}, so no device was moved. Stop them with SIGTERM "
                "or Ctrl-C, and run this again."
            )
        time.sleep(0.5)
