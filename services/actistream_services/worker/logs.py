"""Structured logs: one line an event, as JSON for a collector or as text for a terminal."""

import json
import logging
import sys
from datetime import UTC, datetime
from typing import Any, Literal

from actistream_services.terminal import printable

LogFormat = Literal["auto", "json", "text"]

_log = logging.getLogger("actistream")


def event(
    text: str, level: int = logging.INFO, error: BaseException | None = None, **fields: object
) -> None:
    _log.log(level, "%s", text, exc_info=error, extra={"fields": fields})


def start_logging(log_format: LogFormat) -> None:
    """Our own events, and the libraries' errors, to standard error."""
    as_text = log_format == "text" or (log_format == "auto" and sys.stderr.isatty())
    handler = logging.StreamHandler()
    handler.setFormatter(_Text() if as_text else _Json())
    handler.addFilter(_NoRepeats())
    logging.basicConfig(level=logging.ERROR, handlers=[handler], force=True)
    logging.captureWarnings(True)
    _log.setLevel(logging.INFO)


class _NoRepeats(logging.Filter):
    """aiokafka reports an outage many times a second."""

    _QUIET_S = 10.0

    def __init__(self) -> None:
        self._said_at: dict[tuple[str, int], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        place = record.pathname, record.lineno
        if record.name != _log.name:
            if record.created - self._said_at.get(place, 0.0) < self._QUIET_S:
                return False
            self._said_at[place] = record.created
        return True


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return json.dumps(self.fields(record), default=str)

    def fields(self, record: logging.LogRecord) -> dict[str, Any]:
        fields = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "event": record.getMessage(),
            **getattr(record, "fields", {"logger": record.name}),
        }
        if record.exc_info:
            fields["traceback"] = self.formatException(record.exc_info)
        return fields


class _Text(_Json):
    def format(self, record: logging.LogRecord) -> str:
        fields = self.fields(record)
        time, level, text = (fields.pop(name) for name in ("time", "level", "event"))
        trace = fields.pop("traceback", None)
        pairs = (f"{name}={value!r}" for name, value in fields.items())
        line = printable(" ".join([time[11:19], f"{level:7}", text, *pairs]))
        return f"{line}\n{printable(trace, keep_lines=True)}" if trace else line
