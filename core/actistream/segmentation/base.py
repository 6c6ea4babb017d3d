"""What every online segmenter does."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Self

import numpy as np

from actistream.errors import InputError
from actistream.framing import Framing
from actistream.records import End, Frames, Segment
from actistream.state import State

MAX_CUT_LAG_S = 120.0


class Segmenter(ABC):
    """Cuts one device's frames into segments.

    The segments of a stretch follow each other without gaps, from the first frame's start to
    `End.time`. A cut is made within `MAX_CUT_LAG_S` of its place or never. How the frames fall
    into calls changes nothing.
    """

    framing: Framing

    @abstractmethod
    def push(self, frames: Frames) -> list[Segment]:
        """Return the segments that these frames settle. Unusable frames raise `InputError`."""

    @abstractmethod
    def flush(self, end: End) -> list[Segment]:
        """Return the rest, the last with `end.reason` as its cause, and start afresh."""

    @abstractmethod
    def clone(self) -> Self:
        """A new segmenter with the same settings, which has seen no frames."""

    @abstractmethod
    def snapshot(self) -> State:
        """Its key `start` has the open segment's start or None, so any other can take over."""

    @abstractmethod
    def restore(self, state: State) -> None: ...

    @classmethod
    def push_all(
        cls, segmenters: Sequence[Self], frames: Sequence[Frames]
    ) -> Sequence[Sequence[Segment] | Exception]:
        """`push` for clones of one segmenter. An error takes the place of its device's segments."""
        found: list[Sequence[Segment] | Exception] = []
        for segmenter, own in zip(segmenters, frames, strict=True):
            try:
                found.append(segmenter.push(own))
            except Exception as error:
                found.append(error)
        return found


def check_frames(frames: Frames, framing: Framing) -> None:
    """Refuse all of the frames if any is unusable: a NaN would move boundaries unseen."""
    features = framing.features
    if frames.values.shape != (len(frames.start), len(features.names)):
        raise InputError(
            f"this segmenter takes a row of the {len(features.names)} {features.name} features for"
            f" each frame, not an array of shape {frames.values.shape}: cut frames by its `framing`"
        )
    if not np.isfinite(frames.values).all():
        frame, column = np.argwhere(~np.isfinite(frames.values))[0]
        raise InputError(
            f"the frame at {frames.start[frame]:g} s has {frames.values[frame, column]} for"
            f" {features.names[column]}: features must be finite"
        )
