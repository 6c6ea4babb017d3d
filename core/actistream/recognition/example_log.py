"""A bounded log of examples, from which learners are rebuilt.

Only the log is stored. A learner is rebuilt by learning the log in order, so any river classifier
can be restored without pickle, and an example can be taken back.
"""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from actistream.recognition.history import PastFrame
from actistream.recognition.network import Bytes
from actistream.records import Floats, Tag
from actistream.state import State

OPEN_TAG_S = 600.0
"""A tag with no end teaches for this long at most, in case the next one is forgotten."""
GUESSED = np.inf
"""In place of the start of its tag, for an example that a learner labelled itself."""
NAME, SAID, VALUES = 0, 1, 2
"""The columns of a row: its place in `names`, what the model said, and the frame's bytes."""


class ExampleLog(ABC):
    """Frames with their names, oldest first.

    Args:
        width: The bytes that describe a frame.
        capacity: The most examples that are kept.
    """

    def __init__(self, width: int, capacity: int) -> None:
        self._capacity = capacity
        self.names: list[str] = []
        self.times: Floats = np.zeros(0)
        """Each example's centre."""
        self.tag_starts: Floats = np.zeros(0)
        """The start of the tag that gave each example, or NaN if that is not known."""
        self._rows: Bytes = np.zeros((0, VALUES + width), np.int8)

    def __len__(self) -> int:
        return len(self.times)

    def add(self, frame: PastFrame, name: str, tag_start: float) -> None:
        if len(self) >= self._capacity:
            self.remove(self._surplus())
        if name not in self.names:
            self.names.append(name)
        row = np.append(np.array([self.names.index(name), frame.said], np.int8), frame.embedding)
        self._rows = np.concatenate([self._rows, row[None]])
        self.times = np.append(self.times, frame.time)
        self.tag_starts = np.append(self.tag_starts, tag_start)

    def remove(self, unwanted: NDArray[np.bool_]) -> None:
        if unwanted.any():
            self._rows = self._rows[~unwanted]
            codes, self._rows[:, NAME] = np.unique(self._rows[:, NAME], return_inverse=True)
            self.names = [self.names[code] for code in codes]
            self.times, self.tag_starts = self.times[~unwanted], self.tag_starts[~unwanted]
            self._unlearn()

    def take_back(self, tag: Tag) -> None:
        """Remove what a tag of this start taught, however long ago."""
        end = tag.start + OPEN_TAG_S if tag.end is None else tag.end
        inside = (tag.start <= self.times) & (self.times < end)
        self.remove((self.tag_starts == tag.start) | np.isnan(self.tag_starts) & inside)

    def undate(self) -> None:
        """Put every example out of reach of later tags' times, as the clock has been set back."""
        self.times[:] = -np.inf

    def snapshot(self) -> State:
        return {
            "names": list(self.names),
            "times": self.times.copy(),
            "tag_starts": self.tag_starts.copy(),
            "rows": self._rows.copy(),
        }

    def restore(self, state: State) -> None:
        self.names, self._rows = list(state["names"]), state["rows"].copy()
        self.times, self.tag_starts = state["times"].copy(), state["tag_starts"].copy()
        self._unlearn()

    @abstractmethod
    def _surplus(self) -> NDArray[np.bool_]:
        """The examples to drop from a full log."""

    @abstractmethod
    def _unlearn(self) -> None:
        """Drop the learners, which have learned examples that are gone."""
