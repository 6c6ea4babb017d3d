"""Running an application over HTTP or HTTPS."""

import asyncio
import gc
import ipaddress
import logging
import socket
import ssl
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import uvicorn
from starlette.types import ASGIApp

from actistream.errors import InputError

_OPEN_FILES = 65_536
_ALLOCATIONS_PER_COLLECTION = 50_000


def is_loopback(host: str) -> bool:
    """Whether a name or address can only mean this machine."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


@dataclass(frozen=True)
class Address:
    """Where to listen, and the certificate that makes it HTTPS."""

    host: str
    port: int
    cert: Path | None = None
    key: Path | None = None

    @property
    def in_clear(self) -> bool:
        """Whether what it serves would cross a network unencrypted."""
        return self.cert is None and not is_loopback(self.host)


class Server:
    """Claims its address when made, so that a taken port or a bad certificate shows at once."""

    def __init__(self, address: Address) -> None:
        check_certificate(address)
        if not 0 <= address.port <= 65535:
            raise InputError(f"--port must be from 0 to 65535, not {address.port}")
        self._address = address
        ipv6 = ":" in address.host
        try:
            self._socket = socket.create_server(
                (address.host, address.port), family=socket.AF_INET6 if ipv6 else socket.AF_INET
            )
        except OSError as error:
            raise InputError(
                f"cannot listen on {address.host}, port {address.port}: {error.strerror}. "
                "Choose another --host or --port."
            ) from error
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        host = f"[{address.host}]" if ipv6 else address.host
        self.url = f"{'https' if address.cert else 'http'}://{host}:{self._socket.getsockname()[1]}"

    def run(self, app: ASGIApp, protocol: type[asyncio.Protocol] | None = None) -> None:
        """Serve until SIGINT or SIGTERM. A `protocol` takes the place of uvicorn's for HTTP."""
        allow_many_connections()
        logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
        config = uvicorn.Config(
            app,
            http=protocol or "auto",
            ssl_certfile=self._address.cert,
            ssl_keyfile=self._address.key,
            # Both would log request lines, which may hold tokens.
            access_log=False,
            ws="none",
            log_level="warning",
            lifespan="on",
            proxy_headers=False,
            server_header=False,
            timeout_keep_alive=30,
            timeout_graceful_shutdown=8,
        )
        # With many requests in flight, the collector's defaults take a third of the processor.
        gc.freeze()
        gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
        uvicorn.Server(config).run([self._socket])


def allow_many_connections() -> None:
    """Each phone holds a connection open, and the usual limit is 1,024 open files or fewer."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(hard, _OPEN_FILES)
        if 0 <= soft < wanted:
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def check_certificate(address: Address) -> None:
    """Raise unless the address has no certificate, or one that can be served."""
    if address.cert is None:
        if address.key is not None:
            raise InputError("--https-key needs --https-cert")
        return
    try:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(address.cert, address.key, password="")
    except OSError as error:
        raise InputError(
            f"cannot serve HTTPS with {address.cert}: {error.strerror}. --https-cert and "
            "--https-key must name a PEM certificate and its unencrypted key."
        ) from error
