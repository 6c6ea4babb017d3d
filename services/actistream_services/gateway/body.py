"""Reading a request's JSON within the limits, whatever it claims about itself."""

import asyncio
import zlib
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack
from typing import TypeVar

import msgspec
from fastapi import HTTPException, Request
from pydantic import ValidationError
from starlette.requests import ClientDisconnect

from actistream_services.gateway import limits
from actistream_services.gateway.callers import Phone

Parsed = TypeVar("Parsed")


class BodyReader:
    """Reads the bodies of all phones. Long ones take turns, which bounds their memory."""

    def __init__(self) -> None:
        self._long_bodies = asyncio.Semaphore(limits.LONG_BODIES_AT_ONCE)

    async def read(self, request: Request, phone: Phone, turn: AsyncExitStack) -> bytes:
        """The unpacked body. A long one keeps its turn until `turn` is closed."""
        _check_size(int(request.headers.get("content-length", 0)))
        chunks, size = [], 0
        try:
            async with asyncio.timeout(limits.BODY_TIMEOUT_S):
                async for chunk in _unpacked(request):
                    before, size = size, size + len(chunk)
                    if before <= limits.LIVE_BODY_BYTES < size:
                        phone.backlog_bytes.require()
                    if before <= limits.SHORT_BODY_BYTES < size:
                        await turn.enter_async_context(phone.long_body)
                        await turn.enter_async_context(self._long_bodies)
                    chunks.append(chunk)
                    live = size <= limits.LIVE_BODY_BYTES
                    (phone.live_bytes if live else phone.backlog_bytes).spend(len(chunk))
                    _check_size(size)
        except (TimeoutError, ClientDisconnect):
            raise HTTPException(408, "the body did not arrive in time") from None
        return b"".join(chunks)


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


def _check_size(size: int) -> None:
    if size > limits.BODY_BYTES:
        raise too_large(f"{limits.BODY_BYTES // limits.MIB} MiB, packed or unpacked")


def _unpacked(request: Request) -> AsyncIterator[bytes]:
    match request.headers.get("content-encoding", "").strip().lower():
        case "" | "identity":
            return request.stream()
        case "gzip" | "x-gzip":
            return _gunzip(request.stream())
    raise HTTPException(415, "the only Content-Encoding is gzip", {"Accept-Encoding": "gzip"})


async def _gunzip(chunks: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    """Unpack in small steps, so that a bomb is stopped before it fills memory."""
    unpacker = zlib.decompressobj(wbits=31)
    packed_bytes = 0
    async for chunk in chunks:
        packed_bytes += len(chunk)
        _check_size(packed_bytes)
        try:
            while piece := unpacker.decompress(chunk, limits.SHORT_BODY_BYTES):
                yield piece
                chunk = unpacker.unconsumed_tail
        except zlib.error as error:
            raise HTTPException(400, f"the body is not sound gzip: {error}") from None
        if unpacker.unused_data:
            raise HTTPException(400, "the body goes on after the end of its gzip data")
    if not unpacker.eof:
        raise HTTPException(400, "the body's gzip data is cut off")
