"""The stage that finds segments, and slots them in among the classifier's frames."""

from collections.abc import Sequence
from typing import Self

from actistream.records import End, Framed, Frames, Record, Segment, Switch
from actistream.segmentation import Segmenter
from actistream.stages.base import BatchedStage
from actistream.state import State


class SegmenterStage(BatchedStage):
    """Runs a segmenter for each of a device's streams.

    A segment follows exactly the frames that were complete when it was settled. The snapshot of
    any other segmenter can be restored: its open segments go on from their starts under this one.

    `name` is the segmenter's, and `template` is cloned for each stream. Devices that are processed
    together must have the same template.
    """

    batched = (Framed,)
    handled = (End, Switch)

    def __init__(self, name: str, template: Segmenter) -> None:
        self._name = name
        self._stream, self._segmenter = 0, template.clone()
        self._segmenters = {self._stream: self._segmenter}
        self._inherited: dict[int, float] = {}
        """For each stream, the start of a segment that another segmenter left open."""

    @classmethod
    def compute(
        cls, stages: Sequence[Self], records: Sequence[Framed]
    ) -> Sequence[Sequence[Segment] | Exception]:
        frames = [own for own, _ in records if own is not None]
        if len(frames) == len(records):
            return stages[0]._segmenter.push_all([stage._segmenter for stage in stages], frames)
        due = [n for n, (own, _) in enumerate(records) if own is not None]
        found = cls.compute([stages[n] for n in due], [records[n] for n in due]) if due else ()
        by_place = dict(zip(due, found, strict=True))
        return [by_place.get(n, ()) for n in range(len(records))]

    def finish(self, record: Framed, computed: Sequence[Segment] | Exception) -> Sequence[Record]:
        if isinstance(computed, Exception):
            raise computed
        if computed:
            return _interleaved(self._continued(computed), record.for_classifier)
        return () if record.for_classifier is None else (record.for_classifier,)

    def handle(self, record: End | Switch) -> Sequence[Record]:
        if isinstance(record, End):
            return [*self._close(record), record]
        self._switch(record.stream)
        return (record,)

    def snapshot(self) -> State:
        streams = [
            {"stream": n, "inherited": self._inherited.get(n), "state": segmenter.snapshot()}
            for n, segmenter in sorted(self._segmenters.items())
        ]
        return {"segmenter": self._name, "stream": self._stream, "streams": streams}

    def restore(self, state: State) -> None:
        if "streams" not in state:  # Format 1 held one segmenter's own snapshot.
            name = state.get("made_with", {}).get("segmenter", self._name)
            only = {"stream": 0, "inherited": None, "state": state}
            state = {"segmenter": name, "stream": 0, "streams": [only]}
        self._segmenters, self._inherited = {}, {}
        for stored in state["streams"]:
            self._switch(stored["stream"])
            start = stored["inherited"]
            if state["segmenter"] == self._name:
                self._segmenter.restore(stored["state"])
            elif start is None:
                start = stored["state"]["start"]
            if start is not None:
                self._inherited[self._stream] = start
        self._switch(state["stream"])

    def _switch(self, stream: int) -> None:
        if stream not in self._segmenters:
            self._segmenters[stream] = self._segmenter.clone()
        self._stream, self._segmenter = stream, self._segmenters[stream]

    def _continued(self, segments: Sequence[Segment]) -> Sequence[Segment]:
        """Let the first segment that ends after an inherited start begin there."""
        start = self._inherited.get(self._stream)
        if start is None:
            return segments
        later = [segment for segment in segments if segment.end > start]
        if later:
            later[0] = later[0]._replace(start=self._inherited.pop(self._stream))
        return later

    def _close(self, end: End) -> Sequence[Segment]:
        segments = self._continued(self._segmenter.flush(end))
        start = self._inherited.pop(self._stream, end.time)
        if start < end.time:  # This segmenter never saw a frame of it.
            return [Segment(start, end.time, end.decided_at, end.time, (), "none", 0.0, end.reason)]
        return segments


def _interleaved(segments: Sequence[Segment], frames: Frames | None) -> list[Record]:
    out: list[Record] = []
    for segment in segments:
        if frames is not None:
            before = int(frames.end.searchsorted(segment.seen_until, "right"))
            if before:
                out.append(frames.rows(0, before))
            frames = frames.rows(before) if before < len(frames.end) else None
        out.append(segment)
    if frames is not None:
        out.append(frames)
    return out
