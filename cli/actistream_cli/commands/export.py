"""`actistream export`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from actistream.errors import InputError
from actistream_cli.export import WRITERS, export
from actistream_cli.files import replacing
from actistream_cli.options.base import option
from actistream_cli.options.kafka import with_kafka
from actistream_cli.options.time_range import TIME, time_range
from actistream_services.kafka.reader import Reader
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.terminal import out, printable, warn


@with_kafka
def command(
    kind: Annotated[Literal["episodes", "activities", "routines"], typer.Argument()],
    file: Annotated[Path, typer.Argument(help=f"Ends in {' or '.join(WRITERS)}.")],
    kafka: KafkaSettings,
    device: Annotated[
        list[str] | None, option("device", "Only this device; may be repeated.")
    ] = None,
    since: Annotated[str | None, option("since", f"Only what ends after this: {TIME}.")] = None,
    until: Annotated[str | None, option("until", "Only what starts before this.")] = None,
) -> None:
    """Write the results that Kafka holds to a file, each device's in order."""
    suffix = file.suffix.lower()
    if suffix not in WRITERS:
        raise InputError(f"the name {file} must end in {' or '.join(WRITERS)}")
    first, last = time_range(since, until)
    devices = set(device or ())
    with replacing(file) as draft, Reader(kafka, [getattr(kafka.topics, kind)]) as reader:
        chosen = (
            message
            for message in reader.to_end()
            if (not devices or message.device in devices)
            and message.end > first
            and message.start < last
        )
        count = export(chosen, kind, suffix, draft)
    if reader.unreadable:
        warn(f"{reader.unreadable:,} messages on the topic are not {kind}, and were left out")
    out.print(printable(f"Wrote {count:,} {kind} to {file}."), soft_wrap=True)
