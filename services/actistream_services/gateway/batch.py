"""What one request puts into Kafka."""

from collections.abc import Sequence
from typing import NamedTuple

import msgspec
import numpy as np

from actistream.records import Floats
from actistream_schemas import TagMessage

# Seven columns of the longest numbers still fit in a message.
SAMPLES_PER_MESSAGE = 2900
DECIMALS = 4
"""0.1 ms, 0.1 mg and 0.1 mrad/s are finer than a phone resolves. More digits do not compress."""

_COLUMNS = ("time", "x", "y", "z", "gx", "gy", "gz")
_SCALE = 10.0**DECIMALS
_to_json = msgspec.json.Encoder().encode


class Batch(NamedTuple):
    """A request's samples and tags.

    `table` has a row each for time, x, y, z and any gyroscope axes, with NaN for what is missing.
    A `hint` is for the phone's user, and says why there are no samples.
    """

    table: Floats = np.empty((4, 0))
    tags: Sequence[TagMessage] = ()
    hint: str | None = None

    @property
    def samples(self) -> int:
        return self.table.shape[1]

    @property
    def columns(self) -> list[list[float]]:
        """The table as it is written: each number is rounded, whatever batch it is in."""
        with np.errstate(over="ignore"):
            return (np.rint(self.table * _SCALE) / _SCALE).tolist()

    def sample_messages(self, device: str) -> list[bytes]:
        """`SamplesMessage`s, in the order given. The same batch always gives the same bytes."""
        if self.samples > SAMPLES_PER_MESSAGE:
            starts = range(SAMPLES_PER_MESSAGE, self.samples, SAMPLES_PER_MESSAGE)
            parts = map(Batch, np.split(self.table, starts, axis=1))
            return [message for part in parts for message in part.sample_messages(device)]
        fields: dict[str, object] = {"version": 1, "device": device, "type": "samples"}
        fields.update(zip(_COLUMNS, self.columns, strict=False))
        return [_to_json(fields)] if self.samples else []
