"""The addresses that a phone is given."""

from typing import NamedTuple
from urllib.parse import quote, urlsplit

from actistream.errors import InputError


class Links(NamedTuple):
    """`page` is for a browser, and `push` is for Sensor Logger."""

    page: str
    push: str


def links(gateway_url: str, token: str) -> Links:
    """The page's token is in the fragment, which a browser sends to no server."""
    base = gateway_url.rstrip("/")
    return Links(f"{base}/#token={token}", f"{base}/v1/sensor-logger?token={token}")


def phyphox_link(gateway_url: str, token: str) -> str:
    """Where phyphox loads the device's experiment. It says where that is to push, proxy or not."""
    base = gateway_url.rstrip("/")
    return f"{base}/v1/phyphox?token={token}&gateway={quote(base, safe=':/')}"


def gateway_host(url: str) -> str:
    """The host in a gateway's address. Anything but a plain address is refused."""
    try:
        parts = urlsplit(url)
        plain = url.isprintable() and not (parts.query or parts.fragment)
        if parts.scheme in ("http", "https") and parts.hostname and plain and len(url) < 1000:
            return parts.hostname
    except ValueError:
        pass
    raise InputError(f"--url must be like https://192.168.1.20:8080, not {url!r}")
