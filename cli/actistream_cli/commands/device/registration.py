"""`actistream device add`, `time-zone`, `revoke` and `forget`."""

import json
import time
from typing import Annotated

import segno
import typer

from actistream_cli.commands.device.options import (
    DEFAULT_URL,
    AsJson,
    DevicePlatform,
    DeviceZone,
    GatewayUrl,
    Name,
    RegistryPath,
)
from actistream_cli.options.data_dir import with_data_dir
from actistream_cli.options.history import DatabaseLocation, database_at
from actistream_cli.options.kafka import with_kafka
from actistream_services.gateway.forget import forget_device
from actistream_services.gateway.links import gateway_host, links, phyphox_link
from actistream_services.gateway.registry import NewDevice, Platform, Registry
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.terminal import printable
from actistream_services.web.server import is_loopback


@with_data_dir
def add(
    name: Name,
    url: GatewayUrl = DEFAULT_URL,
    platform: DevicePlatform = Platform.ANDROID,
    time_zone: DeviceZone = None,
    phyphox: Annotated[
        bool, typer.Option("--phyphox", help="Make the QR code one for the phyphox app.")
    ] = False,
    registry: RegistryPath = None,
    as_json: AsJson = False,
) -> None:
    """Register a device, and print its links and a QR code. The token is shown only now."""
    gateway_host(url)
    with Registry(registry).adding([NewDevice(name, platform, time_zone)]) as tokens:
        token = tokens[name]
    page, push = links(url, token)
    if as_json:
        print(credentials_line(name, token, url))
        return
    purpose = "in phyphox, to load its experiment" if phyphox else "to open its phone page"
    print(f"Added {printable(name)}. Scan this {purpose}:\n")
    scanned = phyphox_link(url, token) if phyphox else page
    segno.make(scanned, micro=False).terminal(compact=True, border=2)
    print(f"\nPhone page: {page}\nPush URL:   {push}\nToken:      {token}\n")
    print(f"The push URL is for Sensor Logger, with --platform {platform}.")
    print("Keep these private. The token is not stored, and cannot be shown again.")
    if caveat := url_caveat(url):
        print(caveat)


def credentials_line(name: str, token: str, url: str) -> str:
    """A new device's token and links, as a line of JSON."""
    given = links(url, token)
    fields = {"device": name, "token": token, "page_url": given.page, "push_url": given.push}
    return json.dumps(fields | {"phyphox_url": phyphox_link(url, token)})


def url_caveat(url: str) -> str | None:
    """Why a phone might not be able to use this address of the gateway."""
    if is_loopback(gateway_host(url)):
        return "Only this machine can reach that address. For a phone, give the gateway's --url."
    if url.startswith("http:"):
        return "A phone's browser gives motion only to an https page. Sensor Logger can use http."
    return None


@with_data_dir
def set_time_zone(
    name: Name,
    zone: Annotated[
        str | None, typer.Argument(help="Such as Europe/Oslo. With none, it has the default again.")
    ] = None,
    registry: RegistryPath = None,
) -> None:
    """Set the time zone in which a device's days are summed, the past ones too."""
    Registry(registry).set_time_zone(name, zone)
    print(f"The days of {printable(name)} are those of {zone or 'the default time zone'}.")


@with_data_dir
def revoke(name: Name, registry: RegistryPath = None) -> None:
    """Void a device's token. Running gateways refuse it from the next request."""
    Registry(registry).revoke(name)
    print(f"Revoked {printable(name)}. What was learned stays until `actistream device forget`.")


@with_kafka
def forget(
    name: Name,
    registry: RegistryPath = None,
    database: DatabaseLocation = None,
    *,
    kafka: KafkaSettings,
) -> None:
    """Remove a device, and erase its wearer from the workers, history, live page and exports."""
    if forget_device(name, Registry(registry), kafka):
        print(f"Removed {printable(name)} and its token from the registry.")
    else:
        print(f"{printable(name)} was not in the registry. If it sends again, it starts afresh.")
    if database:
        from actistream_services.history.writer import erase_now

        with database_at(database) as opened:
            erase_now(opened, name, time.time())
    print(
        "The history, the live page and new exports drop it. Its worker erases its state, learner\n"
        "and scores on reading the request, and older snapshots go when Kafka compacts them.\n"
        "Not erased: its samples, tags, results and rejects in the topics, which stay until their\n"
        "retention ends, and anything exported or backed up."
    )
