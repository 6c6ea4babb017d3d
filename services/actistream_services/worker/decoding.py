"""Input messages as the stages' records, or the reason why one cannot be used."""

from typing import Any, Protocol, TypeVar

import numpy as np
from pydantic import BaseModel, ValidationError

from actistream.records import Input, Samples, Stop, Tag
from actistream_schemas import EndMessage, ForgetMessage, SamplesMessage, TagMessage
from actistream_schemas.base import DeviceMessage
from actistream_schemas.inputs import MAX_MESSAGE_BYTES
from actistream_services.worker.usual_batch import read_quickly

_TYPES: dict[str, type[DeviceMessage]] = {
    "samples": SamplesMessage,
    "tag": TagMessage,
    "end": EndMessage,
    "forget": ForgetMessage,
}

Model = TypeVar("Model", bound=BaseModel)


class Entry(Protocol):
    """A message with its place in Kafka's log."""

    @property
    def topic(self) -> str: ...
    @property
    def partition(self) -> int: ...
    @property
    def offset(self) -> int: ...
    @property
    def timestamp(self) -> int: ...
    @property
    def key(self) -> bytes | None: ...
    @property
    def value(self) -> bytes | None: ...


class UnusableError(Exception):
    """Its arguments are the `reason` and the `detail` of a `RejectMessage`."""


def decode_input(key: bytes | None, value: bytes | None) -> Input | ForgetMessage:
    """A message of the samples topic."""
    return read_quickly(key, value) or read_by_schema(key, value)


def decode_tag(key: bytes | None, value: bytes | None) -> DeviceMessage:
    """A message of the tags topic."""
    return _validated(key, value, {"tag": TagMessage})


def read_by_schema(key: bytes | None, value: bytes | None) -> Input | ForgetMessage:
    match _validated(key, value, _TYPES):
        case SamplesMessage() as message:
            columns = np.array(message.columns(), np.float64)
            return Samples(columns[0], columns[1:].T)
        case TagMessage() as message:
            return Tag(*(getattr(message, name) for name in Tag._fields))
        case EndMessage() as message:
            return Stop(message.reason, message.after)
        case message:
            assert isinstance(message, ForgetMessage)
            return message


class _Heading(BaseModel):
    version: Any = 1
    type: str | None = None


def _validated(
    key: bytes | None, value: bytes | None, types: dict[str, type[DeviceMessage]]
) -> DeviceMessage:
    """A message that names no type is of the first of `types`."""
    if not value:
        raise UnusableError("malformed", "the message is empty")
    if len(value) > MAX_MESSAGE_BYTES:
        raise UnusableError("oversized", f"{len(value)} bytes, over {MAX_MESSAGE_BYTES}")
    heading = _parsed(_Heading, value)
    if heading.version != 1:
        raise UnusableError("unknown_version", f"version {heading.version!r:.40} is not 1")
    model = types.get(heading.type or next(iter(types)))
    if model is None:
        raise UnusableError("malformed", f"type {heading.type!r:.40} is not {' or '.join(types)}")
    message = _parsed(model, value)
    if message.device.encode() != key:
        raise UnusableError("wrong_key", f"the key must be the device's id, {message.device!r}")
    return message


def _parsed(model: type[Model], value: bytes) -> Model:
    try:
        return model.model_validate_json(value)
    except ValidationError as error:
        first = error.errors(include_input=False)[0]
        reason = "oversized" if first["type"] == "too_long" else "malformed"
        field = "".join(f"{name}: " for name in first["loc"][:1])
        raise UnusableError(reason, field + first["msg"]) from None
