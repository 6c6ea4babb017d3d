"""One wearer's committee, as the generic start and a bounded log of what it learned since.

River's classifiers cannot be stored without pickle. The log can, and learning it again in order
gives the very same committee.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from actistream.features.inertial import INERTIAL, PER_SENSOR
from actistream.recognition.ensembles.committee import Committee
from actistream.recognition.ensembles.voting import Votes
from actistream.records import Floats32
from actistream.state import State

CAPACITY = 400
_DROPPED_AT_ONCE = 100  # Forgetting means learning the rest again, so it should be rare.
_LARGEST = float(np.finfo(np.float16).max)


def storable(rows: Floats32) -> Floats32:
    """Rounded to what half precision holds, so that a snapshot of half the size loses nothing."""
    return np.clip(rows, -_LARGEST, _LARGEST).astype(np.float16).astype(np.float32)


class _Lesson(NamedTuple):
    row: Floats32
    activity: str
    tagged: bool


class TrainingLog:
    """Windows go by their serial number, and their rows must be `storable`.

    A window with no gyroscope goes before a second committee, which knows only the first ten
    features. Each committee is built when it is first needed.
    """

    def __init__(self, members: Sequence[str], generic: tuple[Floats32, list[str]]) -> None:
        self._members, self._generic = members, generic
        self._log: dict[int, _Lesson] = {}
        self._committees: dict[int, Committee] = {}

    def vote(self, row: Floats32) -> Votes:
        rows, activities = self._generic
        width = min(_width(row), rows.shape[1])
        if width not in self._committees:
            self._committees[width] = Committee(self._members, rows[:, :width], activities)
            for lesson in self._log.values():
                self._show(lesson, width)
        return self._committees[width].vote(row[:width])

    def learn(self, window: int, row: Floats32, activity: str, *, tagged: bool) -> None:
        """Learn a window's activity, in place of any that it had."""
        self.forget(window)
        if len(self._log) == CAPACITY:
            guesses_first = sorted(self._log, key=lambda old: self._log[old].tagged)
            for old in guesses_first[:_DROPPED_AT_ONCE]:
                self.forget(old)
        self._log[window] = _Lesson(row.copy(), activity, tagged)
        for width in self._committees:
            self._show(self._log[window], width)

    def forget(self, window: int) -> None:
        if self._log.pop(window, None):
            self._committees.clear()

    def snapshot(self) -> State:
        lessons = self._log.values()
        names = sorted({lesson.activity for lesson in lessons})
        return {
            "windows": list(self._log),
            "rows": np.array([lesson.row for lesson in lessons], np.float16),
            "names": names,
            "activities": [names.index(lesson.activity) for lesson in lessons],
            "tagged": [lesson.tagged for lesson in lessons],
        }

    def restore(self, state: State) -> None:
        activities = [state["names"][index] for index in state["activities"]]
        lessons = map(_Lesson, state["rows"].astype(np.float32), activities, state["tagged"])
        self._log = dict(zip(state["windows"], lessons, strict=True))
        self._committees.clear()

    def _show(self, lesson: _Lesson, width: int) -> None:
        if _width(lesson.row) >= width:
            self._committees[width].learn(lesson.row[:width], lesson.activity)


def _width(row: Floats32) -> int:
    return PER_SENSOR if np.isnan(row).any() else len(INERTIAL.names)
