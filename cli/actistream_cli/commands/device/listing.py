"""`actistream device list`: the devices, and how each is doing."""

import json
import time
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Annotated, Any

import typer
from rich.table import Table

from actistream.health.status import HOUR_S, concerns_at, coverage_at, unworn_s_at
from actistream_cli.commands.device.options import AsJson, RegistryPath
from actistream_cli.options.history import DatabaseLocation
from actistream_cli.options.kafka import with_kafka
from actistream_schemas import HealthMessage
from actistream_services.gateway.registry import RegisteredDevice, Registry
from actistream_services.health_reports import newest_reports
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.terminal import out, printable, warn

_HEALTH = ("last_heard", "rate_hz", "coverage", "clock_offset_s", "unworn_s", "notices", "concerns")
_UNITS = (("d", 24 * HOUR_S), ("h", HOUR_S), ("min", 60), ("s", 1))


@with_kafka
def list_devices(
    registry: RegistryPath = None,
    database: DatabaseLocation = None,
    unregistered: Annotated[
        bool, typer.Option("--all", help="Also those that write to Kafka directly.")
    ] = False,
    as_json: AsJson = False,
    *,
    kafka: KafkaSettings,
) -> None:
    """Show the registered devices, and the health of each."""
    devices = {device.name: device for device in Registry(registry).devices()}
    reports = newest_reports(None if unregistered else set(devices), kafka, database, warn)
    now = time.time()
    rows = [
        _registration(name, devices.get(name)) | _health(reports.get(name), now)
        for name in devices | reports
    ]
    if as_json:
        print(json.dumps(rows))
    elif not rows:
        print("No devices yet. `actistream device add NAME` registers one.")
    else:
        _print_tables(rows, now)


def _registration(name: str, device: RegisteredDevice | None) -> dict[str, Any]:
    return {
        "device": name,
        "platform": device and device.platform.value,
        "added": device and device.added.isoformat(),
        "status": ("active" if device.token_sha256 else "revoked") if device else "unregistered",
        "time_zone": device and device.time_zone,
    }


def _health(report: HealthMessage | None, now: float) -> dict[str, Any]:
    if report is None:
        return dict.fromkeys(_HEALTH)
    figures = (
        datetime.fromtimestamp(report.heard_at, UTC).isoformat(timespec="seconds"),
        report.rate_hz,
        round(coverage_at(report, now), 5),
        report.clock_offset_s,
        round(unworn_s_at(report, now)),
        report.notices,
        concerns_at(report, now),
    )
    return dict(zip(_HEALTH, figures, strict=True))


def _print_tables(rows: list[dict[str, Any]], now: float) -> None:
    """The devices and then their health, as one table would not fit a terminal."""

    def ago(moment: str) -> str:
        return f"{_span(max(0, now - datetime.fromisoformat(moment).timestamp()))} ago"

    _print_table(rows, {key: (key.replace("_", " "), str) for key in rows[0] if key not in _HEALTH})
    heard = sorted((row for row in rows if row["last_heard"]), key=lambda row: not row["concerns"])
    if heard:
        out.print()
        columns: dict[str, tuple[str, Callable[[Any], str]]] = {
            "device": ("device", str),
            "last_heard": ("last heard", ago),
            "rate_hz": ("rate", "{:.0f} Hz".format),
            "coverage": ("last day", "{:.1%}".format),
            "clock_offset_s": ("clock", lambda s: f"{'-' if s <= -0.5 else '+'}{_span(abs(s))}"),
            "unworn_s": ("unworn", _span),
            "concerns": ("attention", "\n".join),
        }
        _print_table(heard, columns)


def _print_table(
    rows: list[dict[str, Any]], columns: dict[str, tuple[str, Callable[[Any], str]]]
) -> None:
    table = Table(box=None, pad_edge=False)
    for key, (heading, _) in columns.items():
        table.add_column(heading, overflow="fold", no_wrap=key == "concerns")
    for row in rows:
        cells = ("" if row[key] is None else show(row[key]) for key, (_, show) in columns.items())
        table.add_row(*(printable(cell, keep_lines=True) for cell in cells))
    out.print(table)


def _span(seconds: float) -> str:
    unit, unit_s = next((unit for unit in _UNITS if seconds >= 2 * unit[1]), _UNITS[-1])
    return f"{seconds / unit_s:,.0f} {unit}"
