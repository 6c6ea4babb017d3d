"""Reads the usual batch of samples in an eighth of pydantic's time, making no Python floats.

Whatever is unusual is left to the schema. So is everything on a Python for which pysimdjson has no
wheel, as it is not installed there.
"""

import threading
from typing import Any

import numpy as np

from actistream.records import Floats, Samples
from actistream_schemas.inputs import MAX_MESSAGE_BYTES, MAX_SAMPLES

try:
    from simdjson import Parser
except ImportError:
    Parser = None  # type: ignore[assignment, misc]

_MAX_NAME = 128
_AXES = {4: ("time", "x", "y", "z"), 7: ("time", "x", "y", "z", "gx", "gy", "gz")}
_OPTIONAL = {"version": 1, "type": "samples"}
_this_thread = threading.local()


def read_quickly(key: bytes | None, value: bytes | None) -> Samples | None:
    """The samples, exactly as the schema reads them, or None."""
    if Parser is None or not value or len(value) > MAX_MESSAGE_BYTES or value[0] != ord("{"):
        return None
    # One bracket for each column also shows that none is nested, which simdjson would flatten.
    if not (axes := _AXES.get(value.count(b"["))):
        return None
    if (parser := getattr(_this_thread, "parser", None)) is None:
        parser = _this_thread.parser = Parser()
    try:
        return _read(parser.parse(value), axes, key)
    except (ValueError, KeyError, TypeError, AttributeError, RuntimeError):
        return None


def _read(batch: Any, axes: tuple[str, ...], key: bytes | None) -> Samples | None:
    name = batch["device"]
    if not (0 < len(name) <= _MAX_NAME and name.isprintable() and name.encode() == key):
        return None
    if others := len(batch) - len(axes) - 1:
        given = [(batch[field], usual) for field, usual in _OPTIONAL.items() if field in batch]
        if len(given) != others or any(type(a) is not type(b) or a != b for a, b in given):
            return None
    columns = [batch[axis].as_buffer(of_type="d") for axis in axes]
    size_bytes = columns[0].size
    for column in columns:
        if column.size != size_bytes:
            return None
    if not 0 < (count := size_bytes // 8) <= MAX_SAMPLES:
        return None
    table: Floats = np.ndarray((len(axes), count), np.float64, bytearray().join(columns))
    return Samples(table[0], table[1:].T)
