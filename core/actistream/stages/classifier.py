"""The stage that gives an activity for each frame, and a labelled episode for each segment."""

from collections.abc import Sequence
from typing import Any, Self

from actistream.errors import StateError
from actistream.recognition.base import UNFAMILIAR, Recognition
from actistream.recognition.migration import FORMAT, upgraded
from actistream.records import (
    End,
    Frames,
    Health,
    Record,
    Result,
    Segment,
    Signal,
    Switch,
    Tag,
)
from actistream.stages.base import BatchedStage
from actistream.stages.vote import SegmentVote
from actistream.state import State


class Classifier(BatchedStage):
    """Runs one wearer's recognizer, and a vote for each of their streams.

    A snapshot can be restored under any model and learner, and keeps what the wearer has taught.

    Args:
        recognition: The fleet's model and way of learning.
    """

    batched = (Frames,)
    handled = (Signal, Segment, Switch, End, Tag, Health)

    def __init__(self, recognition: Recognition) -> None:
        self._recognition = recognition
        self._recognizer = recognition.recognizer()
        self._votes: dict[int, SegmentVote] = {}
        self._unread: State | None = None
        self._switch(0)

    @classmethod
    def compute(cls, stages: Sequence[Self], records: Sequence[Frames]) -> Sequence[Any]:
        recognizers = [stage._recognizer for stage in stages]
        return recognizers[0].prepare(recognizers, records)

    def finish(self, record: Frames, computed: Any) -> Sequence[Record]:
        results = self._recognizer.push(record, computed)
        self._vote.add(results)
        return results

    def handle(self, record: Signal | Segment | Switch | End | Tag | Health) -> Sequence[Record]:
        if type(record) is Signal:
            self._recognizer.see(record)
            return (record,)
        if type(record) is Segment:
            return self._episode(record)
        results: list[Result] = []
        if type(record) is Switch:
            self._switch(record.stream)
        elif type(record) is End:
            results = self._recognizer.flush(record)
            self._vote = self._votes[self._stream] = SegmentVote()
        elif type(record) is Tag and record.level == "activity":
            results = self._recognizer.teach(record)
        elif type(record) is Health and self._recognizer.unfamiliar:
            record = record._replace(notices=(*record.notices, UNFAMILIAR.code))
        return [*results, record]

    def snapshot(self) -> State:
        return {
            "format": FORMAT,
            "stream": self._stream,
            "votes": [[stream, vote.snapshot()] for stream, vote in sorted(self._votes.items())],
            "unread": self._unread,
            "recognizer": self._recognizer.snapshot(),
        }

    def restore(self, state: State) -> None:
        if state.get("format", FORMAT) > FORMAT:
            raise StateError("the classifier's state is from a newer release: upgrade actistream")
        state = upgraded(state, self._recognition)
        self._recognizer = self._recognition.recognizer()
        self._recognizer.restore(state["recognizer"])
        self._votes, self._unread = {}, state["unread"]
        for stream, vote in state["votes"]:
            self._switch(stream)
            self._vote.restore(vote)
        self._switch(state["stream"])

    def _switch(self, stream: int) -> None:
        if stream not in self._votes:
            self._votes[stream] = SegmentVote()
        self._stream, self._vote = stream, self._votes[stream]
        self._recognizer.switch(stream)

    def _episode(self, segment: Segment) -> list[Result]:
        results = self._recognizer.cut()
        if segment.cause != "change":
            # The frames held back for look-ahead belong to this last segment, and vote on it.
            end = End(segment.end, segment.decided_at, segment.cause)
            results += self._recognizer.flush(end)
            self._vote.add(results)
        return [*results, self._vote.label(segment, self._recognition.label)]
