"""The third stage: an activity for each frame, and a labelled episode for each segment."""

from collections.abc import Sequence

from actistream.recognition.base import Recognizer
from actistream.records import Activity, End, Frames, Record, Result, Segment, Tag
from actistream.stages.base import Stage
from actistream.stages.vote import SegmentVote
from actistream.state import State


class Classifier(Stage):
    def __init__(self, recognizer: Recognizer) -> None:
        self._recognizer = recognizer
        self._vote = SegmentVote()

    def process(self, records: Sequence[Record]) -> list[Record]:
        out: list[Record] = []
        for record in records:
            if type(record) is Frames:
                out += self._noted(self._recognizer.push(record))
            elif type(record) is Segment:
                out += self._episode(record)
            elif type(record) is End:
                out += [*self._recognizer.flush(record), record]
                self._vote = SegmentVote()
            elif type(record) is Tag and record.level == "activity":
                out += [*self._noted(self._recognizer.teach(record)), record]
            else:
                out.append(record)
        return out

    def snapshot(self) -> State:
        return {"recognizer": self._recognizer.snapshot(), "ballot": self._vote.snapshot()}

    def restore(self, state: State) -> None:
        self._recognizer.restore(state["recognizer"])
        self._vote.restore(state["ballot"])

    def _episode(self, segment: Segment) -> list[Result]:
        results = self._noted(self._recognizer.cut(segment))
        if segment.cause != "change":
            # The frames held back for look-ahead belong to this last segment, and vote on it.
            end = End(segment.end, segment.decided_at, segment.cause)
            results += self._noted(self._recognizer.flush(end))
        return [*results, self._vote.label(segment)]

    def _noted(self, results: list[Result]) -> list[Result]:
        for result in results:
            if type(result) is Activity:
                self._vote.add(result)
        return results
