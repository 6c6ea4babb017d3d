"""What one request puts into Kafka."""

from collections.abc import Sequence
from typing import NamedTuple

import msgspec
import numpy as np

from actistream.records import Floats
from actistream_schemas import TagMessage
from actistream_services.gateway.digits import json_fields

# Seven columns of the longest numbers still fit in a message.
SAMPLES_PER_MESSAGE = 2900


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
        return self.table.tolist()

    def sample_messages(self, device: str) -> list[bytes]:
        """`SamplesMessage`s, in the order given. A number is rounded alike in any batch."""
        heading = b'{"version":1,"device":%b,"type":"samples"' % msgspec.json.encode(device)
        return [
            b"%b%b}" % (heading, json_fields(self.table[:, first : first + SAMPLES_PER_MESSAGE]))
            for first in range(0, self.samples, SAMPLES_PER_MESSAGE)
        ]
