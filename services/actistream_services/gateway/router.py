"""Routes that FastAPI describes but does not run: its layers cost more than a batch does."""

import inspect
from collections.abc import Awaitable, Callable, Mapping
from contextlib import AsyncExitStack
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

import msgspec
from fastapi import FastAPI, HTTPException
from starlette.types import Receive, Scope, Send

from actistream_services.gateway.openapi import describe
from actistream_services.web.pages import PRIVATE_HEADERS


class Call:
    """A request, with its `body` if that has come whole and is known to be small.

    Whatever is put in `held` is released once the request has its answer.
    """

    __slots__ = ("body", "headers", "held", "receive", "scope")

    def __init__(self, scope: Scope, receive: Receive, body: bytes | None = None) -> None:
        self.scope, self.receive, self.body = scope, receive, body
        self.headers: dict[bytes, bytes] = dict(scope["headers"])
        self.held: AsyncExitStack | None = None

    @property
    def query(self) -> dict[str, str]:
        return dict(parse_qsl(self.scope["query_string"].decode("latin-1")))


class Answer(NamedTuple):
    """A response."""

    body: bytes
    status: int = 200
    content_type: bytes = b"application/json"
    headers: Mapping[str, str] | None = None


Endpoint = Callable[[Call], Awaitable[Answer]]


class DirectRouter:
    """An ASGI application that calls its own routes at once, and leaves all else to `app`."""

    def __init__(self, app: FastAPI) -> None:
        self._app = app
        self.endpoints: dict[tuple[str | None, str | None], Endpoint] = {}

    def add(
        self,
        method: str,
        path: str,
        endpoint: Endpoint,
        body: dict[str, Any] | None = None,
        **options: Any,
    ) -> None:
        """Serve `path` under /v1. `body` is a JSON Schema, and `options` are FastAPI's."""
        self.endpoints[method, f"/v1{path}"] = endpoint
        options |= describe(method, path, body)
        options |= {"name": endpoint.__name__, "description": inspect.getdoc(endpoint)}
        self._app.add_api_route(f"/v1{path}", lambda: None, methods=[method], **options)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        endpoint = self.endpoints.get((scope.get("method"), scope.get("path")))
        if endpoint is None:
            return await self._app(scope, receive, send)
        status, headers, body = await self.answer(endpoint, Call(scope, receive))
        await send({"type": "http.response.start", "status": status, "headers": headers})
        return await send({"type": "http.response.body", "body": body})

    async def answer(
        self, endpoint: Endpoint, call: Call
    ) -> tuple[int, list[tuple[bytes, bytes]], bytes]:
        """The status, headers and body of the response."""
        try:
            body, status, content_type, more = await endpoint(call)
        except HTTPException as error:
            body, status = msgspec.json.encode({"detail": error.detail}), error.status_code
            content_type, more = b"application/json", error.headers
        finally:
            if call.held:
                await call.held.aclose()
        headers = [(b"content-length", b"%d" % len(body)), (b"content-type", content_type)]
        headers += PRIVATE_HEADERS
        if more:
            headers += [(name.encode(), value.encode()) for name, value in more.items()]
        return status, headers, body
