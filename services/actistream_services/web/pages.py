"""Serving a page from the package, with headers that keep its address and contents private."""

import mimetypes
from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import FileResponse, PlainTextResponse
from fastapi.staticfiles import StaticFiles
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from actistream_services.web.colours import ASSETS

PRIVATE_HEADERS = [
    (b"cache-control", b"no-store"),
    (b"referrer-policy", b"no-referrer"),
    (b"x-content-type-options", b"nosniff"),
]
_OWN_FILES_ONLY = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"


def add_page(app: FastAPI, folder: Path) -> None:
    """Serve the folder's `index.html` at the root, its files, the shared assets and /healthz."""
    # Browsers refuse a module of any other type, and some systems' tables give another.
    mimetypes.add_type("text/javascript", ".js")

    @app.get("/", include_in_schema=False)
    async def page() -> FileResponse:
        headers = {"content-security-policy": _OWN_FILES_ONLY}
        return FileResponse(folder / "index.html", headers=headers)

    @app.get("/healthz", include_in_schema=False)
    async def health() -> PlainTextResponse:
        return PlainTextResponse("ok")

    app.mount("/page", StaticFiles(directory=folder))
    app.mount("/assets", StaticFiles(directory=ASSETS))
    app.add_middleware(_PrivateHeaders)


class _PrivateHeaders:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *PRIVATE_HEADERS]
            await send(message)

        await self._app(scope, receive, send_with_headers)
