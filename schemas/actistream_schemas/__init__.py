"""The messages on actistream's public topics, and the topics' names."""

from actistream_schemas.inputs import EndMessage, ForgetMessage, SamplesMessage, TagMessage
from actistream_schemas.outputs import (
    ActivityMessage,
    EpisodeMessage,
    FrameMessage,
    HealthMessage,
    NoticeMessage,
    RejectMessage,
    RoutineMessage,
    ScoresMessage,
    SegmentMessage,
)
from actistream_schemas.topics import Topics

__all__ = [
    "ActivityMessage",
    "EndMessage",
    "EpisodeMessage",
    "ForgetMessage",
    "FrameMessage",
    "HealthMessage",
    "NoticeMessage",
    "RejectMessage",
    "RoutineMessage",
    "SamplesMessage",
    "ScoresMessage",
    "SegmentMessage",
    "TagMessage",
    "Topics",
]
