"""Where a partition goes on from, given its stored progress and what has happened to Kafka since.

Results since the snapshots are counted again by a replay. When that cannot be exact, `seq` skips
ahead, so that no id is used twice.
"""

import logging
from dataclasses import dataclass, field, replace

from actistream_services.kafka.layout import GROW_ADVICE
from actistream_services.kafka.partition_log import PartitionLog
from actistream_services.worker.logs import event
from actistream_services.worker.partition_topics import PartitionTopics
from actistream_services.worker.stored import SEQ_SKIP, Progress, Provenance

_FAULTS = {
    "state_lost": "the state topic was deleted, so wearers start afresh and seq skips ahead",
    "log_truncated": "an input topic was truncated or created again, so seq skips ahead",
    "partitions_added": "partitions were added to the topics, and take no share of the work",
}


@dataclass
class Resumption:
    """The `progress` to go on from, the `faults` found, and how many offsets were `lost` unread."""

    topics: PartitionTopics
    progress: Progress
    faults: list[str] = field(default_factory=list)
    lost: int = 0
    truncated: bool = False
    """Whether `samples` has lost its end, so that snapshots may be ahead of it."""

    @classmethod
    def of(
        cls, topics: PartitionTopics, stored: Progress | None, provenance: Provenance | None
    ) -> "Resumption":
        """`provenance` is the new owner's, or None to leave it as it is."""
        self = cls(topics, replace(stored) if stored else Progress([]))
        if not stored:
            self._start()
        self._check_layout()
        self._check_truncation()
        self._check_retention()
        if provenance and self.progress.provenance != list(provenance):
            self.progress.provenance = list(provenance)
            self._replay_differs("the release or the settings have changed")
        return self

    def report_if_unused(self) -> None:
        """Name a partition that was added behind our back: its worker only forwards messages."""
        in_use, partitions = self.progress.partitions, self.topics.partitions
        if self.topics.number >= in_use:
            self._fault("partitions_added", in_use=in_use, fix=GROW_ADVICE.format(partitions))

    def skip_seqs(self) -> None:
        self.progress.seq_floor += SEQ_SKIP

    def _start(self) -> None:
        survey, progress = self.topics.survey(), self.progress
        progress.partitions, progress.seq_floor = survey.partitions, survey.seq_floor
        progress.samples = progress.replay_from = survey.samples
        progress.tags = survey.tags
        if survey.state_lost:
            self._fault("state_lost")

    def _check_layout(self) -> None:
        topics, progress = self.topics, self.progress
        if progress.state_id not in ("", topics.state_id):  # Its worker outlived the old topic.
            self._fault("state_lost")
            self.skip_seqs()
        progress.state_id = topics.state_id
        in_use = progress.partitions or topics.survey().partitions
        progress.partitions = min(in_use, topics.partitions)

    def _check_truncation(self) -> None:
        """Offsets are given out again after a truncation, so timestamps tell what is new."""
        samples, tags, progress = self.topics.samples, self.topics.tags, self.progress
        read_ms = progress.last_read[1] if progress.last_read else -1
        self.truncated = progress.samples > samples.offsets.stop or not self._log_is_the_same()
        tags_truncated = progress.tags > tags.offsets.stop
        if tags_truncated:
            progress.tags = _after_the_known(tags, read_ms, progress.tags)
        if self.truncated:
            end = _after_the_known(samples, read_ms, progress.samples)
            progress.samples, progress.last_read = end, None
            progress.replay_from = min(progress.replay_from, end)
            progress.forwarded_until = min(progress.forwarded_until, end)
            progress.waiting = {key: min(at, end) for key, at in progress.waiting.items()}
        if self.truncated or tags_truncated:
            self._fault("log_truncated", resumes_at=progress.samples)
            self.skip_seqs()

    def _log_is_the_same(self) -> bool:
        if not self.progress.last_read:
            return True
        offset, timestamp = self.progress.last_read
        found = [entry.timestamp for entry in self.topics.samples.read(offset, offset + 1)]
        return found == [timestamp] or offset < self.topics.samples.offsets.start

    def _check_retention(self) -> None:
        progress, samples, tags = self.progress, self.topics.samples, self.topics.tags
        first = samples.offsets.start
        unread = min([progress.samples, *progress.waiting.values()])
        # What follows the last message read is often a transaction's marker, which is no loss.
        lost_samples = 0 if first - unread == 1 else first - unread
        for log, lost in (samples, lost_samples), (tags, tags.offsets.start - progress.tags):
            if lost > 0:
                self.lost += lost
                text = "input was lost: retention deleted it before it was read"
                event(text, logging.ERROR, topic=log.place[0], partition=log.place[1], offsets=lost)
        if progress.replay_from < first:
            self._replay_differs("retention has deleted input")
        progress.samples = max(progress.samples, first)
        progress.replay_from = max(progress.replay_from, first)
        progress.tags = max(progress.tags, tags.offsets.start)
        progress.waiting = {key: max(at, first) for key, at in progress.waiting.items()}

    def _replay_differs(self, cause: str) -> None:
        if self.progress.replay_from < self.progress.samples:
            text = "recovery is not exact, so seq skips ahead"
            event(text, logging.WARNING, partition=self.topics.number, cause=cause)
            self.skip_seqs()

    def _fault(self, fault: str, **fields: object) -> None:
        self.faults.append(fault)
        event(_FAULTS[fault], logging.ERROR, None, partition=self.topics.number, **fields)


def _after_the_known(log: PartitionLog, read_ms: int, read_until: int) -> int:
    """The offset after what is left of the messages that had been read."""
    known = log.last(min(read_until, log.first_after(read_ms)))
    return known.offset + 1 if known else log.offsets.start
