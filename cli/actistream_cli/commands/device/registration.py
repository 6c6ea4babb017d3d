"""`actistream device add`, `revoke` and `forget`."""

import json
from typing import Annotated
from urllib.parse import urlsplit

import segno

from actistream.errors import InputError
from actistream_cli.commands.device.options import AsJson, Name, RegistryPath
from actistream_cli.options.base import option
from actistream_cli.options.kafka import with_kafka
from actistream_services.gateway.forget import forget_device
from actistream_services.gateway.links import links
from actistream_services.gateway.registry import Platform, Registry
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.terminal import printable
from actistream_services.web.server import is_loopback


def add(
    name: Name,
    url: Annotated[
        str, option("url", "The gateway's address, as the phone will reach it.")
    ] = "http://127.0.0.1:8080",
    platform: Annotated[
        Platform,
        option("platform", "For Sensor Logger, which sends other signs and units from an iPhone."),
    ] = Platform.ANDROID,
    registry: RegistryPath = None,
    as_json: AsJson = False,
) -> None:
    """Register a device, and print its links and a QR code. The token is shown only now."""
    host = _host_of(url)
    token = Registry(registry).add(name, platform)
    page, push = links(url, token)
    if as_json:
        print(json.dumps({"device": name, "token": token, "page_url": page, "push_url": push}))
        return
    print(f"Added {printable(name)}. Scan this to open its phone page:\n")
    segno.make(page, micro=False).terminal(compact=True, border=2)
    print(f"\nPhone page: {page}\nPush URL:   {push}\nToken:      {token}\n")
    print(f"The push URL is for Sensor Logger, with --platform {platform}.")
    print("Keep these private. The token is not stored, and cannot be shown again.")
    if is_loopback(host):
        print("Only this machine can reach that address. For a phone, give the gateway's --url.")
    elif page.startswith("http:"):
        print("A phone's browser gives motion only to an https page. Sensor Logger can use http.")


def revoke(name: Name, registry: RegistryPath = None) -> None:
    """Void a device's token. Running gateways refuse it from the next request."""
    Registry(registry).revoke(name)
    print(f"Revoked {printable(name)}. What was learned stays until `actistream device forget`.")


@with_kafka
def forget(name: Name, registry: RegistryPath = None, *, kafka: KafkaSettings) -> None:
    """Remove a device, and have the workers erase all that they learned about its wearer."""
    if forget_device(name, Registry(registry), kafka):
        print(f"Removed {printable(name)} and its token from the registry.")
    else:
        print(f"{printable(name)} was not in the registry. If it sends again, it starts afresh.")
    print(
        "Its worker erases its state, learner and scores on reading the request, and the live\n"
        "page drops it. Older snapshots go when Kafka compacts the state topic.\n"
        "Not erased: its samples, tags, results and rejects in the topics, which stay until their\n"
        "retention ends, and anything exported or backed up."
    )


def _host_of(url: str) -> str:
    try:
        parts = urlsplit(url)
        plain = url.isprintable() and not (parts.query or parts.fragment)
        if parts.scheme in ("http", "https") and parts.hostname and plain and len(url) < 1000:
            return parts.hostname
    except ValueError:
        pass
    raise InputError(f"--url must be like https://192.168.1.20:8080, not {url!r}")
