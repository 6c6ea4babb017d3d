"""`actistream grow`."""

from typing import Annotated

import typer

from actistream_cli.options.kafka import with_kafka
from actistream_cli.output.progress import logged_progress
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.terminal import out
from actistream_services.worker.grow import grow


@with_kafka
def command(
    kafka: KafkaSettings,
    partitions: Annotated[
        int, typer.Option("--partitions", help="The new count of every topic.", min=1, max=10_000)
    ],
) -> None:
    """Move a fleet to more partitions, with every wearer's state and seq.

    Stop the workers first, with SIGTERM or Ctrl-C. If this is interrupted, run it again.
    """
    with logged_progress() as advance:
        grown = grow(kafka, partitions, advance)
    if grown.before == partitions:
        out.print(f"The fleet is on {partitions} partitions already.")
    else:
        out.print(
            f"The fleet has gone from {grown.before} to {partitions} partitions. Devices moved: "
            f"{grown.devices:,}. Unread messages copied: {grown.messages:,}. Start the workers."
        )
