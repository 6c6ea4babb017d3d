"""Following the result topics into the history."""

import logging
import time
from threading import Event

from actistream.errors import ActistreamError, StateError
from actistream_services.history import tables
from actistream_services.history.database import Database
from actistream_services.history.queries import History
from actistream_services.history.writer import write
from actistream_services.kafka.offsets import Place
from actistream_services.kafka.reader import Reader, Stamped
from actistream_services.kafka.settings import KafkaSettings

GATHER_S = 1.0
MOST_AT_ONCE = 20_000
_RETRY_S = 2.0

log = logging.getLogger(__name__)


def keep_history(database: Database, kafka: KafkaSettings, stop: Event | None = None) -> None:
    """Run until `stop` is set. An outage of Kafka or of the database is waited out.

    Progress is a Kafka timestamp, not an offset, so it still holds on topics that were restored
    or made anew. The few messages that it has read again change nothing.
    """
    stop = stop or Event()
    topics = [getattr(kafka.topics, table.name) for table in tables.RESULTS]
    problem = None
    while not stop.is_set():
        try:
            with Reader(kafka, topics, History(database).progress()) as reader:
                while not stop.is_set():
                    if batch := _gathered(reader):
                        store_batch(database, batch)
                        if problem:
                            log.warning("The history is being written again.")
                            problem = None
        except StateError:
            raise
        except ActistreamError as error:
            if str(error) != problem:
                log.warning("%s. It will catch up when that is over.", str(error).rstrip("."))
            problem = str(error)
            stop.wait(_RETRY_S)


def store_batch(database: Database, batch: list[Stamped]) -> None:
    """Write messages, and with them how far each partition has been read."""
    messages = [(stamped.message, stamped.written_ms) for stamped in batch]
    progress: dict[Place, int] = {stamped.place: stamped.written_ms for stamped in batch}
    if unusable := write(database, messages, progress):
        log.warning("%d messages have impossible values, and were left out.", unusable)


def _gathered(reader: Reader) -> list[Stamped]:
    """A transaction costs the same for one message as for a hundred, so wait for company."""
    batch = reader.poll_stamped()
    until = time.monotonic() + GATHER_S
    while batch and len(batch) < MOST_AT_ONCE and time.monotonic() < until:
        batch += reader.poll_stamped()
    return batch
