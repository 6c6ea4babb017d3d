"""Servers run as child processes, which never outlive the process that started them."""

import socket
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

LOOPBACK = "127.0.0.1"

# Its input closes when the parent dies, however that happens: `kill -9` too.
_WATCHER = "import os, sys; sys.stdin.read(); os.kill(int(sys.argv[1]), 9)"


class Child:
    """A command that writes to a log file. Ctrl-C reaches only the parent, which stops it."""

    def __init__(
        self, command: Sequence[str], log: Path, environment: Mapping[str, str] | None = None
    ) -> None:
        self.log = log
        with log.open("ab") as output:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                env=environment,
                start_new_session=True,
            )
        self._watcher = subprocess.Popen(
            [sys.executable, "-I", "-S", "-c", _WATCHER, str(self.pid)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def running(self) -> bool:
        if self._process.poll() is None:
            return True
        self._release_watcher()
        return False

    @property
    def exit_code(self) -> int | None:
        """Negative if a signal ended it, and None while it runs."""
        return self._process.poll()

    def last_lines(self, count: int = 8) -> str:
        return "\n".join(self.log.read_text(errors="replace").splitlines()[-count:])

    def stop(self, grace_s: float = 30) -> None:
        """Ask it to stop, and kill it if it has not after `grace_s`."""
        self._process.terminate()
        try:
            self._process.wait(grace_s)
        except subprocess.TimeoutExpired:
            pass
        finally:
            self.kill()

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self._release_watcher()

    def _release_watcher(self) -> None:
        """The child's id is free for reuse, so nothing may be left that would kill it."""
        if self._watcher.returncode is None:
            self._watcher.kill()
            self._watcher.communicate()


def variables_of(options: Mapping[str, object]) -> dict[str, str]:
    """Options of our own commands as `ACTISTREAM_*` variables. None leaves the default."""
    return {f"ACTISTREAM_{k.upper()}": "" if v is None else str(v) for k, v in options.items()}


def free_ports(count: int) -> list[int]:
    """Different loopback ports that nothing listens on just now."""
    with ExitStack() as held:
        probes = [held.enter_context(socket.socket()) for _ in range(count)]
        for probe in probes:
            probe.bind((LOOPBACK, 0))
        return [probe.getsockname()[1] for probe in probes]


def is_listening(port: int, host: str = LOOPBACK) -> bool:
    try:
        socket.create_connection((host, port), timeout=1).close()
    except OSError:
        return False
    return True
