"""The options of the commands that read or write the history."""

from typing import Annotated

from actistream_cli.options.base import option

DatabaseLocation = Annotated[
    str | None,
    option("database", "The history: an SQLite file, or postgresql://USER@HOST/NAME."),
]
DefaultZone = Annotated[
    str, option("default-time-zone", "The time zone of devices that have none of their own.")
]
