"""The stage that finds segments, and slots them in among the classifier's frames."""

from collections.abc import Sequence

from actistream.records import End, Framed, Frames, Record, Segment, Switch
from actistream.segmentation import Segmenter, make_segmenter
from actistream.stages.base import Stage
from actistream.state import State


class SegmenterStage(Stage):
    """Runs a segmenter for each of a device's streams.

    A segment follows exactly the frames that were complete when it was settled. The snapshot of
    any other segmenter can be restored: its open segments go on from their starts under this one.
    """

    def __init__(self, name: str) -> None:
        self._name = name
        self._stream = 0
        self._segmenters: dict[int, Segmenter] = {0: make_segmenter(name)}
        self._inherited: dict[int, float] = {}
        """For each stream, the start of a segment that another segmenter left open."""

    def process(self, records: Sequence[Record]) -> list[Record]:
        out: list[Record] = []
        for record in records:
            if type(record) is Framed:
                own, frames = record
                segments = self._segmenters[self._stream].push(own) if own is not None else []
                out += _interleaved(self._continued(segments), frames)
            elif type(record) is End:
                out += [*self._close(record), record]
            else:
                if type(record) is Switch:
                    self._switch(record.stream)
                out.append(record)
        return out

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
                self._segmenters[self._stream].restore(stored["state"])
            elif start is None:
                start = stored["state"]["start"]
            if start is not None:
                self._inherited[self._stream] = start
        self._switch(state["stream"])

    def _switch(self, stream: int) -> None:
        self._stream = stream
        if stream not in self._segmenters:
            self._segmenters[stream] = make_segmenter(self._name)

    def _continued(self, segments: list[Segment]) -> list[Segment]:
        """Let the first segment that ends after an inherited start begin there."""
        start = self._inherited.get(self._stream)
        if start is None:
            return segments
        later = [segment for segment in segments if segment.end > start]
        if later:
            later[0] = later[0]._replace(start=self._inherited.pop(self._stream))
        return later

    def _close(self, end: End) -> list[Segment]:
        segments = self._continued(self._segmenters[self._stream].flush(end))
        start = self._inherited.pop(self._stream, end.time)
        if start < end.time:  # This segmenter never saw a frame of it.
            return [Segment(start, end.time, end.decided_at, end.time, (), "none", 0.0, end.reason)]
        return segments


def _interleaved(segments: list[Segment], frames: Frames | None) -> list[Record]:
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
