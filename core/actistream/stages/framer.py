"""The first stage: samples in, frames of features out."""

from collections.abc import Sequence

from actistream.framing import Framing
from actistream.framing.extractor import FrameExtractor, Piece
from actistream.records import Framed, Received, Record, Samples, Stop
from actistream.stages.base import Stage
from actistream.state import State


class Framer(Stage):
    def __init__(self, for_segmenter: Framing, for_classifier: Framing) -> None:
        self._extractor = FrameExtractor((for_segmenter, for_classifier))

    @property
    def open(self) -> bool:
        """Whether a `Stop` would close anything."""
        return self._extractor.open

    @property
    def newest(self) -> float:
        """The value of `Stop.after` that holds until another sample comes."""
        return self._extractor.sequencer.newest

    def process(self, records: Sequence[Record]) -> list[Record]:
        out: list[Record] = []
        batches: list[Samples] = []
        for record in records:
            if isinstance(record, Samples | Received):
                batches.append(Samples(record.time, record.values))
                continue
            out += map(_as_record, self._extractor.push(*batches))
            out += self._stop(record) if type(record) is Stop else [record]
            batches.clear()
        out += map(_as_record, self._extractor.push(*batches))
        return out

    def snapshot(self) -> State:
        return self._extractor.snapshot()

    def restore(self, state: State) -> None:
        self._extractor.restore(state)

    def _stop(self, stop: Stop) -> list[Record]:
        if stop.after is not None and self.newest > stop.after:
            return []
        if stop.reason == "finished":
            # The same recording may be replayed again, and is no resend then.
            self._extractor.sequencer.forget_batches()
        return [*map(_as_record, self._extractor.close(stop.reason)), stop]


def _as_record(piece: Piece) -> Record:
    return Framed(*piece) if isinstance(piece, list) else piece
