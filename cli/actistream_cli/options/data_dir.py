"""`--data-dir`, which points a command's other options at the server in that folder."""

from pathlib import Path
from typing import Annotated

import typer

from actistream.errors import InputError
from actistream_cli.data_dir import DataDir
from actistream_cli.options.base import Command, option, with_options

_MAY_CREATE = ("add", "enrol")
"""Devices may be registered before the server's first start."""


def _take_defaults(context: typer.Context, path: Path | None) -> None:
    """A flag or variable that is given still comes first."""
    if path is None:
        return
    if not path.exists() and context.info_name not in _MAY_CREATE:
        raise InputError(f"there is no folder {path}. Check --data-dir.")
    context.default_map = DataDir(path).defaults()


_OPTION = option(
    "data-dir",
    "The folder of an `actistream serve`: use its Kafka, history and registry.",
    is_eager=True,
    callback=_take_defaults,
)


def with_data_dir(command: Command) -> Command:
    """Add the option. The command gets no parameter for it."""
    return with_options(command, {"data_dir": (Annotated[Path | None, _OPTION], None)}, {})
