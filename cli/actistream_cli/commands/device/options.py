"""The options that the `device` commands share."""

from pathlib import Path
from typing import Annotated

import typer

from actistream_cli.options.base import option

Name = Annotated[str, typer.Argument(help="The device's id in topics and on the live page.")]
RegistryPath = Annotated[
    Path | None,
    option("registry", "The device registry.", show_default="devices.json in your data folder"),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
