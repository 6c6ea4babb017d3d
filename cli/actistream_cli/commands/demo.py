"""`actistream demo`."""

import math
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

import typer

from actistream.errors import InputError
from actistream.stages import Settings, StageFactory
from actistream_cli.demo.board import Board, without_accuracy
from actistream_cli.demo.over_kafka import GatewayLink
from actistream_cli.demo.plan import Plan
from actistream_cli.demo.run import follow, start
from actistream_cli.demo.view import showing
from actistream_cli.options.base import option, option_group
from actistream_cli.options.kafka import KAFKA_FLAGS
from actistream_cli.options.pipeline import with_settings
from actistream_cli.options.read import with_read_options
from actistream_cli.output.json_line import result_line
from actistream_cli.output.results import print_results
from actistream_cli.reading import read_fleet
from actistream_cli.supervisor.signals import Interrupted, cleaning_up
from actistream_replay.fleet import simulated_fleet
from actistream_replay.producer import Playback
from actistream_replay.readers import ReadOptions
from actistream_replay.recording import Recording
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.terminal import err, out, printable, warn

_SPEED = 5
_SIMULATED_DEVICES = 6
_SIMULATED_S = 300


@dataclass(frozen=True)
class _Cluster(KafkaSettings):
    broker: str = ""
    topic_prefix: str = ""


_CLUSTER_FLAGS = KAFKA_FLAGS | {
    "broker": "Use this cluster, as host:port, and start no Kafka.",
    "topic-prefix": "Use these topics, and keep them. Otherwise the demo removes what it made.",
}
_GATEWAY_FLAGS = {
    "host": "The gateway's address. 0.0.0.0 lets real phones in.",
    "https-cert": "PEM file of the gateway's certificate, which a phone's browser insists on.",
    "https-key": "PEM file of the certificate's key.",
}
_SPEED_HELP = f"Times faster than real time; 0 is flat out. {_SPEED}, or 0 with --once."


@option_group("kafka", _Cluster, "Kafka", _CLUSTER_FLAGS)
@option_group("gateway", GatewayLink, "Gateway", _GATEWAY_FLAGS)
@with_read_options
@with_settings
def command(
    kafka: KafkaSettings,
    gateway: GatewayLink,
    settings: Settings,
    reading: ReadOptions,
    files: Annotated[
        list[Path] | None,
        typer.Argument(help="Files, folders or zips of recordings. With none, simulated phones."),
    ] = None,
    once: Annotated[bool, option("once", "Play to the end, print the results and stop.")] = False,
    as_json: Annotated[
        bool, option("json", "Print one line of JSON for each device. Implies --once.")
    ] = False,
    speed: Annotated[float | None, option("speed", _SPEED_HELP, min=0)] = None,
    devices: Annotated[
        int | None, option("devices", "Fan the recordings out to this many devices.", min=1)
    ] = None,
    learn_from_tags: Annotated[
        bool, option("learn-from-tags", "Let each tag teach, once it has been scored.")
    ] = False,
) -> None:
    """Run Kafka, a worker, a replay, the gateway and the live page, and watch the results."""
    once = once or as_json
    if speed is None:
        speed = 0 if once else _SPEED
    if math.isnan(speed):
        raise InputError("--speed must be a number")
    StageFactory(settings)  # A mistake in them should not wait for Kafka to start.
    # Simulated phones go on for ever, unless flat out, which would fill the disk.
    playback = Playback(
        speed or math.inf, learn_from_tags, loop=bool(speed) and not (files or once)
    )
    plan = Plan(_fleet(files, reading, devices, once=once), playback, settings, once)
    board = Board(plan)
    try:
        with cleaning_up() as stack:
            transport = start(stack, plan, kafka, gateway, _say, warn)
            with showing(board, err if once else out) as show:
                results = follow(plan, transport, board, show)
    except Interrupted as interrupted:
        _say("Stopped everything that the demo started.")
        raise typer.Exit(interrupted.exit_code if once else 0) from None
    for device, played in plan.fleet.items():
        recording = replace(played, name=device) if devices else played
        if plan.simulated:
            results[device].scores = without_accuracy(results[device].scores)
        if as_json:
            print(result_line(recording, results[device], transport.name))
        else:
            print_results(recording, results[device])


def _fleet(
    files: list[Path] | None, reading: ReadOptions, devices: int | None, *, once: bool
) -> dict[str, Recording]:
    if not files:
        start_s = 0 if once else int(time.time())
        return simulated_fleet(devices or _SIMULATED_DEVICES, _SIMULATED_S, start_s)
    # With --once, the warnings come with the results.
    return read_fleet(files, reading, devices, warnings=not once)


def _say(text: str) -> None:
    err.print(printable(text), style="dim", soft_wrap=True)
