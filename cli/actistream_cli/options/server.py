"""The options of the commands that serve pages."""

from collections.abc import Callable
from pathlib import Path

from actistream_cli.options.base import Command, option_group
from actistream_services.web.server import Address


def with_address(default_port: int) -> Callable[[Command], Command]:
    def build(
        host: str = "127.0.0.1",
        port: int = default_port,
        https_cert: Path | None = None,
        https_key: Path | None = None,
    ) -> Address:
        return Address(host, port, https_cert, https_key)

    flags = {
        "host": "The address to listen on. 0.0.0.0 lets other machines in.",
        "port": "The port to listen on. 0 takes any free one.",
        "https-cert": "PEM file of the certificate. With it, the server speaks HTTPS.",
        "https-key": "PEM file of the certificate's key.",
    }
    return option_group("address", build, "Server", flags)
