"""Each phone's newest health report, from Kafka and, for older ones, from the history."""

import time
from collections.abc import Callable

from actistream.errors import ActistreamError
from actistream.health.status import DAY_S, HOUR_S
from actistream_schemas import HealthMessage
from actistream_schemas.outputs import is_forgotten_notice
from actistream_services.kafka.admin import connect
from actistream_services.kafka.reader import Reader
from actistream_services.kafka.settings import KafkaSettings

_PATIENCE_S = 3
_RECENT_S = (180, HOUR_S, DAY_S)


def newest_reports(
    names: set[str] | None, kafka: KafkaSettings, history: str | None, warn: Callable[[str], None]
) -> dict[str, HealthMessage]:
    """The reports of these devices, or with None of all that have one.

    `history` is a database's location. What cannot be read is left out, and `warn` is told why.
    """
    reports: dict[str, HealthMessage] = {}
    if names == set():
        return reports
    try:
        reports |= _from_history(history) if history else {}
    except ActistreamError as error:
        warn(f"older health reports are not shown. {error}")
        history = None
    try:
        reports |= _from_kafka(names, kafka, older_too=not history)
    except ActistreamError as error:
        warn(f"health is {'as the history last had it' if history else 'not shown'}. {error}")
    return {name: report for name, report in reports.items() if names is None or name in names}


def _from_kafka(
    names: set[str] | None, kafka: KafkaSettings, *, older_too: bool
) -> dict[str, HealthMessage]:
    """Looks further back only while a device is missing, as each reports once a minute."""
    connect(kafka, _PATIENCE_S)
    starts = [time.time() - age_s for age_s in _RECENT_S] + [0.0] * older_too
    for since in starts if names else starts[-1:]:
        reports, forgotten_at = {}, {}
        with Reader(kafka, [kafka.topics.health, kafka.topics.notices], since) as reader:
            for message in reader.to_end():
                if type(message) is HealthMessage:
                    reports[message.device] = message
                elif is_forgotten_notice(message):
                    forgotten_at[message.device] = message.at
        if names and names <= reports.keys():
            break
    return {
        n: r for n, r in reports.items() if n not in forgotten_at or r.heard_at > forgotten_at[n]
    }


def _from_history(location: str) -> dict[str, HealthMessage]:
    from actistream_services.history.database import Database
    from actistream_services.history.queries import History

    with Database(location) as database:
        rows = History(database).latest_health()
    return {
        name: HealthMessage.model_validate(row._asdict(), strict=False)
        for name, row in rows.items()
    }
