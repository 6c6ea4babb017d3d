"""One example of each message, for the generated schemas."""

from actistream_schemas.base import Message
from actistream_schemas.inputs import EndMessage, ForgetMessage, SamplesMessage, TagMessage
from actistream_schemas.outputs import (
    ActivityMessage,
    EpisodeMessage,
    HealthMessage,
    NoticeMessage,
    RejectMessage,
    RoutineMessage,
    ScoresMessage,
)

_DEVICE, _NOW = "phone-1", 1_800_000_000.0

EXAMPLES: dict[str, Message] = {
    "samples": SamplesMessage(
        device=_DEVICE, time=[_NOW, _NOW + 0.02], x=[0.01, 0.03], y=[-0.12, None], z=[0.99, 1.02]
    ),
    "tag": TagMessage(device=_DEVICE, start=_NOW, end=_NOW + 30, activity="walking", teach=True),
    "end": EndMessage(device=_DEVICE),
    "forget": ForgetMessage(device=_DEVICE),
    "activity": ActivityMessage(
        device=_DEVICE,
        seq=0,
        start=_NOW,
        end=_NOW + 4,
        decided_at=_NOW + 5,
        activity="walking",
        confidence=0.97,
    ),
    "episode": EpisodeMessage(
        device=_DEVICE,
        seq=0,
        start=_NOW,
        end=_NOW + 30.5,
        decided_at=_NOW + 34,
        activity="walking",
        confidence=0.95,
        features=("intensity", "cadence"),
        model="motion",
        residual=2.4,
        cause="change",
        steps=56,
        enmo_mg=148.2,
    ),
    "routine": RoutineMessage(
        device=_DEVICE,
        seq=0,
        start=_NOW,
        end=_NOW + 1800,
        decided_at=_NOW + 2400,
        name="cooking",
        confidence=0.8,
        mix={"still": 0.7, "walking": 0.3},
    ),
    "scores": ScoresMessage(
        device=_DEVICE,
        seq=0,
        decided_at=_NOW + 40,
        figures={"accuracy": 0.9, "boundary_f1": None},
        tallies={"tagged_s": 30, "correct_s": 27},
        confusion={"walking": {"walking": 27, "stairs": 3}},
        final=False,
    ),
    "notice": NoticeMessage(
        device=_DEVICE,
        seq=0,
        at=_NOW + 5,
        code="unit_m_s2",
        text="acceleration looks like m/s², not g: divide x, y and z by 9.80665",
        active=True,
    ),
    "health": HealthMessage(
        device=_DEVICE,
        seq=0,
        decided_at=_NOW + 60,
        heard_at=_NOW + 60.3,
        rate_hz=49.6,
        coverage=0.82,
        clock_offset_s=-0.3,
        notices=(),
        unworn_s=7200,
    ),
    "reject": RejectMessage(
        reason="malformed",
        detail="time: Field required",
        topic="actistream.samples",
        partition=3,
        offset=1041,
        key=_DEVICE.encode(),
        value=b'{"device":"phone-1"}',
    ),
}
