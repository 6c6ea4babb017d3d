"""Reading a request's JSON within the limits, whatever it claims about itself."""

import asyncio
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import AsyncExitStack
from typing import Any, TypeVar

import msgspec
from fastapi import HTTPException
from pydantic import ValidationError

from actistream_services.gateway import limits
from actistream_services.gateway.callers import Caller
from actistream_services.gateway.router import Call

Parsed = TypeVar("Parsed")


class _Deadlines:
    """A context that ends in a 408 if it lasts too long. One timer serves all, as each is dear."""

    def __init__(self) -> None:
        self._began: dict[Any, float] = {}
        self._timer: asyncio.TimerHandle | None = None

    def __enter__(self) -> None:
        self._began[asyncio.current_task()] = time.monotonic()
        if self._timer is None:
            self._sweep()

    def __exit__(self, *error: object) -> None:
        if self._began.pop(asyncio.current_task(), None) is None:
            raise _late()

    def _sweep(self) -> None:
        for task, began in list(self._began.items()):
            if time.monotonic() - began > limits.BODY_TIMEOUT_S:
                del self._began[task]
                task.cancel()
        loop = asyncio.get_running_loop()
        self._timer = loop.call_later(limits.BODY_TIMEOUT_S / 100, self._sweep)


class BodyReader:
    """Reads the bodies of all phones. Long ones take turns, which bounds their memory."""

    def __init__(self) -> None:
        self._long_bodies = asyncio.Semaphore(limits.LONG_BODIES_AT_ONCE)
        self._deadlines = _Deadlines()

    async def read(self, call: Call, phone: Caller) -> bytes:
        """The unpacked body. A long one keeps its turn until the request has its answer."""
        _check_size(int(call.headers.get(b"content-length", 0)))
        unpacker = _unpacker(call.headers.get(b"content-encoding", b""))
        if call.body is not None and not unpacker:
            phone.live_bytes.spend(len(call.body))
            return call.body
        pieces, size, more = [], 0, True
        with self._deadlines:
            while more:
                message = await call.receive()
                if message["type"] == "http.disconnect":
                    raise _late()
                chunk, more = message.get("body", b""), message.get("more_body", False)
                for piece in unpacker.unpack(chunk, more) if unpacker else (chunk,):
                    pieces.append(piece)
                    size += len(piece)
                    if size <= limits.LIVE_BODY_BYTES:
                        phone.live_bytes.spend(len(piece))
                    else:
                        await self._admit_more(call, phone, size - len(piece), size)
        return b"".join(pieces)

    async def _admit_more(self, call: Call, phone: Caller, before: int, size: int) -> None:
        """Let a body that is too large to be a live batch grow from `before` to `size` bytes."""
        if before <= limits.LIVE_BODY_BYTES:
            phone.backlog_bytes.require()
        if before <= limits.SHORT_BODY_BYTES < size:
            call.held = AsyncExitStack()
            await call.held.enter_async_context(phone.long_body)
            await call.held.enter_async_context(self._long_bodies)
        phone.backlog_bytes.spend(size - before)
        _check_size(size)


def parse(decode: Callable[[bytes], Parsed], body: bytes) -> Parsed:
    """Run pydantic's or msgspec's decoder. Each refuses deep nesting by itself."""
    # A parsed value takes far more memory than the two bytes that can spell it.
    if len(body) > limits.BODY_VALUES and sum(map(body.count, b",[{")) > limits.BODY_VALUES:
        raise too_large(f"{limits.BODY_VALUES:,} JSON values")
    try:
        return decode(body.removeprefix(b"\xef\xbb\xbf"))
    except ValidationError as error:
        raise malformed(error) from None
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise HTTPException(400, f"the body: {error}") from None
    except RecursionError:
        raise HTTPException(400, "the body: its nesting is past the recursion limit") from None


def malformed(error: ValidationError) -> HTTPException:
    first = error.errors(include_input=False, include_url=False)[0]
    place = ".".join(str(part) for part in first["loc"] if "[" not in str(part))
    return HTTPException(400, f"{place or 'the body'}: {first['msg']}")


def too_large(limit: str) -> HTTPException:
    return HTTPException(413, f"a request may hold {limit}; send it in parts")


def _late() -> HTTPException:
    return HTTPException(408, "the body did not arrive in time")


def _check_size(size: int) -> None:
    if size > limits.BODY_BYTES:
        raise too_large(f"{limits.BODY_BYTES // limits.MIB} MiB, packed or unpacked")


class _Gunzip:
    """Unpacks in small steps, so that a bomb is stopped before it fills memory."""

    def __init__(self) -> None:
        self._unpacker = zlib.decompressobj(wbits=31)
        self._packed_bytes = 0

    def unpack(self, chunk: bytes, more: bool) -> Iterator[bytes]:
        self._packed_bytes += len(chunk)
        _check_size(self._packed_bytes)
        try:
            while piece := self._unpacker.decompress(chunk, limits.SHORT_BODY_BYTES):
                yield piece
                chunk = self._unpacker.unconsumed_tail
        except zlib.error as error:
            raise HTTPException(400, f"the body is not sound gzip: {error}") from None
        if self._unpacker.unused_data:
            raise HTTPException(400, "the body goes on after the end of its gzip data")
        if not (more or self._unpacker.eof):
            raise HTTPException(400, "the body's gzip data is cut off")


def _unpacker(encoding: bytes) -> _Gunzip | None:
    match encoding.strip().lower():
        case b"" | b"identity":
            return None
        case b"gzip" | b"x-gzip":
            return _Gunzip()
    raise HTTPException(415, "the only Content-Encoding is gzip", {"Accept-Encoding": "gzip"})
