"""Our own JSON: the topics' messages, but with `device` optional and longer batches allowed."""

import struct
from typing import Annotated, Any, Literal, Self

import msgspec
import numpy as np
from pydantic import Discriminator, Field, Tag, TypeAdapter, model_validator

from actistream.records import Floats
from actistream_schemas import EndMessage, SamplesMessage, TagMessage
from actistream_schemas.base import Name

_Column = Annotated[list[float | None], Field(min_length=1, fail_fast=True)] | float
_COLUMN = Field(union_mode="left_to_right")
_OPTIONAL = Field(None, union_mode="left_to_right")
_DEVICE = Field(default_factory=str, description="If given, it must be the token's device.")
_LATEST_S = 1e11


class SamplesUpload(SamplesMessage):
    """One sample as numbers, or a batch as lists of equal length, where null is a missing value.

    `time` is in seconds. `x`, `y` and `z` are in g, with gravity, +1 on z when lying face up.
    `gx`, `gy` and `gz` are the optional gyroscope in rad/s.
    """

    device: Name = _DEVICE
    time: _Column = _COLUMN
    x: _Column = _COLUMN
    y: _Column = _COLUMN
    z: _Column = _COLUMN
    gx: _Column | None = _OPTIONAL
    gy: _Column | None = _OPTIONAL
    gz: _Column | None = _OPTIONAL

    @model_validator(mode="after")
    def _in_seconds(self) -> Self:
        if all(time is not None and time > _LATEST_S for time in self.columns()[0]):
            raise ValueError(
                "time must be in seconds, and these look like a smaller unit: divide Unix time in"
                " milliseconds by 1000"
            )
        return self


SAMPLES = TypeAdapter(SamplesUpload)
_Filled = Annotated[list[float], msgspec.Meta(min_length=1)]


class _UsualUpload(msgspec.Struct, forbid_unknown_fields=True, gc=False):
    time: list[float]
    x: list[float]
    y: list[float]
    z: list[float]
    gx: _Filled = []
    gy: _Filled = []
    gz: _Filled = []
    device: str | msgspec.UnsetType = msgspec.UNSET
    version: Literal[1] = 1
    type: Literal["samples"] = "samples"


_parse_usual_upload = msgspec.json.Decoder(_UsualUpload).decode


def read_samples(body: bytes, device: str) -> tuple[str, Floats]:
    """The device that a `SamplesUpload` names, if any, and its columns as the rows of a table.

    The usual batch of the caller, `device`, is spared pydantic. All else is left to the schema.
    """
    try:
        usual = _parse_usual_upload(body)
    except (msgspec.DecodeError, UnicodeDecodeError):
        pass
    else:
        count, own = len(usual.time), usual.device in (device, msgspec.UNSET)
        turning = len(usual.gx), len(usual.gy), len(usual.gz)
        even = 0 < count == len(usual.x) == len(usual.y) == len(usual.z)
        if own and even and turning in ((0,) * 3, (count,) * 3) and usual.time[0] <= _LATEST_S:
            numbers = [*usual.time, *usual.x, *usual.y, *usual.z, *usual.gx, *usual.gy, *usual.gz]
            # `struct` unboxes floats twice as fast as `np.array`.
            packed = bytearray(struct.pack(f"{len(numbers)}d", *numbers))
            return device, np.ndarray((len(numbers) // count, count), np.float64, packed)
    upload = SAMPLES.validate_json(body)
    return upload.device, np.array(upload.columns(), np.float64)


class TagUpload(TagMessage):
    """The truth about an interval or, with no `end`, from `start` until the level's next tag."""

    device: Name = _DEVICE


class EndUpload(EndMessage):
    """Closes the open episode. The body may be empty."""

    device: Name = _DEVICE


def _shape(value: Any) -> str:
    return "tags" if isinstance(value, list) else "tag"


TagsUpload = Annotated[
    Annotated[TagUpload, Tag("tag")]
    | Annotated[list[TagUpload], Field(fail_fast=True), Tag("tags")],
    Discriminator(_shape),
]
