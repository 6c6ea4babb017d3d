"""`actistream device enrol`: many devices at once."""

from pathlib import Path
from typing import Annotated

import typer

from actistream.errors import InputError
from actistream_cli.commands.device.options import (
    DEFAULT_URL,
    AsJson,
    DevicePlatform,
    DeviceZone,
    GatewayUrl,
    RegistryPath,
)
from actistream_cli.commands.device.registration import credentials_line, url_caveat
from actistream_cli.enrolment.device_list import read_devices
from actistream_cli.enrolment.sheet import sheet_html
from actistream_cli.files import replacing
from actistream_cli.options.base import option
from actistream_cli.options.data_dir import with_data_dir
from actistream_services.gateway.registry import NewDevice, Platform, Registry
from actistream_services.terminal import printable, warn


@with_data_dir
def enrol(
    file: Annotated[
        Path, typer.Argument(help="A CSV file with the columns device, platform and time_zone.")
    ],
    sheet: Annotated[
        Path | None, option("sheet", "The page of QR codes to write.", show_default="FILE.html")
    ] = None,
    url: GatewayUrl = DEFAULT_URL,
    platform: DevicePlatform = Platform.ANDROID,
    time_zone: DeviceZone = None,
    registry: RegistryPath = None,
    as_json: AsJson = False,
) -> None:
    """Register the listed devices that have no token, and write a sheet of QR codes to print."""
    caveat, known = url_caveat(url), Registry(registry)
    listed = read_devices(file, NewDevice("", platform, time_zone))
    active = {device.name for device in known.devices() if device.token_sha256}
    if not (new := [device for device in listed if device.name not in active]):
        warn(f"every device in {file} is registered already, so nothing was done")
        return
    sheet = sheet or file.with_suffix(".html")
    if sheet.exists():
        raise InputError(f"{sheet} exists, and may hold tokens' only copies. Give another --sheet.")
    # No device is registered unless its token is safely on the sheet.
    with known.adding(new) as tokens, replacing(sheet) as draft:
        draft.chmod(0o600)
        draft.write_text(sheet_html(new, tokens, url), encoding="utf-8")
    if len(new) < len(listed):
        warn(f"{len(listed) - len(new)} devices are registered already, and keep their tokens")
    if caveat:
        warn(caveat)
    if as_json:
        print(*(credentials_line(name, token, url) for name, token in tokens.items()), sep="\n")
    else:
        print(printable(f"Enrolled {len(new)} devices. Open {sheet} in a browser and print it."))
