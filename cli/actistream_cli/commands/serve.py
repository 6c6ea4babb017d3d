"""`actistream serve`."""

import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from actistream.stages import Settings, StageFactory
from actistream.summary import time_zone
from actistream_cli.data_dir import DataDir
from actistream_cli.options.base import option, option_group
from actistream_cli.options.history import DatabaseLocation, DefaultZone
from actistream_cli.options.kafka import KAFKA_FLAGS
from actistream_cli.options.pipeline import with_settings
from actistream_cli.serve.plan import Network, ServerPlan, Storage
from actistream_cli.serve.run import StudyServer
from actistream_cli.supervisor.signals import Interrupted, cleaning_up
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.terminal import printable
from actistream_services.worker.options import WorkerOptions


@dataclass(frozen=True)
class _OptionalCluster(KafkaSettings):
    broker: str = ""


_CLUSTER_FLAGS = KAFKA_FLAGS | {"broker": "Use this cluster, as host:port, and start no Kafka."}
_NETWORK_FLAGS = {
    "host": "The gateway's address. 0.0.0.0 lets phones in.",
    "port": "The gateway's port. For any of the ports, 0 takes a free one.",
    "url": "The gateway as phones reach it, for their QR codes.",
    "https-cert": "PEM file of the certificate, which a phone's browser insists on.",
    "https-key": "PEM file of the certificate's key.",
    "live-host": "The live page's address. Off loopback it needs --operator-token.",
    "live-port": "The live page's port.",
    "operator-token": "What a viewer must give. Prefer the variable: others can see a flag.",
    "metrics-host": "The address of the worker's /metrics, /healthz and /readyz.",
    "metrics-port": "Their port.",
}
_STORAGE_FLAGS = {
    "retention-days": "How long Kafka keeps samples and results. The history keeps them for good.",
    "max-kafka-gb": "Kafka drops its oldest messages beyond this. Half the free space by default.",
    "min-free-gb": "With less space on the disk, the gateway stops until there is room.",
    "fsync/--no-fsync": "Acknowledge only what is on the disk, so that a power cut loses nothing.",
    "kafka-port": "The port of its own Kafka, on loopback. By default the one it had before.",
}


@option_group("kafka", _OptionalCluster, "Kafka", _CLUSTER_FLAGS)
@option_group("storage", Storage, "Storage", _STORAGE_FLAGS)
@option_group("network", Network, "Network", _NETWORK_FLAGS)
@with_settings
def command(
    data_dir: Annotated[Path, option("data-dir", "The folder that holds everything.")],
    kafka: KafkaSettings,
    network: Network,
    storage: Storage,
    settings: Settings,
    database: DatabaseLocation = None,
    default_time_zone: DefaultZone = "UTC",
    silence_s: Annotated[
        float, option("silence-s", "Close a device's episode after this long without data.", min=1)
    ] = WorkerOptions.silence_s,
) -> None:
    """Run Kafka, a worker, the gateway, the history and the live page, until a signal comes.

    A part that dies is started again. Other commands find this server by --data-dir.
    """
    StageFactory(settings)  # A mistake in them should not wait for Kafka to start.
    time_zone(default_time_zone)
    plan = ServerPlan(kafka, network, storage, settings, database, default_time_zone, silence_s)
    try:
        with cleaning_up() as stack:
            StudyServer(stack, DataDir(data_dir), _say, _warn).run(plan)
    except Interrupted:
        _say("Stopped.")


def _say(text: str) -> None:
    with suppress(OSError):  # A closed terminal or a full disk must not end the server.
        print(printable(text), flush=True)


def _warn(text: str) -> None:
    with suppress(OSError):
        print(f"warning: {printable(text, keep_lines=True)}", file=sys.stderr, flush=True)
