"""A partition's newest snapshots on local disk, so that an idle device needs no memory."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing


class SnapshotStore:
    """Only a copy of the state topic: its file has no name, and goes when the process does."""

    def __init__(self) -> None:
        # It is filled on one thread and then used on another, never on two at once.
        self._database = sqlite3.connect("", check_same_thread=False)
        self._database.executescript(
            """
            PRAGMA page_size = 16384;
            PRAGMA journal_mode = OFF;
            PRAGMA secure_delete = OFF;
            CREATE TABLE snapshots (key BLOB PRIMARY KEY, value BLOB);
            """
        )

    def __iter__(self) -> Iterator[tuple[bytes, bytes]]:
        with closing(self._database.execute("SELECT key, value FROM snapshots")) as rows:
            yield from rows

    def get(self, key: bytes) -> bytes | None:
        row = self._database.execute("SELECT value FROM snapshots WHERE key = ?", [key]).fetchone()
        return row and row[0]

    def put(self, key: bytes, value: bytes | None) -> None:
        """None deletes, as in a compacted topic."""
        if value is None:
            self._database.execute("DELETE FROM snapshots WHERE key = ?", [key])
        else:
            self._database.execute("REPLACE INTO snapshots VALUES (?, ?)", [key, value])

    def close(self) -> None:
        self._database.close()
