"""An optional stage that lets frames and segments out, before the classifier uses them up."""

from collections.abc import Collection, Sequence
from typing import Literal, TypeAlias

from actistream.records import FrameFeatures, Frames, Record, Segment, UnlabelledSegment
from actistream.stages.base import Stage
from actistream.state import State

Tapped: TypeAlias = Literal["frames", "segments"]


class Tap(Stage):
    """Adds a result for each segment, or each frame, whose features have these `names`."""

    def __init__(self, tapped: Collection[Tapped], names: Sequence[str]) -> None:
        self._frames, self._segments, self._names = "frames" in tapped, "segments" in tapped, names

    def process(self, records: Sequence[Record]) -> list[Record]:
        out: list[Record] = []
        for record in records:
            out.append(record)
            if type(record) is Frames and self._frames:
                columns = record.start, record.end, record.decided_at, record.values
                for *times, row in zip(*(column.tolist() for column in columns), strict=True):
                    features = dict(zip(self._names, row, strict=True))
                    out.append(FrameFeatures._make((*times, features)))
            elif type(record) is Segment and self._segments:
                fields = (getattr(record, name) for name in UnlabelledSegment._fields)
                out.append(UnlabelledSegment._make(fields))
        return out

    def snapshot(self) -> State:
        return {}

    def restore(self, state: State) -> None:
        """It keeps nothing."""
