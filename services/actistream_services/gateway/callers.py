"""Who is calling, and the little that the gateway remembers about each caller."""

import asyncio
import logging
import math
import time

from fastapi import HTTPException

from actistream.errors import StateError
from actistream_schemas import ActivityMessage
from actistream_services.gateway import limits
from actistream_services.gateway.registry import RegisteredDevice, Registry, token_hash
from actistream_services.gateway.router import Call
from actistream_services.gateway.sensor_logger import SensorLogger
from actistream_services.gateway.warnings import Warnings

REMEMBERED_MESSAGES = 4096
ACTIVITY_KEPT_S = 30

log = logging.getLogger(__name__)


class Written:
    """Digests of the last messages that Kafka acknowledged, so that a resend is not written.

    It only spares Kafka the bytes: a worker counts each second once, however it is sent.
    """

    _DIGEST_BYTES = 8

    def __init__(self) -> None:
        self._digests = bytearray()
        self._latest_start = -math.inf

    def fresh(self, messages: list[bytes], start: float) -> list[bytes]:
        """Those that were not written, of a batch whose first sample is at `start` seconds."""
        if start > self._latest_start:
            self._latest_start = start
            return messages
        return [message for message in messages if self._digest(message) not in self._digests]

    def add(self, message: bytes) -> None:
        self._digests += self._digest(message)
        del self._digests[: -REMEMBERED_MESSAGES * self._DIGEST_BYTES]

    def _digest(self, message: bytes) -> bytes:
        return hash(message).to_bytes(self._DIGEST_BYTES, signed=True)


class Caller:
    """The holder of one token. A new token for the same name starts afresh."""

    def __init__(self, device: RegisteredDevice) -> None:
        self.device = device
        self.requests = limits.Allowance(limits.REQUESTS_PER_S, limits.REQUEST_BURST)
        self.live_bytes = limits.Allowance(limits.BYTES_PER_S, limits.BYTE_BURST)
        self.backlog_bytes = limits.Allowance(limits.BYTES_PER_S, limits.BYTE_BURST)
        self.long_body = asyncio.Lock()
        self.written = Written()
        self.warnings = Warnings()
        self.sensor_logger = SensorLogger(device.platform)
        self._activity: tuple[ActivityMessage | None, float] = (None, 0.0)

    @property
    def activity(self) -> ActivityMessage | None:
        """The newest message about it on the activities topic, unless that is stale."""
        message, at = self._activity
        return message if time.monotonic() - at < ACTIVITY_KEPT_S else None

    def note_activity(self, message: ActivityMessage) -> None:
        """An activity of a backlog does not take the place of a live one."""
        if (held := self.activity) is None or message.end >= held.end:
            self._activity = (message, time.monotonic())


def header_token(call: Call) -> str:
    """The token in `Authorization`, with or without `Bearer`."""
    return b"".join(call.headers.get(b"authorization", b"").split()[-1:]).decode("latin-1")


class Callers:
    """Follows the registry, so that an addition or a revocation holds from the next request."""

    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._by_hash: dict[str, Caller] = {}
        self._by_name: dict[str, Caller] = {}
        self._stamp: tuple[int, ...] | None = None
        self._complaint = ""
        self._current = False
        self._refresh()

    def admit(self, call: Call) -> Caller:
        """The caller, if its token is good and it is within its allowance."""
        phone = self.identify(call)
        phone.requests.require()
        phone.live_bytes.require()
        phone.requests.spend(1)
        return phone

    def identify(self, call: Call) -> Caller:
        if not self._current:
            self._look_again()
        if phone := self._by_hash.get(token_hash(header_token(call))):
            return phone
        if phone := self._by_hash.get(token_hash(call.query.get("token", ""))):
            return phone
        raise HTTPException(
            401,
            "the token is missing, wrong or revoked; `actistream device add` makes one",
            {"WWW-Authenticate": "Bearer"},
        )

    def note_activity(self, message: ActivityMessage) -> None:
        if phone := self._by_name.get(message.device):
            phone.note_activity(message)

    def _look_again(self) -> None:
        """One look at the registry serves all the requests that have already arrived."""
        try:
            self._refresh()
        except (StateError, OSError) as error:
            if str(error) != self._complaint:
                self._complaint = str(error)
                log.error("Refusing every device: %s", error)
            raise HTTPException(
                503, "the gateway cannot read its device registry", {"Retry-After": "30"}
            ) from None
        self._current = True
        asyncio.get_running_loop().call_soon(setattr, self, "_current", False)

    def _refresh(self) -> None:
        stamp = self._registry.stamp()
        if stamp == self._stamp:
            return
        by_hash = {}
        for device in self._registry.devices():
            if device.token_sha256:
                known = self._by_hash.get(device.token_sha256)
                by_hash[device.token_sha256] = (
                    known if known and known.device == device else Caller(device)
                )
        self._by_hash, self._stamp, self._complaint = by_hash, stamp, ""
        self._by_name = {phone.device.name: phone for phone in by_hash.values()}
