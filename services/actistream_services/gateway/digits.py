"""Columns of numbers as JSON, rounded to what a phone resolves, in one compiled call."""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from actistream.records import Floats

DECIMALS = 4
"""0.1 ms, 0.1 mg and 0.1 mrad/s are finer than a phone resolves. More digits do not compress."""

_NAMES = (b"time", b"x", b"y", b"z", b"gx", b"gy", b"gz")
_NAMES_BACKWARDS = np.array([[*(b',"%b":[' % name)[::-1].ljust(9, b"\0")] for name in _NAMES])
_NULL = tuple(b"null")
_COMMA, _CLOSE, _MINUS, _POINT, _ZERO, _E = b",]-.0e"
_TEN = np.uint64(10)
_MOST_BYTES = 26  # Of a number and its comma, or of a name and its brackets.
_LARGEST = 1e14


def json_fields(table: Floats) -> bytes:
    """The rows as the fields of a `SamplesMessage`, each after a comma. NaN becomes null.

    Trailing zeros are kept, as numbers of one width compress better.
    """
    out = np.empty((table.size + len(table)) * _MOST_BYTES, np.uint8)
    return out[_write_backwards(np.ascontiguousarray(table), out) :].tobytes()


@njit(cache=True, nogil=True)
def _write_backwards(table: Floats, out: NDArray[np.uint8]) -> int:
    """Fill `out` from its end, as digits come last first, and return where the text begins."""
    at = len(out)
    for row in range(len(table) - 1, -1, -1):
        for i in range(table.shape[1] - 1, -1, -1):
            value, end = table[row, i], at - 1
            out[end] = _CLOSE if i == table.shape[1] - 1 else _COMMA
            if not math.isfinite(value):
                at = end - len(_NULL)
                out[at], out[at + 1], out[at + 2], out[at + 3] = _NULL
                continue
            size, exponent, at = abs(value), 0, end
            while size >= _LARGEST:
                size, exponent = size / 10, exponent + 1
            if exponent:
                at -= 4
                out[at], out[at + 1] = _E, _ZERO + exponent // 100
                out[at + 2], out[at + 3] = _ZERO + exponent // 10 % 10, _ZERO + exponent % 10
            rest, place = np.uint64(np.rint(size * 10**DECIMALS)), -DECIMALS
            negative = value < 0 and rest > 0
            while rest or place <= 0:
                out[at - 1] = _POINT
                at -= place == 0
                out[at - 1] = _ZERO + rest % _TEN
                at, rest, place = at - 1, rest // _TEN, place + 1
            out[at - 1] = _MINUS
            at -= 1 if negative else 0
        for letter in _NAMES_BACKWARDS[row]:
            out[at - 1] = letter
            at -= letter > 0
    return at
