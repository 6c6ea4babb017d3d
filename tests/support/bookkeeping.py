"""One partition's bookkeeping, driven by hand over plain lists."""

from collections import defaultdict
from types import SimpleNamespace

from actistream.stages import Settings, StageFactory
from actistream_replay.messages import message_of
from actistream_schemas import RejectMessage
from actistream_services.kafka.partition_log import LogEntry, PartitionLog
from actistream_services.worker.device import run_stage
from actistream_services.worker.partition_topics import Survey
from actistream_services.worker.recovery import Recovery
from actistream_services.worker.stored import Provenance
from support.worker import MESSAGE_OF, by_device_and_topic


class ListReader:
    """What `LogReader` reads from Kafka, read from the lists."""

    def __init__(self, topics):
        self._topics = topics

    def read(self, place, offsets):
        return iter(self._topics[place[0]][offsets.start : max(offsets.stop, 0)])


class ListLog(PartitionLog):
    def first_after(self, timestamp_ms):
        return next(
            (e.offset for e in self.read() if e.timestamp > timestamp_ms), self.offsets.stop
        )


class Books:
    """`topics` is what has been committed. `recover` loses all else, as a crash does."""

    def __init__(self, factory=None):
        self.topics = defaultdict(list)
        self.now, self.timestamp, self.state_id = 0.0, 1, "first"
        self.recover(factory or StageFactory(Settings()))

    def recover(self, factory=None, settings=None, *, discard=False, first_kept=0):
        self.factory = factory or self.factory
        samples, tags, state = (
            ListLog(ListReader(self.topics), (name, 0), range(first, len(self.topics[name])))
            for name, first in [("samples", first_kept), ("tags", 0), ("state", 0)]
        )
        found = SimpleNamespace(number=0, partitions=1, state_id=self.state_id)
        vars(found).update(samples=samples, tags=tags, state=state, survey=lambda: Survey(1))
        provenance = Provenance.of(settings or Settings(), self.factory)
        recovery = Recovery(self.factory, provenance, discard)
        loaded = recovery.load(found)
        self.partition = recovery.restore(loaded, self.now)
        self._write(loaded.first)
        return loaded.first

    def append(self, topic, key, value):
        offset = len(self.topics[topic])
        self.topics[topic].append(LogEntry(topic, 0, offset, self.timestamp, key, value))

    def send(self, inputs, topic="samples"):
        for device, record in inputs:
            value = record if isinstance(record, bytes) else message_of(device, record).to_bytes()
            self.append(topic, device and device.encode(), value)

    def round(self, most=10**9):
        partition = self.partition
        partition.move_tags(self.topics["tags"][partition.next_tag :][:most])
        unread = self.topics["samples"][partition.next_sample :]
        jobs = partition.plan(unread[:most], self.now, lagging=len(unread) > most)
        for name in self.factory.stages:
            run_stage(name, jobs)
        partition.finish(jobs)

    def commit(self, *, save_all=False):
        if transaction := self.partition.seal(self.now, save_all=save_all):
            self._write(transaction)
        return transaction

    def _write(self, transaction):
        for topic, messages in [*transaction.before_forget.items(), *transaction.writes.items()]:
            for key, value in messages:
                self.append(topic, key, value)

    def catch_up(self, *, save_all=False):
        while True:
            self.round()
            if not self.commit(save_all=save_all) and not len(self.partition.backlog):
                return

    def output(self):
        return by_device_and_topic(
            kind.model_validate_json(entry.value)
            for topic, kind in MESSAGE_OF.items()
            for entry in self.topics[topic]
        )

    def rejects(self):
        return [RejectMessage.model_validate_json(e.value) for e in self.topics["rejects"]]

    def stored(self):
        """The state topic after compaction."""
        return {k: v for k, v in {e.key: e.value for e in self.topics["state"]}.items() if v}
