"""Messages that workers write."""

from typing import Literal

from pydantic import ConfigDict, Field

from actistream_schemas.base import DeviceMessage, Message

Cause = Literal["change", "finished", "silence", "gap", "clock_jump"]


class ResultMessage(DeviceMessage):
    """A result never changes once written. Times are seconds on the device's own clock."""

    seq: int = Field(description="Counts from 0 for each device and topic; with them, the id.")
    decided_at: float = Field(description="The time of the newest sample read when it was decided.")
    labelled_by: str = Field(
        default="", description="The model and its version, as in everyday@3f2a9c01b7de."
    )


class ActivityMessage(ResultMessage):
    """The label of one frame."""

    start: float
    end: float
    activity: str
    confidence: float


class EpisodeMessage(ResultMessage):
    """A labelled segment, with the features and the model that described it."""

    start: float
    end: float
    activity: str
    confidence: float
    features: tuple[str, ...]
    model: str
    residual: float
    cause: Cause = Field(description="What ended it.")
    steps: int = 0
    enmo_mg: float = Field(default=0.0, description="Intensity: the mean ENMO, in mg.")
    unworn_s: float = Field(
        default=0.0, description="Seconds in which it seems to have lain unworn."
    )


class RoutineMessage(ResultMessage):
    """A high-level stretch. It has no name until the wearer's diary has taught one."""

    start: float
    end: float
    name: str | None
    confidence: float | None
    mix: dict[str, float] = Field(description="Each activity's share of the time.")


class ScoresMessage(ResultMessage):
    """A device's running scores against its tags. Each message replaces the one before."""

    figures: dict[str, float | None] = Field(description="Null where nothing can be scored yet.")
    tallies: dict[str, float] = Field(description="The sums behind the figures; they add up.")
    confusion: dict[str, dict[str, float]] = Field(description="Seconds by tag, then prediction.")
    final: bool = Field(description="Whether it answers the end of a finished recording.")


class FrameMessage(DeviceMessage):
    """One of the model's frames with its features. Workers write these only when asked to."""

    seq: int = Field(description="Counts from 0 for each device; with the device, the id.")
    start: float
    end: float
    decided_at: float = Field(description="The time of the newest sample read when it was cut.")
    features: dict[str, float | None] = Field(description="Which there are depends on the model.")


class SegmentMessage(DeviceMessage):
    """An episode before it is labelled. Workers write these only when asked to."""

    seq: int = Field(description="Counts from 0 for each device; with the device, the id.")
    start: float
    end: float
    decided_at: float = Field(description="The time of the newest sample read when it was cut.")
    features: tuple[str, ...] = Field(description="Those that were salient at its end.")
    model: str = Field(description="The segmenter's model that described it.")
    residual: float
    cause: Cause = Field(description="What ended it.")


class NoticeMessage(DeviceMessage):
    """Something is wrong with a device's data or, with `active` false, no longer is."""

    seq: int = Field(description="Counts from 0 for each device; with the device, the id.")
    at: float = Field(description="The Kafka timestamp of the input that showed it, in Unix time.")
    code: str = Field(description="A stable name for the condition.")
    text: str = Field(description="What is wrong and how to fix it, in words that may change.")
    active: bool


FORGOTTEN = "forgotten"


def forgotten_notice(device: str, at: float) -> NoticeMessage:
    """Says that a device's messages with an earlier Kafka timestamp than this one's are void.

    `at` is the Unix time of the request to forget. It is no result, so its `seq` is -1.
    """
    text = "its wearer was forgotten"
    return NoticeMessage(device=device, seq=-1, at=at, code=FORGOTTEN, text=text, active=False)


def is_forgotten_notice(message: object) -> bool:
    return type(message) is NoticeMessage and message.code == FORGOTTEN


class HealthMessage(DeviceMessage):
    """How a phone is doing. Each message replaces the one before."""

    seq: int = Field(description="Counts from 0 for each device; with the device, the id.")
    decided_at: float = Field(description="The time of its newest sample, on its own clock.")
    heard_at: float = Field(description="The Kafka timestamp of its newest samples, in Unix time.")
    rate_hz: float | None = Field(description="The rate at which it really samples.")
    coverage: float = Field(description="The share of the last day that its samples cover.")
    clock_offset_s: float | None = Field(description="Its clock less the true one, if it is live.")
    notices: tuple[str, ...] = Field(description="The codes of its active notices.")
    unworn_s: float = Field(
        description="Seconds of the last day in which it seems to have lain unworn."
    )
    first_heard_at: float | None = Field(
        default=None, description="The Kafka timestamp of its first samples, in Unix time."
    )
    covered_s_by_hour: tuple[int, ...] = Field(
        default=(), description="Covered seconds in the 24 hours before heard_at, newest first."
    )


class RejectMessage(Message):
    """An input message that could not be used, with its bytes in URL-safe base64."""

    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    reason: Literal[
        "malformed", "oversized", "unknown_version", "wrong_key", "refused_tag", "stage_failed"
    ]
    detail: str
    topic: str
    partition: int
    offset: int
    key: bytes | None
    value: bytes
    truncated: bool = Field(
        default=False, description="Whether the bytes were too many to carry whole."
    )
