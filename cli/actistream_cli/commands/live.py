"""`actistream live`: the page of the fleet."""

from functools import partial
from typing import Annotated

from actistream.summary import time_zone
from actistream_cli.commands.device.options import RegistryPath
from actistream_cli.options.base import option
from actistream_cli.options.history import DatabaseLocation, DefaultZone
from actistream_cli.options.kafka import with_kafka
from actistream_cli.options.server import with_address
from actistream_services.gateway.registry import Registry
from actistream_services.history.database import Database
from actistream_services.history.queries import History
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.live.access import Access
from actistream_services.live.app import create_app
from actistream_services.terminal import warn
from actistream_services.web.server import Address, Server

_DATABASE_WAIT_S = 3


@with_kafka
@with_address(8090)
def command(
    operator_token: Annotated[
        str | None,
        option(
            "operator-token",
            "What a viewer must give. Needed off loopback. Prefer the variable: others can see a "
            "flag.",
        ),
    ] = None,
    history_s: Annotated[
        int, option("history-s", "How far back to read the topics on starting.", min=0)
    ] = 600,
    database: DatabaseLocation = None,
    default_time_zone: DefaultZone = "UTC",
    registry: RegistryPath = None,
    *,
    address: Address,
    kafka: KafkaSettings,
) -> None:
    """Serve the live page: each phone's activity, signal, health and scores, and its past days."""
    access = Access(address.host, operator_token)
    zones = partial(Registry(registry).zones, time_zone(default_time_zone))
    history = History(Database(database, _DATABASE_WAIT_S)) if database else None
    server = Server(address)
    if address.in_clear:
        warn("without --https-cert, the token and the fleet cross the network unencrypted")
    app = create_app(kafka, access, history_s, history, zones)
    print(f"The live page is at {server.url}", flush=True)
    server.run(app)
