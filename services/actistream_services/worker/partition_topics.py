"""What Kafka holds of one partition, as a new owner finds it."""

import time
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from confluent_kafka import KafkaError, KafkaException
from pydantic import ValidationError

from actistream.errors import StateError
from actistream_schemas.outputs import ResultMessage
from actistream_services.kafka.admin import topic_identities
from actistream_services.kafka.offsets import end_offsets, group_offsets
from actistream_services.kafka.partition_log import LogReader, PartitionLog
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.worker.encoding import TOPIC_OF
from actistream_services.worker.stored import PROGRESS_KEY, SEQ_SKIP, Progress

_TIMEOUT_S = 10
_SEQS_A_SECOND = 2**20  # Unix time in these units stays an exact JSON number until 2242.


class Survey(NamedTuple):
    """What the rest of a deployment says about a partition whose own progress does not.

    `state_lost` is whether results were written by workers whose state is gone. `samples` and
    `tags` are the offsets that those workers last told the group.
    """

    partitions: int
    seq_floor: int = 0
    state_lost: bool = False
    samples: int = 0
    tags: int = 0


class PartitionTopics:
    """Partition `number` of `samples`, `tags` and `state`, of the `partitions` that they have."""

    def __init__(self, kafka: KafkaSettings, reader: LogReader, number: int) -> None:
        self._kafka, self._reader, self.number = kafka, reader, number
        names = kafka.topics.samples, kafka.topics.tags, kafka.topics.state
        if not (found := topic_identities(reader.admin, [kafka.topics.state], _TIMEOUT_S)):
            missing = KafkaError.UNKNOWN_TOPIC_OR_PART
            raise KafkaException(KafkaError(missing, f"there is no topic {kafka.topics.state}"))
        self.state_id, self.partitions = found[kafka.topics.state]
        self.samples, self.tags, self.state = reader.logs([(name, number) for name in names])

    def survey(self) -> Survey:
        """A worker stores its progress before it writes anything else, so that is read last."""
        topics, admin = self._kafka.topics, self._reader.admin
        committed = group_offsets(admin, self._kafka.worker_group)
        names = [getattr(topics, name) for name in TOPIC_OF.values()]
        places = [(name, number) for name in names for number in range(self.partitions)]
        ends = end_offsets(admin, places, with_open=True)
        with_results = {number for (_, number), end in ends.items() if end}
        found: dict[int, Progress] = {}
        for number, progress in self._progress_of_all():
            found[number] = progress
            if progress.partitions:
                break
        # Format 1 has no count, but its workers told the group of every partition that they had.
        seen = {number for _, number in committed}
        survey = Survey(1 + max(seen | found.keys()) if seen and found else self.partitions)
        if found and progress.partitions:
            survey = Survey(progress.partitions, progress.seq_floor)
        if self.number in with_results or (with_results and not found):
            samples, tags = (committed.get(log.place, 0) for log in (self.samples, self.tags))
            return Survey(survey.partitions, self._unused_seq(), True, samples, tags)
        return survey

    def _progress_of_all(self) -> Iterator[tuple[int, Progress]]:
        places = [(self._kafka.topics.state, number) for number in range(self.partitions)]
        for number, log in enumerate(self._reader.logs(places)):
            if progress := _progress_in(log):
                yield number, progress

    def _unused_seq(self) -> int:
        """Retention may have deleted the highest that was used, but time has moved on since."""
        by_the_clock = int(time.time()) * _SEQS_A_SECOND
        [activities] = self._reader.logs([(self._kafka.topics.activities, self.number)])
        if newest := activities.last():
            with suppress(ValidationError):
                used = ResultMessage.model_validate_json(newest.value or b"").seq
                return max(by_the_clock, used + SEQ_SKIP)
        return by_the_clock


def _progress_in(state: PartitionLog) -> Progress | None:
    entry = state.last(key=PROGRESS_KEY)
    with suppress(StateError):  # That partition's own worker will say what is wrong.
        return Progress.from_bytes(entry.value) if entry and entry.value else None
    return None
