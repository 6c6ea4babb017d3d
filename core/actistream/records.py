"""What flows between stages. Times are seconds on the device's own clock."""

from collections.abc import Mapping
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from actistream.frames import Frames

Floats: TypeAlias = NDArray[np.float64]
Floats32: TypeAlias = NDArray[np.float32]
Ints: TypeAlias = NDArray[np.int64]

Level: TypeAlias = Literal["activity", "routine"]
EndReason: TypeAlias = Literal["finished", "silence", "gap", "clock_jump"]
Cause: TypeAlias = Literal["change"] | EndReason

UNKNOWN = "unknown"
"""The activity of signal too short to label."""
MAX_STREAMS = 4
"""How many of a device's time ranges may be growing at once."""


class Samples(NamedTuple):
    """Readings as they arrived: perhaps unordered, repeated or NaN.

    `values` has x, y, z in g, with gravity and +1 on z when face up, then optionally the
    gyroscope's x, y, z in rad/s.
    """

    time: Floats
    values: Floats


class Received(NamedTuple):
    """`Samples` from Kafka. `at` is the message's timestamp in Unix seconds: the true clock."""

    time: Floats
    values: Floats
    at: float


class Tag(NamedTuple):
    """The truth about an interval or, with no `end`, from `start` until the level's next tag.

    With `deleted`, it removes the level's tag of the same `start`, and takes back what that taught.
    """

    start: float
    end: float | None
    activity: str
    level: Level = "activity"
    teach: bool = False
    place: str | None = None
    deleted: bool = False


class Stop(NamedTuple):
    """Asks for whatever is open to be closed. Void once a sample later than `after` has come."""

    reason: Literal["finished", "silence"] = "finished"
    after: float | None = None


class End(NamedTuple):
    """An unbroken stretch of signal ended at `time`. The next may start earlier or much later."""

    time: float
    decided_at: float
    reason: EndReason


class Switch(NamedTuple):
    """The signal, frames, segments, ends and results that follow belong to this stream.

    A stream is one of a device's growing time ranges, such as its live data or a backlog, and has
    a number below `MAX_STREAMS`. Every device starts on stream 0, and an orderly one never leaves
    it. Within a stream time rises until an `End`; after that the stream may go on at any time.
    Streams cover the same second only after an `End` for a `clock_jump`.
    """

    stream: int


class Signal(NamedTuple):
    """The next points of a stretch: at most a minute of x, y, z in g, at 50 Hz from `start`.

    It comes before the frames that it completes.
    """

    start: float
    values: Floats32


class Framed(NamedTuple):
    """The frames that some new signal completed, for each of the stages that read frames."""

    for_segmenter: Frames | None
    for_classifier: Frames | None


class Segment(NamedTuple):
    """A homogeneous part of a stretch, with the features and model that describe it.

    `seen_until` is the end of the frame that settled it.
    """

    start: float
    end: float
    decided_at: float
    seen_until: float
    features: tuple[str, ...]
    model: str
    residual: float
    cause: Cause = "change"


class FrameFeatures(NamedTuple):
    """One of the model's frames as a result, with its features by name."""

    start: float
    end: float
    decided_at: float
    features: Mapping[str, float]


class UnlabelledSegment(NamedTuple):
    """A `Segment` as a result."""

    start: float
    end: float
    decided_at: float
    features: tuple[str, ...]
    model: str
    residual: float
    cause: Cause


class Activity(NamedTuple):
    """The label of one frame, given before any tag of that frame taught anything."""

    start: float
    end: float
    decided_at: float
    activity: str
    confidence: float
    labelled_by: str = ""


class Episode(NamedTuple):
    """A labelled segment. `cause` says what ended it."""

    start: float
    end: float
    decided_at: float
    activity: str
    confidence: float
    features: tuple[str, ...]
    model: str
    residual: float
    cause: Cause
    steps: int = 0
    enmo_mg: float = 0.0
    unworn_s: float = 0.0
    labelled_by: str = ""


class Routine(NamedTuple):
    """A high-level stretch: its taught name, if any, and each activity's share of its time."""

    start: float
    end: float
    decided_at: float
    name: str | None
    confidence: float | None
    mix: Mapping[str, float]


class Scores(NamedTuple):
    """A device's running totals against its tags, and what changed since its last `Scores`.

    Confusion maps (tagged, predicted) to seconds. A late tag revises totals, so a change may be
    negative. `final` marks the answer to `Stop("finished")`.
    """

    decided_at: float
    tallies: Mapping[str, float]
    confusion: Mapping[tuple[str, str], float]
    tally_changes: Mapping[str, float]
    confusion_changes: Mapping[tuple[str, str], float]
    final: bool


class Count(NamedTuple):
    """Something to add up. `label` comes from a small fixed set, never from a user."""

    name: Literal["samples_dropped", "clock_jumps", "pseudo_labels", "frames_taught"]
    label: str
    amount: int


class Notice(NamedTuple):
    """A warning about a device's data, given once, and again when it is no longer `active`.

    `code` comes from a small fixed set.
    """

    code: str
    text: str
    active: bool = True


class Health(NamedTuple):
    """How a phone is doing. The fields are those of `HealthMessage`."""

    decided_at: float
    heard_at: float
    rate_hz: float | None
    coverage: float
    clock_offset_s: float | None
    notices: tuple[str, ...]
    unworn_s: float = 0.0
    first_heard_at: float | None = None
    covered_s_by_hour: tuple[int, ...] = ()


class Refusal(NamedTuple):
    """A tag that a stage cannot take. `tag` is the very object that the stage was given."""

    tag: Tag
    reason: str


Input: TypeAlias = Samples | Received | Tag | Stop
_Tapped: TypeAlias = FrameFeatures | UnlabelledSegment
Result: TypeAlias = (
    _Tapped | Activity | Episode | Routine | Scores | Count | Notice | Health | Refusal
)
Record: TypeAlias = Input | End | Switch | Signal | Framed | Frames | Segment | Result
