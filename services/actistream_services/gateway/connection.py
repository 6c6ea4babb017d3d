"""A shortcut through uvicorn for a small POST that has arrived whole, as a live batch does.

It spares a fifth of what a batch costs. Anything that is not plainly such a request, to the byte,
is left to uvicorn's parser.
"""

import re
from typing import Any

from starlette.types import Message
from uvicorn.protocols.http.httptools_impl import STATUS_LINE, HttpToolsProtocol

from actistream_services.gateway.limits import LIVE_BODY_BYTES
from actistream_services.gateway.router import Call, DirectRouter, Endpoint

_HEAD = re.compile(rb"POST (/[\w/-]+)(?:\?([$-~]*))? HTTP/1\.1\r\n((?:[\w-]+: [ -~]*\r\n)+)\r\n")
_HEADER = re.compile(rb"([\w-]+): ([ -~]*)\r\n")
_UNUSUAL = {b"transfer-encoding", b"expect", b"upgrade"}


class Connection(HttpToolsProtocol):
    """One client's connection to a `DirectRouter`."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._router: DirectRouter = self.config.app  # type: ignore[assignment]
        self._parsing = self._closing = False
        self._task: Any = None  # That of a request which took the shortcut and awaits its answer.
        self._pipelined = b""

    def on_message_begin(self) -> None:
        self._parsing = True
        super().on_message_begin()

    def on_message_complete(self) -> None:
        self._parsing = False
        super().on_message_complete()

    def data_received(self, data: bytes) -> None:
        if self._task:
            self._pipelined += data
            self.flow.pause_reading()
        elif not self._take(data):
            super().data_received(data)

    def shutdown(self) -> None:
        self._closing = True
        if not self._task:
            super().shutdown()

    def _take(self, data: bytes) -> bool:
        idle = not self._parsing and (self.cycle is None or self.cycle.response_complete)
        head = _HEAD.match(data) if len(data) <= LIVE_BODY_BYTES else None
        if not (idle and head) or self.flow.write_paused:
            return False
        pairs, body = _HEADER.findall(head[3]), data[head.end() :]
        headers = {name.lower(): value for name, value in pairs}
        endpoint = self._router.endpoints.get(("POST", head[1].decode()))
        plain = len(headers) == len(pairs) and _UNUSUAL.isdisjoint(headers)
        whole = headers.get(b"content-length") == b"%d" % len(body)
        kept = headers.get(b"connection", b"keep-alive").lower() == b"keep-alive"
        if not (endpoint and plain and whole and kept):
            return False

        async def receive() -> Message:
            return {"type": "http.request", "body": body}

        self._unset_keepalive_if_required()
        call = Call({"query_string": head[2] or b"", "headers": headers}, receive, body)
        self._task = self.loop.create_task(self._answer(endpoint, call))
        self.tasks.add(self._task)
        return True

    async def _answer(self, endpoint: Endpoint, call: Call) -> None:
        try:
            status, headers, body = await self._router.answer(endpoint, call)
        except Exception:
            self.logger.exception("Exception in a route")
            status, headers, body = 500, [(b"content-length", b"0")], b""
        self.tasks.discard(self._task)
        self._task = None
        if self.transport.is_closing():
            return
        lines = [b"%b: %b\r\n" % pair for pair in self.server_state.default_headers + headers]
        self.transport.write(b"".join([STATUS_LINE[status], *lines, b"\r\n", body]))
        if self._closing:
            self.transport.close()
            return
        self.on_response_complete()
        if self._pipelined:
            waiting, self._pipelined = self._pipelined, b""
            self.data_received(waiting)
