"""What a server is asked to do, checked before anything starts."""

import math
import socket
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from actistream.errors import InputError
from actistream.stages import Settings
from actistream_cli.supervisor.service import url_of
from actistream_services.children import LOOPBACK
from actistream_services.gateway.links import gateway_host
from actistream_services.kafka.layout import DEFAULT_RETENTION_DAYS
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.live.access import Access
from actistream_services.web.server import Address, check_certificate, is_loopback


@dataclass(frozen=True)
class Network:
    """Where the parts listen. The fields are `serve`'s flags."""

    host: str = LOOPBACK
    port: int = 8080
    url: str | None = None
    https_cert: Path | None = None
    https_key: Path | None = None
    live_host: str = LOOPBACK
    live_port: int = 8090
    operator_token: str | None = None
    metrics_host: str = LOOPBACK
    metrics_port: int = 9464

    def __post_init__(self) -> None:
        Access(self.live_host, self.operator_token)
        check_certificate(Address(self.host, self.port, self.https_cert, self.https_key))
        if self.url:
            gateway_host(self.url)

    def listeners(self) -> dict[str, dict[str, Any]]:
        """Each service's address options, with a free port in place of 0. A busy port fails."""
        https = {"https_cert": self.https_cert, "https_key": self.https_key}
        live: dict[str, Any] = {"operator_token": self.operator_token}
        live |= {} if is_loopback(self.live_host) else https
        wanted: dict[str, tuple[str, str, int, dict[str, Any]]] = {
            "gateway": ("--port", self.host, self.port, https),
            "live": ("--live-port", self.live_host, self.live_port, live),
            "worker": ("--metrics-port", self.metrics_host, self.metrics_port, {}),
        }
        held: list[socket.socket] = []
        options = {}
        try:
            for name, (flag, host, port, more) in wanted.items():
                held.append(_listening(flag, host, port))
                options[name] = {"host": host, "port": held[-1].getsockname()[1], **more}
        finally:
            for probe in held:
                probe.close()
        return options

    def phones_url(self, port: int) -> str:
        """The gateway's address for QR codes."""
        host = socket.gethostname() if self.host in ("0.0.0.0", "::") else self.host
        return self.url or url_of(host, port, https=bool(self.https_cert))


@dataclass(frozen=True)
class Storage:
    """How much is kept, and how safely. The fields are `serve`'s flags."""

    retention_days: float = DEFAULT_RETENTION_DAYS
    max_kafka_gb: float | None = None
    min_free_gb: float = 0.5
    fsync: bool = True
    kafka_port: int | None = None

    def __post_init__(self) -> None:
        ranges = {
            "retention_days": (0.01, 100_000),
            "max_kafka_gb": (1, 10**6),
            "min_free_gb": (0, math.inf),
            "kafka_port": (1, 65535),
        }
        for name, (low, high) in ranges.items():
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                raise InputError(f"--{name.replace('_', '-')} must be from {low:g} to {high:g}")


@dataclass(frozen=True)
class ServerPlan:
    """All of `serve`'s options. With no `kafka.broker`, it runs a broker of its own."""

    kafka: KafkaSettings
    network: Network
    storage: Storage
    settings: Settings
    database: str | None
    default_time_zone: str
    silence_s: float

    @property
    def pipeline(self) -> dict[str, Any]:
        """The settings as options, which mean the same from any working folder."""
        model = Path(self.settings.model)
        return asdict(self.settings) | ({"model": model.absolute()} if model.is_file() else {})


def _listening(flag: str, host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        cause = getattr(error, "strerror", None) or "there is no such port"
        raise InputError(
            f"cannot listen on {host}, port {port}: {cause}. Choose another {flag}."
        ) from None
