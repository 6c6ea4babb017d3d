"""A recording as the messages that its phone would have sent, in memory or kept on disk."""

import math
import pickle
from collections.abc import Callable, Iterator
from itertools import islice
from typing import IO, NamedTuple

import numpy as np

from actistream.feed import playing_time_s, schedule
from actistream.records import Input, Samples, Tag
from actistream_replay.fleet import device_name
from actistream_replay.messages import message_of
from actistream_replay.recording import Recording

_PAUSE_BETWEEN_ROUNDS_S = 2.0
_RECORDS_AT_ONCE = 10


class Playback(NamedTuple):
    """How recordings are played.

    Attributes:
        speed: Times faster than real time. Infinity is flat out.
        teach: Whether each tag teaches, once it has been scored.
        loop: Whether to go on until stopped, with clocks running on between rounds.
        batch_s: The seconds of samples in one message.
    """

    speed: float = 1.0
    teach: bool = False
    loop: bool = False
    batch_s: float = 1.0


class Playlist(NamedTuple):
    """One recording's inputs. `inputs` gives each with the seconds after which it is due."""

    name: str
    origin: float
    length_s: float
    inputs: Callable[[], Iterator[tuple[float, Input]]]

    @classmethod
    def of(cls, recording: Recording, playback: Playback) -> "Playlist":
        """A tag that cannot be sent is refused here, before anything is."""
        samples, tags = recording.samples, recording.tags
        for tag in tags:
            message_of(device_name(recording.name), tag)
        return cls(
            recording.name,
            recording.origin,
            playing_time_s(samples),
            lambda: schedule(samples, tags, teach=playback.teach, batch_s=playback.batch_s),
        )

    def kept_in(self, file: IO[bytes]) -> "Playlist":
        """The same, from the end of a temporary file that only this process writes."""
        start, inputs = file.seek(0, 2), self.inputs()
        while some := list(islice(inputs, _RECORDS_AT_ONCE)):
            pickle.dump(some, file)
        end = file.tell()

        def read_back() -> Iterator[tuple[float, Input]]:
            at = start
            while at < end:
                file.seek(at)
                some, at = pickle.load(file), file.tell()
                yield from some

        return self._replace(inputs=read_back)

    def played(
        self, device: str, playback: Playback, begin_s: float
    ) -> Iterator[tuple[float, str, Input]]:
        """The inputs as one device's, due from `begin_s` on."""
        shift_s = 0.0
        while True:
            due_s, newest = 0.0, self.origin
            for due_s, record in self.inputs():
                if playback.loop and isinstance(record, Samples):
                    newest = float(np.fmax(newest, np.median(record.time)))
                yield begin_s + due_s, device, _shifted(record, shift_s) if shift_s else record
            if not playback.loop:
                return
            begin_s += due_s + _PAUSE_BETWEEN_ROUNDS_S
            shift_s += math.ceil(newest - self.origin + playback.batch_s) + _PAUSE_BETWEEN_ROUNDS_S


def _shifted(record: Input, by_s: float) -> Input:
    if isinstance(record, Samples):
        return Samples(record.time + by_s, record.values)
    if isinstance(record, Tag):
        end = None if record.end is None else record.end + by_s
        return record._replace(start=record.start + by_s, end=end)
    return record
