"""The devices that may use a gateway: a JSON file that holds hashes of their tokens."""

import hashlib
import json
import os
import secrets
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime, tzinfo
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from filelock import FileLock
from platformdirs import user_data_path
from pydantic import BaseModel, Field, TypeAdapter, ValidationError

from actistream.errors import InputError, StateError
from actistream.summary import time_zone
from actistream_schemas.base import Name

VERSION = 1


class Platform(StrEnum):
    """The signs and units that Sensor Logger sends, which its push does not state."""

    ANDROID = "android"
    IOS = "ios"
    IOS_STANDARDISED = "ios-standardised"


class RegisteredDevice(BaseModel):
    """An entry of the registry. A revoked device has no token, and `time_zone` is optional."""

    name: Name
    platform: Platform
    token_sha256: Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")] | None
    added: datetime
    time_zone: str | None = Field(default=None, exclude_if=lambda zone: zone is None)


class NewDevice(NamedTuple):
    """A device to register."""

    name: str
    platform: Platform = Platform.ANDROID
    time_zone: str | None = None


class _Contents(BaseModel):
    version: Literal[1]
    devices: list[RegisteredDevice]


def token_hash(token: str) -> str:
    """Tokens are 192 random bits, so a plain hash is enough to keep them from being recovered."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


class Registry:
    """Any number of processes may read and change one file. A missing file holds no devices."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path or user_data_path("actistream") / "devices.json"

    def devices(self) -> list[RegisteredDevice]:
        try:
            stored = json.loads(self.path.read_bytes())
            version = stored.get("version") if isinstance(stored, dict) else None
            if isinstance(version, int) and version > VERSION:
                raise StateError(
                    f"the device registry {self.path} has version {version}, and this release "
                    f"reads up to {VERSION}. Upgrade actistream."
                )
            return _Contents.model_validate(stored).devices
        except FileNotFoundError:
            return []
        except (ValueError, RecursionError) as error:
            raise StateError(
                f"{self.path} is not a device registry, or is damaged. Restore it from a backup, "
                "or move it away and add the devices again."
            ) from error

    def stamp(self) -> tuple[int, ...]:
        """Differs whenever the file has changed, and is far cheaper than reading it."""
        try:
            status = self.path.stat()
        except FileNotFoundError:
            return ()
        return status.st_ino, status.st_ctime_ns, status.st_size

    def zones(self, default: tzinfo = UTC) -> Callable[[str], tzinfo]:
        """A function that gives a device's own time zone as it stands now, or else `default`."""
        own = {each.name: time_zone(each.time_zone) for each in self.devices() if each.time_zone}
        return lambda name: own.get(name, default)

    def add(self, name: str, platform: Platform = Platform.ANDROID) -> str:
        """Register a new or revoked device, and return its token, which is stored nowhere."""
        with self.adding([NewDevice(name, platform)]) as tokens:
            return tokens[name]

    @contextmanager
    def adding(self, new: Sequence[NewDevice]) -> Iterator[dict[str, str]]:
        """Give each device's token, and register them all unless the block raises."""
        for each in new:
            check_name(each.name)
            if each.time_zone:
                time_zone(each.time_zone)
        tokens = {each.name: secrets.token_hex(24) for each in new}
        now = datetime.now(UTC).replace(microsecond=0)
        with self._changing() as devices:
            for name, platform, zone in new:
                before = devices.get(name)
                if before and before.token_sha256:
                    raise InputError(
                        f"the device {name!r} exists. For a new token, revoke it and add it again."
                    )
                devices[name] = RegisteredDevice(
                    name=name,
                    platform=platform,
                    token_sha256=token_hash(tokens[name]),
                    added=now,
                    time_zone=zone or (before.time_zone if before else None),
                )
            yield tokens

    def set_time_zone(self, name: str, zone: str | None) -> None:
        """Give a device a time zone of its own or, with None, take it away."""
        if zone is not None:
            time_zone(zone)
        with self._changing() as devices:
            self._known(devices, name).time_zone = zone

    def revoke(self, name: str) -> None:
        with self._changing() as devices:
            self._known(devices, name).token_sha256 = None

    def remove(self, name: str) -> bool:
        """Drop the device and its token, and say whether it was registered."""
        with self._changing() as devices:
            return devices.pop(name, None) is not None

    def _known(self, devices: dict[str, RegisteredDevice], name: str) -> RegisteredDevice:
        if name not in devices:
            raise InputError(f"there is no device {name!r} in {self.path}")
        return devices[name]

    @contextmanager
    def _changing(self) -> Iterator[dict[str, RegisteredDevice]]:
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(f"{self.path}.lock"):
            devices = {device.name: device for device in self.devices()}
            yield devices
            contents = _Contents(version=1, devices=list(devices.values()))
            draft = Path(f"{self.path}.new")
            draft.touch(mode=0o600)
            with draft.open("w", encoding="utf-8") as file:
                file.write(contents.model_dump_json(indent=2) + "\n")
                file.flush()
                os.fsync(file.fileno())
            if self.path.exists():
                shutil.copymode(self.path, draft)
            draft.replace(self.path)


def check_name(name: str) -> None:
    try:
        TypeAdapter(Name).validate_python(name)
    except ValidationError as error:
        raise InputError(
            "a device's name must be 1 to 128 characters of text, with no control characters"
        ) from error
