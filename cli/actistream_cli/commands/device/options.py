"""The options that the `device` commands share."""

from pathlib import Path
from typing import Annotated

import typer

from actistream_cli.options.base import option
from actistream_services.gateway.registry import Platform

DEFAULT_URL = "http://127.0.0.1:8080"

Name = Annotated[str, typer.Argument(help="The device's id in topics and on the live page.")]
RegistryPath = Annotated[
    Path | None,
    option("registry", "The device registry.", show_default="devices.json in your data folder"),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
GatewayUrl = Annotated[str, option("url", "The gateway's address, as the phone will reach it.")]
DevicePlatform = Annotated[
    Platform,
    option("platform", "For Sensor Logger, which sends other signs and units from an iPhone."),
]
DeviceZone = Annotated[
    str | None, option("time-zone", "The zone of its wearer's days, such as Europe/Oslo.")
]
