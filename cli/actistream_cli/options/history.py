"""The options of the commands that read or write the history."""

from typing import TYPE_CHECKING, Annotated

from actistream.errors import InputError
from actistream_cli.options.base import option

if TYPE_CHECKING:
    from actistream_services.history.database import Database

DatabaseLocation = Annotated[
    str | None,
    option("database", "The history: an SQLite file, or postgresql://USER@HOST/NAME."),
]
DefaultZone = Annotated[
    str, option("default-time-zone", "The time zone of devices that have none of their own.")
]


def database_at(location: str | None) -> "Database":
    """The database of a command that cannot do without one."""
    from actistream_services.history.database import Database

    if not location:
        raise InputError("name the history with --data-dir or --database")
    return Database(location)
