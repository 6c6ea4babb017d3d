"""`actistream gateway`: the HTTP door for phones."""

from contextlib import suppress

from actistream_cli.commands.device.options import RegistryPath
from actistream_cli.options.kafka import with_kafka
from actistream_cli.options.server import with_address
from actistream_services.gateway.app import create_app
from actistream_services.gateway.connection import Connection
from actistream_services.gateway.registry import Registry
from actistream_services.kafka.admin import UnreachableError, ensure_topics
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.terminal import warn
from actistream_services.web.server import Address, Server


@with_kafka
@with_address(8080)
def command(registry: RegistryPath = None, *, address: Address, kafka: KafkaSettings) -> None:
    """Take samples and tags from phones over HTTP, and serve the phone page."""
    server = Server(address)
    known = Registry(registry)
    if not known.devices():
        warn(f"{known.path} holds no devices yet. `actistream device add NAME` registers one.")
    if address.in_clear:
        warn("without --https-cert, tokens and samples cross the network unencrypted")
    # Unfit topics stop it now. An outage does not: phones are told to come back.
    with suppress(UnreachableError):
        ensure_topics(kafka)
    app = create_app(kafka, known)
    print(f"The gateway is at {server.url}", flush=True)
    server.run(app, Connection)
