"""One partition's bookkeeping, driven by hand over plain lists."""

from collections import defaultdict
from typing import NamedTuple

from actistream.stages import Settings, StageFactory
from actistream_replay.messages import message_of
from actistream_schemas import RejectMessage
from actistream_services.worker.device import run_stage
from actistream_services.worker.recovery import Recovery
from actistream_services.worker.stored import Provenance
from support.worker import MESSAGE_OF, by_device_and_topic


class Entry(NamedTuple):
    topic: str
    partition: int
    offset: int
    timestamp: int
    key: bytes | None
    value: bytes | None


class Books:
    """`topics` is what has been committed. `take_over` loses all else, as a crash does."""

    def __init__(self, factory=None):
        self.topics = defaultdict(list)
        self.now = 0.0
        self.recover(factory or StageFactory(Settings()))

    def recover(self, factory=None, settings=None, *, discard=False, first_kept=0):
        self.factory = factory or self.factory
        maker = Provenance.of(settings or Settings(), self.factory)
        self.partition = Recovery(self.factory, maker, discard)(
            [(entry.key, entry.value) for entry in self.topics["state"]],
            range(first_kept, len(self.topics["samples"])),
            range(len(self.topics["tags"])),
            self.now,
        )

    def append(self, topic, key, value):
        self.topics[topic].append(Entry(topic, 0, len(self.topics[topic]), 1, key, value))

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
            for topic, messages in transaction.writes.items():
                for key, value in messages:
                    self.append(topic, key, value)
        return transaction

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
