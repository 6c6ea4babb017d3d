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
    """What the wearer truly did over an interval.

    Args:
        start: In seconds on the device's clock.
        end: In seconds, or None for until the level's next tag.
        activity: The name of the activity or routine.
        level: `"activity"`, or `"routine"` for a diary tag.
        teach: Whether it may teach. Every tag is scored against.
        place: Where a routine happens, such as home.
        deleted: Remove the level's tag of the same `start` instead, and take back what it taught.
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
    """The label of one frame, given before any tag of that frame taught anything.

    Attributes:
        start, end: In seconds on the device's clock.
        decided_at: The time of the newest sample that had been read, in seconds.
        activity: One of the model's names, or one that the wearer taught.
        confidence: The chance that the label is right, from 0 to 1.
        labelled_by: The model and its version, as `name@digest`.
    """

    start: float
    end: float
    decided_at: float
    activity: str
    confidence: float
    labelled_by: str = ""


class Episode(NamedTuple):
    """A stretch of one activity: a segment, named by the vote of its frames.

    Attributes:
        start, end: In seconds on the device's clock.
        decided_at: The time of the newest sample that had been read, in seconds.
        activity: One of the model's names, or one that the wearer taught.
        confidence: The winning name's confidence per frame, from 0 to 1.
        features: Those by which the segmenter found its end.
        model: The segmenter's model of it, such as `rest` or `motion`.
        residual: How far its frames lie from that model, in the segmenter's own unit.
        cause: What ended it.
        steps: How many steps were taken in it.
        enmo_mg: Its intensity: the mean ENMO, in mg.
        unworn_s: The seconds of it in which the phone seems to have lain unworn.
        labelled_by: The model that labelled it and its version, as `name@digest`.
    """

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
    """A high-level stretch of many activities, such as cooking.

    Attributes:
        start, end: In seconds on the device's clock.
        decided_at: The time of the newest sample that had been read, in seconds.
        name: The name that the diary taught, or None if none fits.
        confidence: That name's share of the vote, from 0 to 1.
        mix: Each activity's share of its time, the largest first.
    """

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
