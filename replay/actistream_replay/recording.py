"""One device's recording, whatever it was read from."""

from dataclasses import dataclass, field
from datetime import tzinfo
from typing import NamedTuple

from actistream.records import Samples, Tag


class Timebase(NamedTuple):
    """How a file writes time: a number in it stands for `number / per_second + offset` seconds.

    `zone` is where it was recorded, if that is known.
    """

    per_second: float = 1.0
    offset: float = 0.0
    zone: tzinfo | None = None


@dataclass(frozen=True)
class Recording:
    """One device's samples and tags, as read from a file or simulated.

    Attributes:
        name: The file's or folder's name, and the person's too if a file holds several.
        format: What it was read as, such as `phyphox` or `csv`.
        samples: In the order recorded: `time` in seconds (Unix seconds if the file has dates), and
            `values` with x, y and z in g, then any gyroscope's in rad/s. There is at least one.
        person: The same for all recordings of one wearer. Where no file says, it is `name`.
        tags: On the clock of the samples. They do not teach.
        gravity: Whether the signal includes gravity.
        warnings: Every guess and repair.
        details: How the file was read, for a person to check.
        timebase: How the file writes time, so that its tags can be read alike.
    """

    name: str
    format: str
    samples: Samples
    person: str
    tags: tuple[Tag, ...] = ()
    gravity: bool = True
    warnings: list[str] = field(default_factory=list)
    details: dict[str, str] = field(default_factory=dict)
    timebase: Timebase = field(default_factory=Timebase)

    @property
    def origin(self) -> float:
        """The time of the first sample."""
        return float(self.samples.time[0])
