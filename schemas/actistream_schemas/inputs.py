"""Messages that phones, gateways and replays write."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from actistream_schemas.base import DeviceMessage, Name, Seconds

MAX_MESSAGE_BYTES = 512 * 1024
MAX_SAMPLES = 3000

Column = Annotated[list[float | None], Field(min_length=1, max_length=MAX_SAMPLES)] | float
_COLUMN = Field(union_mode="left_to_right")
_OPTIONAL = Field(default=None, union_mode="left_to_right", exclude_if=lambda value: value is None)


class SamplesMessage(DeviceMessage):
    """One sample as numbers, or a batch as lists of equal length, where null is a missing value.

    `time` is in seconds. `x`, `y` and `z` are in g, with gravity, +1 on z when lying face up.
    `gx`, `gy` and `gz` are the optional gyroscope in rad/s.
    """

    type: Literal["samples"] = "samples"
    time: Column = _COLUMN
    x: Column = _COLUMN
    y: Column = _COLUMN
    z: Column = _COLUMN
    gx: Column | None = _OPTIONAL
    gy: Column | None = _OPTIONAL
    gz: Column | None = _OPTIONAL

    def columns(self) -> list[list[float | None]]:
        """Time, x, y, z and any gyroscope axes, as lists."""
        given = (self.time, self.x, self.y, self.z, self.gx, self.gy, self.gz)
        return [c if isinstance(c, list) else [c] for c in given if c is not None]

    @model_validator(mode="after")
    def _rectangular(self) -> Self:
        lengths = list(map(len, self.columns()))
        if len(lengths) not in (4, 7):
            raise ValueError("give all of gx, gy and gz, or none")
        if len(set(lengths)) > 1:
            raise ValueError(f"the columns differ in length: {lengths}")
        return self


class TagMessage(DeviceMessage):
    """The truth about an interval or, with no `end`, from `start` until the level's next tag."""

    type: Literal["tag"] = "tag"
    start: Seconds
    end: Seconds | None = None
    activity: Name
    level: Literal["activity", "routine"] = "activity"
    teach: bool = Field(
        default=False, description="Whether it may teach. Every tag is scored against."
    )
    place: Name | None = Field(default=None, description="Where a routine happens, such as home.")
    deleted: bool = Field(
        default=False,
        exclude_if=lambda deleted: not deleted,
        description="Removes the level's tag of the same start, and takes back what it taught.",
    )

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.end is not None and self.end <= self.start:
            raise ValueError("end must be after start")
        return self


class EndMessage(DeviceMessage):
    """Closes the device's open episode: its recording has finished, or it has gone silent."""

    type: Literal["end"] = "end"
    reason: Literal["finished", "silence"] = "finished"
    after: Seconds | None = Field(default=None, description="Void if a later sample has arrived.")


class ForgetMessage(DeviceMessage):
    """Erases the device's state, with all that was learned about its wearer."""

    type: Literal["forget"] = "forget"


InputMessage = SamplesMessage | TagMessage | EndMessage | ForgetMessage
