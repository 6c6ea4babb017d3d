"""Snapshots as bytes: MessagePack with numeric arrays, so that loading one can run no code."""

from typing import Any, TypeAlias

import numpy as np
from msgspec import DecodeError
from msgspec.msgpack import Decoder, Encoder, Ext

from actistream.errors import StateError

State: TypeAlias = dict[str, Any]
"""Strings, numbers, None, bytes, numeric arrays, and lists and string-keyed dicts of them.

Tuples come back as lists.
"""

_ARRAY = 1


def _from_numpy(value: object) -> object:
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        return Ext(_ARRAY, _encode((value.dtype.str, value.shape, value.tobytes())))
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"a snapshot cannot hold {type(value).__name__}")


def _to_array(code: int, data: memoryview) -> object:
    dtype, shape, raw = _decode(data)
    if code != _ARRAY or np.dtype(dtype).kind not in "biuf":
        raise ValueError("it holds something other than a numeric array")
    return np.frombuffer(raw, dtype).reshape(shape).copy()


_encode, _decode = Encoder(enc_hook=_from_numpy).encode, Decoder(ext_hook=_to_array).decode


def pack(state: State) -> bytes:
    return _encode(state)


def unpack(data: bytes) -> State:
    try:
        state = _decode(data)
    except (ValueError, TypeError, RecursionError, DecodeError) as error:
        raise StateError(f"the stored data is damaged: {error}") from error
    if not isinstance(state, dict):
        raise StateError("the stored data is damaged: it holds no mapping")
    return state
