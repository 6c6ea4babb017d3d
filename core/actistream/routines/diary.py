"""What a wearer's diary has taught: tags joined with the micro-activities that they cover."""

import math
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from actistream.records import Tag
from actistream.routines.neighbours import PIECES, Guess, Stretch
from actistream.routines.track import LONG_GAP_S, SLOT_S, Track
from actistream.routines.two_tier import TwoTier
from actistream.state import State
from actistream.timeline import Timeline

LONGEST_S = 12 * 3600.0
"""The longest routine. A tag that runs on for longer is a diary left unkept."""

MAX_NAMES = 64
MAX_EXAMPLES = 200
MAX_EXAMPLE_BYTES = 96 * 1024
_PIECE_S = 1800.0
_LEAST_CONFIDENCE = 0.01


class Example(NamedTuple):
    """A routine that was taught. `time` is its middle."""

    name: str
    sequence: bytes
    time: float
    place: str | None

    def pieces(self) -> Iterator[Stretch]:
        """About half an hour each, so that a long routine speaks for all its times of day."""
        length = len(self.sequence)
        count = max(round(length * SLOT_S / _PIECE_S), 1)
        for first, last in pairwise(length * n // count for n in range(count + 1)):
            middle = self.time + (first + last - length) / 2 * SLOT_S
            yield Stretch(self.sequence[first:last], middle, self.place)


def end_at_long_gap(tags: Timeline, heard_until: float, resumed: float) -> None:
    """For scoring: the last tag of one day does not speak of the next morning."""
    tag = tags.at(heard_until)
    if resumed - heard_until >= LONG_GAP_S and tag and tag.end is None and tag.start < heard_until:
        tags.add(tag._replace(end=heard_until))


class Diary:
    """Routine tags stay open to correction while `track` holds their time, then are archived."""

    def __init__(self, track: Track) -> None:
        self._track = track
        self._timeline = Timeline()
        self._archive: list[Example] = []
        self._archived_until = -math.inf

    def add(self, tag: Tag) -> str | None:
        """Take a tag, or say why not. One that does not teach still ends the tag before it."""
        if tag.start < self._archived_until:
            return "the routine began too long ago: only the last 24 hours can still be taught"
        if self._timeline.full:
            return f"{Timeline.CAPACITY} routine tags are waiting for their signal already"
        if tag.teach and (objection := self._objection(tag)):
            self._timeline.add(tag._replace(teach=False))
            return objection
        self._timeline.add(tag)
        return None

    def guess(self, sequence: bytes, start: float, end: float, strategy: str) -> Guess | None:
        """Name a stretch from the tags that were over by its start, and its own tag's place."""
        examples = [*self._archive, *self._join(math.inf, self._track.slot(start))]
        pieces = [(piece, example.name) for example in examples for piece in example.pieces()]
        if not pieces:
            return None
        tag = self._timeline.at(middle := (start + end) / 2)
        model = TwoTier([p for p, _ in pieces], [name for _, name in pieces], strategy, PIECES)
        guess = model.predict(Stretch(sequence, middle, tag.place if tag else None))
        return guess if guess and guess.confidence >= _LEAST_CONFIDENCE else None

    def archive(self, until: float) -> None:
        """Keep the examples of the tags that start before `until`, as the track will drop them."""
        self._archive += self._join(until, math.inf)
        self._archived_until = until
        self._timeline.forget_before(until)
        self._trim(MAX_EXAMPLES, lambda example: 1)
        self._trim(MAX_EXAMPLE_BYTES, lambda example: len(example.sequence))

    def turn_back(self, reached: float) -> None:
        """The clock went back from `reached`: the tags so far do not speak of the times to come."""
        self.archive(reached)
        self._timeline = Timeline(tag for tag in self._tags() if tag.start >= reached)
        self._archived_until = -math.inf

    def snapshot(self) -> State:
        return {
            "timeline": self._timeline.snapshot(),
            "archive": [e._replace(sequence=zlib.compress(e.sequence, 1)) for e in self._archive],
            "archived_until": self._archived_until,
        }

    def restore(self, state: State) -> None:
        self._timeline.restore(state["timeline"])
        self._archive = [
            Example(name, zlib.decompress(sequence), time, place)
            for name, sequence, time, place in state["archive"]
        ]
        self._archived_until = state["archived_until"]

    def _tags(self) -> list[Tag]:
        return self._timeline.snapshot()["tags"]

    def _objection(self, tag: Tag) -> str | None:
        if tag.end is not None and tag.end - tag.start > LONGEST_S:
            return f"a routine of over {LONGEST_S / 3600:g} hours cannot be taught"
        names = {example.name for example in self._archive}
        names.update(other.activity for other in self._tags() if other.teach)
        if tag.activity not in names and len(names) >= MAX_NAMES:
            return f"a wearer can teach at most {MAX_NAMES} routines"
        return None

    def _join(self, starting_before: float, last_slot: float) -> Iterator[Example]:
        """The examples of the tags not yet archived. A long gap ends a tag as it does a routine."""
        track = self._track
        for tag in self._timeline.intervals():
            if not (tag.teach and self._archived_until <= tag.start < starting_before):
                continue
            first = track.slot(tag.start)
            ends = [track.unbroken_until(first), track.end if last_slot == math.inf else None]
            if tag.end is not None and tag.end < math.inf:
                ends.append(track.slot(tag.end))
            last = min((end for end in ends if end is not None), default=None)
            if last is not None and last <= last_slot:
                sequence = track.sequence(first, last)
                if 0 < len(sequence) * SLOT_S <= LONGEST_S:
                    middle = track.time(first) + len(sequence) * SLOT_S / 2
                    yield Example(tag.activity, sequence, middle, tag.place)

    def _trim(self, limit: int, size: Callable[[Example], int]) -> None:
        """While the archive is too large, drop the oldest example of the name that has the most."""
        totals: Counter[str] = Counter()
        for example in self._archive:
            totals[example.name] += size(example)
        while totals.total() > limit:
            [(name, _)] = totals.most_common(1)
            oldest = [example.name for example in self._archive].index(name)
            totals[name] -= size(self._archive.pop(oldest))
