"""One of our own commands as a child process."""

import errno
import os
import sys
from collections.abc import Mapping
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Any

from actistream.errors import ActistreamError
from actistream_services.children import LOOPBACK, Child, free_ports, is_listening, variables_of

# One variable cannot say where three servers listen.
_NOT_INHERITED = {"host": LOOPBACK, "https_cert": None, "https_key": None, "data_dir": None}
_ANY_ADDRESS = {"0.0.0.0": LOOPBACK, "::": "::1"}


class CommandFailedError(ActistreamError):
    """A command gave up by itself, as it does on a wrong setting, and was not killed."""


class Service:
    """`actistream COMMAND` with `options` as variables, where no other user sees a password.

    It listens on `options["port"]`, if that is given and not 0. If `movable`, it takes a free
    port when that one is busy. It begins once the file `go_ahead` exists, and writes to `log`.
    """

    def __init__(
        self,
        command: str,
        options: Mapping[str, Any],
        log: Path,
        go_ahead: Path,
        *,
        movable: bool = False,
    ) -> None:
        self.log = log
        self._command, self._go_ahead, self._movable = command, go_ahead, movable
        self._options = {**_NOT_INHERITED, "port": 0, **options}
        self._host: str = self._options["host"]
        self._child: Child | None = None
        self._ready = False

    @property
    def pid(self) -> int | None:
        """The process, while it runs."""
        return self._child.pid if self._child and self._child.running else None

    @property
    def ready(self) -> bool:
        """Whether it runs, and serves what it should."""
        self._ready = bool(self.pid) and (self._ready or self._answers())
        return self._ready

    @property
    def url(self) -> str | None:
        """Where it listens, if anywhere."""
        port = self._options["port"]
        return url_of(self._host, port, https=bool(self._options["https_cert"])) if port else None

    def launch(self) -> None:
        """Start the process, and return at once."""
        if self._movable and (port := self._options["port"]) and is_listening(port, self._host):
            self._options["port"] = free_ports(1)[0]
        standby = ["-m", "actistream_cli.supervisor.standby", str(self._go_ahead)]
        environment = os.environ | variables_of(self._options)
        self._ready = False
        self._child = Child([sys.executable, "-P", *standby, self._command], self.log, environment)

    def check(self) -> None:
        """Raise if it has stopped, unless it can move from a port that was taken meanwhile."""
        if self._child is None or self._child.running:
            return
        if self._movable and os.strerror(errno.EADDRINUSE) in self._child.last_lines(1):
            self._options["port"] = free_ports(1)[0]
            self.launch()
            return
        stopped = f"`actistream {self._command}` has stopped"
        if (code := self._child.exit_code or 0) < 0:
            raise ActistreamError(f"{stopped}: signal {-code} killed it.")
        kind = CommandFailedError if code else ActistreamError
        raise kind(f"{stopped}.\n{self._child.last_lines()}".strip())

    def stop(self, grace_s: float = 30) -> None:
        """Ask it to stop, and kill it if it has not after `grace_s`."""
        if self._child:
            self._child.stop(grace_s)
            self._child = None

    def _answers(self) -> bool:
        host, port = _ANY_ADDRESS.get(self._host, self._host), self._options["port"]
        if not port or self._command != "worker":
            return not port or is_listening(port, host)
        try:
            with closing(HTTPConnection(host, port, timeout=1)) as connection:
                connection.request("GET", "/readyz")
                return connection.getresponse().status == 200
        except (OSError, HTTPException):
            return False


def url_of(host: str, port: int, *, https: bool) -> str:
    """The address of a server, as a browser takes it."""
    return f"{'https' if https else 'http'}://{f'[{host}]' if ':' in host else host}:{port}"
