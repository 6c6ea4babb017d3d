"""Our own commands as children of the demo, each on its usual port or else on a free one."""

import errno
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from actistream.errors import ActistreamError
from actistream_services.children import LOOPBACK, Child, free_ports, is_listening, variables_of

_AT_ONCE = ["-m", "actistream_cli"]
_STANDBY = ["-m", "actistream_cli.demo.standby"]
# One variable cannot say where three servers listen.
_OWN_ADDRESS = {"host": LOOPBACK, "https_cert": None, "https_key": None}


class Service:
    """`actistream COMMAND` with `options` as variables, where no other user sees a password.

    With port 0 it has no address. With `after_port` it waits for that one to open.
    """

    def __init__(
        self, command: str, options: Mapping[str, Any], port: int, logs: Path, after_port: int = 0
    ) -> None:
        self._command, self._logs = command, logs
        self._program = [*_STANDBY, str(after_port)] if after_port else _AT_ONCE
        self._options = {**_OWN_ADDRESS, **options}
        self._host: str = self._options["host"]
        self._listening = False
        self._start(free_ports(1)[0] if port and is_listening(port, self._host) else port)

    @property
    def url(self) -> str | None:
        """None until it listens."""
        self._listening = self._listening or bool(
            self._port and is_listening(self._port, self._host)
        )
        scheme = "https" if self._options["https_cert"] else "http"
        shown = f"[{self._host}]" if ":" in self._host else self._host
        return f"{scheme}://{shown}:{self._port}" if self._listening else None

    def check(self) -> None:
        """Raise if it has stopped, unless that is because its port was taken while it started."""
        if self._child.running:
            return
        if self._port and os.strerror(errno.EADDRINUSE) in self._child.last_lines(1):
            self._start(free_ports(1)[0])
        else:
            cause = self._child.last_lines()
            raise ActistreamError(f"`actistream {self._command}` has stopped.\n{cause}".strip())

    def stop(self, grace_s: float) -> None:
        self._child.stop(grace_s)

    def _start(self, port: int) -> None:
        self._port, self._listening = port, False
        variables = variables_of({**self._options, "port": port})
        log = self._logs / f"{self._command}-{port}.log"
        command = [sys.executable, "-P", *self._program, self._command]
        self._child = Child(command, log, os.environ | variables)
