"""The worker's only port: /metrics, /healthz and /readyz."""

import logging
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

from actistream.errors import ActistreamError
from actistream_services.metrics import CONTENT_TYPE, Metrics
from actistream_services.worker.logs import event
from actistream_services.worker.worker import Worker


@contextmanager
def serving(host: str, port: int, worker: Worker, metrics: Metrics) -> Iterator[None]:
    """On threads of its own, so that it can report a worker that is stuck."""

    class Handler(BaseHTTPRequestHandler):
        timeout = 10

        def do_GET(self) -> None:
            match self.path.partition("?")[0]:
                case "/metrics":
                    self._answer(HTTPStatus.OK, metrics.exposition(_scraper(self)), CONTENT_TYPE)
                case "/healthz":
                    self._verdict(worker.alive, b"no progress\n")
                case "/readyz":
                    self._verdict(worker.ready, b"not ready\n")
                case _:
                    self._answer(HTTPStatus.NOT_FOUND, b"try /metrics, /healthz or /readyz\n")

        def log_message(self, format: str, *args: object) -> None:
            """Probes are not news."""

        def _verdict(self, good: bool, complaint: bytes) -> None:
            status = HTTPStatus.OK if good else HTTPStatus.SERVICE_UNAVAILABLE
            self._answer(status, b"ok\n" if good else complaint)

        def _answer(self, status: int, body: bytes, content_type: str = "text/plain") -> None:
            self.send_response(status)
            self.send_header("Content-Type", content_type)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

    class Server(ThreadingHTTPServer):
        address_family = socket.AF_INET6 if ":" in host else socket.AF_INET

        def handle_error(self, request: object, client_address: object) -> None:
            if not isinstance(error := sys.exception(), OSError):  # else a client that hung up
                event("a request failed", logging.ERROR, error)

    try:
        server = Server((host, port), Handler)
    except OSError as error:
        raise ActistreamError(
            f"Cannot serve metrics on {host}:{port}: {error.strerror}. Give each worker on a "
            "machine its own --port, or --port 0 for none."
        ) from None
    with server:
        Thread(target=server.serve_forever, args=[0.1], daemon=True).start()
        try:
            yield
        finally:
            server.shutdown()


def _scraper(request: BaseHTTPRequestHandler) -> tuple[str, str] | None:
    """Prometheus, and the agents that scrape as it does, send their time limit."""
    if "X-Prometheus-Scrape-Timeout-Seconds" not in request.headers:
        return None
    return request.client_address[0], request.headers.get("User-Agent", "")
