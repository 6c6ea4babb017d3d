"""Routes that FastAPI describes but does not run: its layers cost more than a batch does."""

from collections.abc import Awaitable, Callable
from typing import Any

from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.responses import JSONResponse
from starlette.types import Receive, Scope, Send

from actistream_services.gateway.openapi import describe
from actistream_services.web.pages import PRIVATE_HEADERS

Endpoint = Callable[[Request], Awaitable[Response]]


class DirectRouter:
    """An ASGI application that calls its own routes at once, and leaves all else to `app`."""

    def __init__(self, app: FastAPI) -> None:
        self._app = app
        self._endpoints: dict[tuple[str, str], Endpoint] = {}

    def add(
        self,
        method: str,
        path: str,
        endpoint: Endpoint,
        body: dict[str, Any] | None = None,
        **options: Any,
    ) -> None:
        """Serve `path` under /v1. `body` is a JSON Schema, and `options` are FastAPI's."""
        self._endpoints[method, f"/v1{path}"] = endpoint
        described = describe(method, path, body)
        self._app.add_api_route(f"/v1{path}", endpoint, methods=[method], **described, **options)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        endpoint = scope["type"] == "http" and self._endpoints.get((scope["method"], scope["path"]))
        if not endpoint:
            return await self._app(scope, receive, send)
        try:
            response = await endpoint(Request(scope, receive))
        except HTTPException as error:
            response = JSONResponse({"detail": error.detail}, error.status_code, error.headers)
        response.raw_headers += PRIVATE_HEADERS
        return await response(scope, receive, send)
