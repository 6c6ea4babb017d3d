"""`actistream history`."""

import logging
import signal
import sys

from actistream_cli.options.history import DatabaseLocation, database_at
from actistream_cli.options.kafka import with_kafka
from actistream_services.history.service import keep_history
from actistream_services.kafka.admin import ensure_topics
from actistream_services.kafka.settings import KafkaSettings


@with_kafka
def command(database: DatabaseLocation = None, *, kafka: KafkaSettings) -> None:
    """Write episodes, routines, notices, health and totals from the topics into SQL.

    It creates or migrates the tables, and carries on from where it last stopped.
    """
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with database_at(database) as opened:
        opened.upgrade()
        ensure_topics(kafka)
        print(f"The history is in {opened.name}", flush=True)
        keep_history(opened, kafka)
