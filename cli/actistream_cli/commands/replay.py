"""`actistream replay`."""

import math
import signal
import time
from pathlib import Path
from threading import Event
from typing import Annotated

import typer

from actistream.errors import InputError
from actistream_cli.options.base import option
from actistream_cli.options.kafka import with_kafka
from actistream_cli.options.read import with_read_options
from actistream_cli.output.progress import progress_bar
from actistream_cli.reading import read_fleet
from actistream_replay.fleet import simulated_fleet
from actistream_replay.producer import Playback, replay
from actistream_replay.readers import ReadOptions
from actistream_services.kafka.admin import ensure_topics, explained
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.terminal import out

_SIMULATED_DEVICES = 8


@with_kafka
@with_read_options
def command(
    kafka: KafkaSettings,
    reading: ReadOptions,
    files: Annotated[
        list[Path] | None,
        typer.Argument(help="Files, folders or zips of recordings. With none, simulated phones."),
    ] = None,
    speed: Annotated[
        float, option("speed", "Times faster than real time; 0 is flat out.", min=0)
    ] = 1,
    devices: Annotated[
        int | None, option("devices", "Fan the recordings out to this many devices.", min=1)
    ] = None,
    learn_from_tags: Annotated[
        bool, option("learn-from-tags", "Let each tag teach, once it has been scored.")
    ] = False,
    loop: Annotated[bool, option("loop", "Go on until stopped, with clocks running on.")] = False,
    duration_s: Annotated[float, option("duration-s", "Length of a simulated recording.")] = 600,
) -> None:
    """Publish recordings with their tags to Kafka, each as a device."""
    if math.isnan(speed):
        raise InputError("--speed must be a number")
    ensure_topics(kafka)
    if files:
        fleet = read_fleet(files, reading, devices)
    else:
        fleet = simulated_fleet(devices or _SIMULATED_DEVICES, duration_s, int(time.time()))
    title = f"{len(fleet):,} {'' if files else 'simulated '}device{'s' * (len(fleet) != 1)}"
    with progress_bar() as advance, explained(kafka, "write"):
        samples = replay(
            fleet,
            kafka.producer_config(),
            kafka.topics.samples,
            Playback(speed or math.inf, learn_from_tags, loop),
            lambda done, total: advance(
                f"Replaying {title}", done % total if loop else done, total
            ),
            _stop_on_signal(),
        )
    out.print(f"Kafka has {samples:,} samples from {title}.")


def _stop_on_signal() -> Event:
    """The first Ctrl-C or SIGTERM ends the recordings properly, and a second ends the process."""
    stop = Event()

    def handle(number: int, _: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        stop.set()

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handle)
    return stop
