"""Results as the messages of `actistream_schemas.outputs`, at a third of pydantic's cost."""

from typing import Any

import msgspec
import numpy as np

from actistream.evaluation import Tallies
from actistream.records import (
    Activity,
    Episode,
    FrameFeatures,
    Health,
    Notice,
    Routine,
    Scores,
    UnlabelledSegment,
)
from actistream_schemas import RejectMessage
from actistream_services.kafka.layout import MESSAGE_BYTES
from actistream_services.worker.decoding import Entry

TOPIC_OF: dict[type, str] = {
    Activity: "activities",
    Episode: "episodes",
    Routine: "routines",
    Scores: "scores",
    FrameFeatures: "frames",
    UnlabelledSegment: "segments",
    Notice: "notices",
    Health: "health",
}
"""The results that are published, and the attributes of `Topics` that say where."""

# The records that are messages as they stand. A struct is made and written faster than a dict.
_MESSAGE_OF = {
    kind: msgspec.defstruct(kind.__name__, ["version", "device", "seq", *kind._fields], gc=False)
    for kind in (Activity, Episode, FrameFeatures, UnlabelledSegment, Health)
}
_KEY_BYTES = 1024
_RESULT_BYTES = MESSAGE_BYTES - 2 * _KEY_BYTES


def _from_numpy(value: object) -> object:
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"a message cannot hold {type(value).__name__}")


_to_json = msgspec.json.Encoder(enc_hook=_from_numpy).encode


def encode_result(
    device: str, seq: int, result: Any, at: float = 0.0, labelled_by: str = ""
) -> bytes:
    """`result` is one of `TOPIC_OF`. `at` is the Kafka timestamp of its input, in Unix seconds.

    `labelled_by` is for routines and scores, whose records do not say.
    """
    if message := _MESSAGE_OF.get(type(result)):
        value = _to_json(message(1, device, seq, *result))
    else:
        fields = _score_fields(result) if type(result) is Scores else result._asdict()
        more = {"at": at} if type(result) is Notice else {"labelled_by": labelled_by}
        value = _to_json({"version": 1, "device": device, "seq": seq, **fields, **more})
    if len(value) > _RESULT_BYTES:
        raise ValueError(f"a result of {len(value)} bytes is more than Kafka takes")
    return value


def encode_reject(entry: Entry, reason: Any, detail: str) -> tuple[bytes | None, bytes]:
    """The key and the value."""
    key, value = entry.key, entry.value or b""
    reject = RejectMessage(
        reason=reason,
        detail=detail[:1000].encode(errors="backslashreplace").decode(),
        topic=entry.topic,
        partition=entry.partition,
        offset=entry.offset,
        key=key and key[:_KEY_BYTES],
        value=value[:MESSAGE_BYTES],
        truncated=len(key or b"") > _KEY_BYTES or len(value) > MESSAGE_BYTES,
    )
    return reject.key, reject.to_bytes()


def _score_fields(scores: Scores) -> dict[str, Any]:
    confusion: dict[str, dict[str, float]] = {}
    for (tagged, predicted), seconds in scores.confusion.items():
        confusion.setdefault(tagged, {})[predicted] = seconds
    return {
        "decided_at": scores.decided_at,
        "figures": Tallies(dict(scores.tallies), dict(scores.confusion)).figures(),
        "tallies": scores.tallies,
        "confusion": confusion,
        "final": scores.final,
    }
