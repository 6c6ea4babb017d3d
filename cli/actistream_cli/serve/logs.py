"""The parts' log files: passing their warnings on, and keeping them small."""

import re
import shutil
from contextlib import suppress
from pathlib import Path

MAX_BYTES = 10 * 2**20

_COMPLAINT = re.compile(r"^[\d\-:, ]*(?:warning|error|WARNING|ERROR)\b:? *(.*)", re.MULTILINE)


class LogFile:
    """A file that a child appends to. Beyond `MAX_BYTES`, its contents move to NAME.1."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._read = path.stat().st_size if path.exists() else 0

    def new_warnings(self) -> list[str]:
        """The warnings and errors that our own commands have written since the last call."""
        data = b""
        with suppress(OSError), self._path.open("r+b") as file:
            if (size := file.seek(0, 2)) < self._read:
                self._read = 0
            file.seek(self._read)
            data = file.read()
            data = data[: data.rfind(b"\n") + 1]
            self._read += len(data)
            if size > MAX_BYTES:
                with suppress(OSError):  # On a full disk, room matters more.
                    shutil.copyfile(self._path, f"{self._path}.1")
                self._read = file.truncate(0)
        return _COMPLAINT.findall(data.decode(errors="replace"))
