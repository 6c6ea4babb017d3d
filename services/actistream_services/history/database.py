"""Opening the history's database, and transactions on it whose errors name their cause."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from sqlalchemy import URL, Connection, create_engine, event, exc, inspect, make_url

from actistream.errors import ActistreamError, InputError, StateError
from actistream_services.history.tables import VERSION, VERSION_TABLE

WAIT_S = 10
"""How long to wait for a lock or a connection."""

_WRITERS_LOCK = int.from_bytes(b"actistrm")
_SQLITE_SETTINGS = (
    # Progress is committed with the rows, so what a power cut takes is read from Kafka again.
    "synchronous = NORMAL",
    # A forgotten wearer's rows are overwritten, not left in free pages.
    "secure_delete = ON",
    "journal_size_limit = 67108864",
    "cache_size = -65536",
)


class DatabaseUnavailableError(ActistreamError):
    """The database is down, locked or full. Trying again later may work."""


class Database:
    """The history's SQL database. It connects on first use, and may be shared between threads.

    `location` is the path of an SQLite file, or a `sqlite:///` or `postgresql://` URL.
    """

    def __init__(self, location: str | Path, wait_s: float = WAIT_S) -> None:
        self.url = _url_of(str(location))
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.name = str(self.url.database) if self.is_sqlite else _without_secrets(self.url)
        self._wait_s = wait_s
        self._checked = False
        if self.is_sqlite:
            self._engine = create_engine(self.url, connect_args={"timeout": wait_s})
            event.listen(self._engine, "connect", _set_up_sqlite)
        else:
            waiting = {"connect_timeout": max(2, round(wait_s))}
            self._engine = create_engine(self.url, connect_args=waiting, pool_pre_ping=True)

    @property
    def location(self) -> str:
        """What leads another process here from any working folder. It may hold a password."""
        return self.name if self.is_sqlite else self.url.render_as_string(hide_password=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self._engine.dispose()

    def upgrade(self) -> None:
        """Create the tables, or migrate them to this release's version. It is all or nothing."""
        with self._transaction(writing=False) as connection:
            version = self._version(connection)
        if self.is_sqlite:
            with self._connection() as connection:
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        if version != VERSION:
            from actistream_services.history.migrations import upgrade

            with self._transaction(writing=True) as connection:
                upgrade(connection)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A transaction that sees one state of the tables."""
        self._check()
        with self._transaction(writing=False) as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction that no other writer's overlaps."""
        self._check()
        with self._transaction(writing=True) as connection:
            yield connection

    def drop_journal(self) -> None:
        """Empty SQLite's write-ahead log, which may still hold rows that were deleted."""
        if self.is_sqlite:
            with self._connection() as connection:
                connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")

    def _check(self) -> None:
        if self._checked:
            return
        version = None
        if not self.is_sqlite or Path(self.name).exists():
            with self._transaction(writing=False) as connection:
                version = self._version(connection)
        if version != VERSION:
            state = "holds no history yet" if version is None else f"has the old version {version}"
            raise StateError(
                f"The database {self.name} {state}. `actistream serve` or `actistream history` "
                "sets it up."
            )
        self._checked = True

    def _version(self, connection: Connection) -> int | None:
        if not inspect(connection).has_table(VERSION_TABLE):
            return None
        found = connection.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar()
        if found is not None and (not found.isdecimal() or int(found) > VERSION):
            raise StateError(
                f"The history in {self.name} has version {found}, and this release reads up to "
                f"{VERSION}. It was left as it is. Upgrade actistream."
            )
        return found and int(found)

    @contextmanager
    def _transaction(self, *, writing: bool) -> Iterator[Connection]:
        with self._connection() as connection:
            run = connection.exec_driver_sql
            if self.is_sqlite:
                run("BEGIN IMMEDIATE" if writing else "BEGIN")
            else:
                if not writing:
                    run("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
                run(f"SET LOCAL lock_timeout = {round(self._wait_s * 1000)}")
                if writing:
                    run(f"SELECT pg_advisory_xact_lock({_WRITERS_LOCK})")
            yield connection
            connection.commit()

    @contextmanager
    def _connection(self) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except exc.DBAPIError as error:
            cause = str(error.orig).strip().splitlines()[0]
            passing = isinstance(error, exc.OperationalError | exc.InterfaceError)
            kind = DatabaseUnavailableError if passing else StateError
            raise kind(f"Cannot use the history in {self.name}: {cause}") from None


def _url_of(location: str) -> URL:
    if not re.match(r"[\w+]+://", location):
        return URL.create("sqlite", database=str(Path(location).absolute()))
    try:
        url = make_url(location)
    except (exc.ArgumentError, ValueError):
        url = URL.create("unreadable")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return _url_of(str(url.database))
    raise InputError("--database takes an SQLite file's path, or postgresql://USER@HOST/NAME")


def _without_secrets(url: URL) -> str:
    return str(URL.create("postgresql", url.username, None, url.host, url.port, url.database))


def _set_up_sqlite(connection: Any, record: object) -> None:
    connection.isolation_level = None  # `_transaction` says how each one begins.
    for setting in _SQLITE_SETTINGS:
        connection.execute(f"PRAGMA {setting}")
