"""Where the cluster is and how to sign in, for every client that we run."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from actistream.errors import InputError
from actistream_schemas import Topics

_PROTOCOLS = ("PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL")
_MECHANISMS = ("PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512")
# A frozen broker keeps its connections open, so only a time-out sends a client to another.
_TIMEOUTS_MS = {
    "socket.timeout.ms": 5000,
    "socket.connection.setup.timeout.ms": 5000,
    "topic.metadata.refresh.interval.ms": 5000,
    "metadata.max.age.ms": 900_000,
}


@dataclass(frozen=True)
class KafkaSettings:
    broker: str = "127.0.0.1:9092"
    topic_prefix: str = "actistream"
    security_protocol: str = "PLAINTEXT"
    sasl_mechanism: str = "PLAIN"
    sasl_username: str | None = None
    sasl_password: str | None = field(default=None, repr=False)
    tls_ca: Path | None = None
    tls_cert: Path | None = None
    tls_key: Path | None = None

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[\w.-]{0,200}", self.topic_prefix, re.ASCII):
            raise InputError("--topic-prefix takes up to 200 letters, digits, '.', '_' and '-'")
        if self.security_protocol.upper() not in _PROTOCOLS:
            raise InputError(f"--security-protocol must be one of {', '.join(_PROTOCOLS)}")
        self._check_sasl()
        self._check_tls()

    @property
    def topics(self) -> Topics:
        return Topics(self.topic_prefix)

    @property
    def worker_group(self) -> str:
        """The workers' consumer group, and the start of their transactional ids."""
        return f"{self.topic_prefix}.workers"

    def client_config(self) -> dict[str, Any]:
        """The settings for any confluent-kafka client. It logs nothing: errors are raised."""
        config = {
            "log_level": 0,
            **_TIMEOUTS_MS,
            "bootstrap.servers": self.broker,
            "security.protocol": self.security_protocol,
            "sasl.mechanism": self.sasl_mechanism.upper() if self.sasl_username else None,
            "sasl.username": self.sasl_username,
            "sasl.password": self.sasl_password,
            "ssl.ca.location": self.tls_ca,
            "ssl.certificate.location": self.tls_cert,
            "ssl.key.location": self.tls_key,
        }
        return {name: str(value) for name, value in config.items() if value is not None}

    def producer_config(self) -> dict[str, Any]:
        """A producer that keeps order, and partitions keys as Faust and Java clients do."""
        return self.client_config() | {"partitioner": "murmur2_random", "enable.idempotence": True}

    def _check_sasl(self) -> None:
        if self.sasl_mechanism.upper() not in _MECHANISMS:
            raise InputError(f"--sasl-mechanism must be one of {', '.join(_MECHANISMS)}")
        login = self.sasl_username, self.sasl_password
        if not self.security_protocol.upper().startswith("SASL"):
            if any(login):
                raise InputError(
                    "a SASL login needs --security-protocol SASL_SSL or SASL_PLAINTEXT"
                )
        elif not all(login):
            raise InputError("SASL needs --sasl-username and ACTISTREAM_SASL_PASSWORD")

    def _check_tls(self) -> None:
        """A certificate that went unused would leave its owner believing in an encrypted link."""
        files = {"--tls-ca": self.tls_ca, "--tls-cert": self.tls_cert, "--tls-key": self.tls_key}
        for flag, path in files.items():
            if path and not self.security_protocol.upper().endswith("SSL"):
                raise InputError(f"{flag} needs --security-protocol SSL or SASL_SSL")
            if path and not Path(path).is_file():
                raise InputError(f"{flag} names no file: {path}")
        if bool(self.tls_cert) != bool(self.tls_key):
            raise InputError("give both --tls-cert and --tls-key, or neither")
