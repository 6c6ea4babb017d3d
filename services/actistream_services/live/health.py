"""How a phone is doing, by its newest health report and its open notices."""

import threading
from collections.abc import Iterable
from typing import Any

from actistream.errors import ActistreamError
from actistream.health.status import completeness_at, concerns_at
from actistream_schemas import HealthMessage, NoticeMessage
from actistream_schemas.base import DeviceMessage
from actistream_services.history.queries import History
from actistream_services.live.fleet import Fleet
from actistream_services.live.recent import Track

RETRY_S = 30


def recall_health(history: History, fleet: Fleet) -> bool:
    """Give `fleet` the last report and open notices of each stored phone that it has not heard.

    Says whether that worked. If not, it is tried again in the background until it does.
    """
    try:
        stored: dict[type[DeviceMessage], Iterable[Any]] = {
            HealthMessage: history.latest_health().values(),
            NoticeMessage: history.open_notices(),
        }
    except ActistreamError:
        retry = threading.Timer(RETRY_S, recall_health, (history, fleet))
        retry.daemon = True
        retry.start()
        return False
    with fleet.lock:
        heard = set(fleet.tracks)
    for kind, rows in stored.items():
        for row in rows:
            if row.device not in heard:
                fleet.take(kind.model_validate(row._asdict(), strict=False))
    return True


def concerns(track: Track, now: float) -> list[str]:
    """The codes of why it needs attention at the Unix time `now`, if it does."""
    if track.health is None:
        return list(track.notices)
    # The page may hear a phone before a worker has said so.
    return [code for code in concerns_at(track.health, now) if code != "silent" or not track.live]


def health_view(track: Track, now: float) -> dict[str, Any]:
    """Its concerns and open notices, with the notices' texts, and the figures of its report."""
    texts = {code: notice.text for code, notice in track.notices.items()}
    codes = dict.fromkeys([*concerns(track, now), *texts])
    view: dict[str, Any] = {"concerns": [(code, texts.get(code)) for code in codes]}
    if health := track.health:
        view |= health.model_dump(include={"rate_hz", "clock_offset_s", "unworn_s"})
        view["silent_s"] = None if track.live else max(0, now - health.heard_at)
        view["coverage"] = completeness_at(health, now)
    return view
