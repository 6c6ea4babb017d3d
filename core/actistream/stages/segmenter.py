"""The second stage: finds segments, and slots them in among the classifier's frames."""

from collections.abc import Sequence

from actistream.records import End, Framed, Record
from actistream.segmentation.base import Segmenter
from actistream.stages.base import Stage
from actistream.state import State


class SegmenterStage(Stage):
    """A segment follows exactly the frames that were complete when it was settled."""

    def __init__(self, segmenter: Segmenter) -> None:
        self._segmenter = segmenter

    def process(self, records: Sequence[Record]) -> list[Record]:
        out: list[Record] = []
        for record in records:
            if type(record) is Framed:
                self._segment(record, out)
            elif type(record) is End:
                out += self._segmenter.flush(record)
                out.append(record)
            else:
                out.append(record)
        return out

    def snapshot(self) -> State:
        return self._segmenter.snapshot()

    def restore(self, state: State) -> None:
        self._segmenter.restore(state)

    def _segment(self, framed: Framed, out: list[Record]) -> None:
        own, frames = framed
        for segment in self._segmenter.push(own) if own is not None else ():
            if frames is not None:
                before = int(frames.end.searchsorted(segment.seen_until, "right"))
                if before:
                    out.append(frames.rows(0, before))
                frames = frames.rows(before) if before < len(frames.end) else None
            out.append(segment)
        if frames is not None:
            out.append(frames)
