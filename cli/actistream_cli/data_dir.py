"""The folder in which `actistream serve` keeps everything, and by which commands find it."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from actistream.errors import InputError, StateError
from actistream_cli.files import replacing

_VERSION = 1


class DataDir:
    """The files of one server. Nothing in them names the folder, so it may be moved or copied."""

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self.registry = self.path / "devices.json"
        self.history = self.path / "history.db"
        self.kafka = self.path / "kafka"
        self.logs = self.path / "logs"
        self.lock = self.path / "serve.lock"
        self.processes = self.path / "processes.json"
        self._server = self.path / "server.json"
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"--data-dir takes a folder, and {path} is a file")

    def defaults(self) -> dict[str, Any]:
        """The values that other commands' options take here, by the options' names."""
        own = {"registry": str(self.registry), "database": str(self.history), "broker": ""}
        return own | self.announced()

    def announce(self, options: Mapping[str, object]) -> None:
        """Store the options that lead to the server. They may hold passwords."""
        given = {name: str(value) for name, value in options.items() if value is not None}
        with replacing(self._server) as draft:
            draft.chmod(0o600)
            with draft.open("w", encoding="utf-8") as file:
                json.dump({"version": _VERSION, "options": given}, file, indent=2)
                file.flush()
                os.fsync(file.fileno())

    def announced(self) -> dict[str, str]:
        """What the last server to start here stored, if one has."""
        try:
            stored = json.loads(self._server.read_bytes())
            if stored["version"] > _VERSION:
                raise StateError(f"{self.path} belongs to a later release. Upgrade actistream.")
            return {name: str(value) for name, value in stored["options"].items()}
        except FileNotFoundError:
            return {}
        except (ValueError, LookupError, TypeError, AttributeError):
            raise StateError(
                f"{self._server} is damaged. Delete it: `actistream serve` writes it again."
            ) from None
