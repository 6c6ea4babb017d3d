"""How much one request may hold, and how much one device may send."""

import math
import time

from fastapi import HTTPException

MIB = 1024 * 1024

BODY_BYTES = 32 * MIB
BODY_VALUES = 3_000_000
BODY_TIMEOUT_S = 300
SAMPLES = 370_000  # Over an hour at 100 Hz.
TAGS = 1000

REQUESTS_PER_S = 50
REQUEST_BURST = 600
# A request that brings new samples counts for less, as a backlog may come in one-second batches.
NEW_SAMPLES_COST = 0.1
# Bodies up to this size and larger ones have an allowance each, so that live batches get through.
LIVE_BODY_BYTES = 64 * 1024
BYTES_PER_S = 2 * MIB
BYTE_BURST = 256 * MIB

# Longer bodies take turns, which bounds the memory that they hold.
SHORT_BODY_BYTES = MIB // 4
LONG_BODIES_AT_ONCE = 8


class Allowance:
    """A token bucket. It may be overdrawn, as a body's size is known only once it is read."""

    def __init__(self, per_s: float, burst: float) -> None:
        self._per_s = per_s
        self._burst = burst
        self._left = burst
        self._at = time.monotonic()

    def wait_s(self) -> float:
        """How long until there is something to spend."""
        now = time.monotonic()
        self._left = min(self._burst, self._left + (now - self._at) * self._per_s)
        self._at = now
        return max(0.0, (1 - self._left) / self._per_s)

    def require(self) -> None:
        """Refuse the request, and say when to come back, unless there is something to spend."""
        if wait_s := self.wait_s():
            retry = {"Retry-After": str(math.ceil(wait_s))}
            raise HTTPException(429, "this device is sending too much; slow down", retry)

    def spend(self, amount: float) -> None:
        self._left -= amount
