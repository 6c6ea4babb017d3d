"""`actistream replay`."""

import math
import signal
import time
from pathlib import Path
from tempfile import TemporaryFile
from threading import Event
from typing import Annotated

import typer

from actistream.errors import InputError
from actistream_cli.options.base import option
from actistream_cli.options.kafka import with_kafka
from actistream_cli.options.read import with_read_options
from actistream_cli.playing import play_in_turn, play_with_bar, spooled_fleet
from actistream_replay.fleet import simulated_fleet
from actistream_replay.producer import Playback, Player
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
    playback, stop = Playback(speed or math.inf, learn_from_tags, loop), Event()
    with explained(kafka, "write"), TemporaryFile() as spool:
        player = Player(kafka.producer_config(), kafka.topics.samples, playback, stop)
        if files and not (speed or loop or devices):
            _stop_on_signal(stop)
            counts = list(play_in_turn(player, files, reading, stop))
            count, samples = len(counts), sum(counts)
        else:
            fleet = (
                spooled_fleet(files, reading, playback, devices, spool)
                if files
                else simulated_fleet(devices or _SIMULATED_DEVICES, duration_s, int(time.time()))
            )
            _stop_on_signal(stop)
            count, title = len(fleet), f"Replaying {_devices(len(fleet), files)}"
            samples = play_with_bar(player, fleet, title)
    out.print(f"Kafka has {samples:,} samples from {_devices(count, files)}.")


def _devices(count: int, files: list[Path] | None) -> str:
    return f"{count:,} {'' if files else 'simulated '}device{'s' * (count != 1)}"


def _stop_on_signal(stop: Event) -> None:
    """The first Ctrl-C or SIGTERM ends the recordings properly, and a second ends the process."""

    def handle(number: int, _: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        stop.set()

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handle)
