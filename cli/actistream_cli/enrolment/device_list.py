"""The CSV file that lists the devices to enrol."""

import csv
import io
import re
from pathlib import Path

from actistream.errors import InputError
from actistream.summary import time_zone
from actistream_services.gateway.registry import NewDevice, Platform, check_name

_HEADINGS = {"device": "name", "name": "name", "platform": "platform", "timezone": "time_zone"}


def read_devices(path: Path, defaults: NewDevice) -> list[NewDevice]:
    """A device for each row, with `defaults` for its empty cells. Any mistake refuses them all.

    The first line names the columns. Those that say nothing about a device are passed over.
    """
    text = _text_of(path)
    separator = max(",;\t", key=text.partition("\n")[0].count)
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True)
    devices: dict[str, NewDevice] = {}
    try:
        fields = _fields(next(rows, []))
        for row in rows:
            if any(cell.strip() for cell in row[len(fields) :]):
                raise InputError("it has more cells than there are columns")
            if any(cell.strip() for cell in row):
                cells = {field: cell.strip() for field, cell in zip(fields, row, strict=False)}
                device = _device(cells, defaults)
                if devices.setdefault(device.name, device) is not device:
                    raise InputError(f"{device.name!r} is listed twice")
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}, line {max(rows.line_num, 1)}: {error}") from None
    if not devices:
        raise InputError(f"{path} lists no devices")
    return list(devices.values())


def _text_of(path: Path) -> str:
    data = path.read_bytes()
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it as CSV UTF-8.") from None


def _fields(headings: list[str]) -> list[str | None]:
    """A list with both `device` and `name` has people's names in the second."""
    plain = [re.sub(r"[\s_-]", "", heading.lower()) for heading in headings]
    if "device" not in plain and "name" not in plain:
        raise InputError("the first line must name the columns, and one must be `device`")
    return [None if h == "name" and "device" in plain else _HEADINGS.get(h) for h in plain]


def _device(cells: dict[str | None, str], defaults: NewDevice) -> NewDevice:
    check_name(name := cells.get("name", ""))
    platform = cells.get("platform", "").lower() or defaults.platform
    if platform not in [*Platform]:
        raise InputError(f"the platform must be one of {', '.join(Platform)}, not {platform!r}")
    if zone := cells.get("time_zone") or defaults.time_zone:
        time_zone(zone)
    return NewDevice(name, Platform(platform), zone)
