"""Which tags a model learns from, and under which of its names."""

from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from actistream.errors import InputError
from actistream.evaluation.labels import BROADER, is_transition
from actistream.recognition.model import MAX_MODEL_ACTIVITIES
from actistream.records import Ints


class Vocabulary(NamedTuple):
    """The model's `activities`, and the one that each tag name in `meanings` stands for."""

    activities: tuple[str, ...]
    meanings: Mapping[str, str]

    @classmethod
    def of(
        cls, names: Iterable[str], activities: Sequence[str] = (), renames: Mapping[str, str] = {}
    ) -> Self:
        """A name is first renamed. If `activities` lack it, its broader kind may stand for it.

        >>> Vocabulary.of(["sitting", "run", "swim"], ["still", "jogging"], {"r*": "jogging"})[1]
        {'run': 'jogging', 'sitting': 'still'}
        """
        names = sorted(set(names))
        meanings = meanings_of(names, activities, renames)
        if missing := [name for name in activities if name not in meanings.values()]:
            raise InputError(f"nothing is tagged {missing[0]!r}; {_listed(names)}")
        chosen = tuple(dict.fromkeys(activities or sorted(meanings.values())))
        if not 2 <= len(chosen) <= MAX_MODEL_ACTIVITIES:
            raise InputError(
                f"a model needs 2 to {MAX_MODEL_ACTIVITIES} activities, not {len(chosen)};"
                f" {_listed(names)}"
            )
        return cls(chosen, meanings)

    @property
    def activity_of(self) -> Ints:
        """For each tag name in turn its activity's number, and -1 last, for an untagged -1."""
        return np.array([*map(self.activities.index, self.meanings.values()), -1])

    @property
    def transition(self) -> NDArray[np.bool_]:
        return np.array([is_transition(name) for name in self.meanings])


def meanings_of(
    names: Iterable[str], activities: Sequence[str], renames: Mapping[str, str]
) -> dict[str, str]:
    """The activity that each tag name stands for, if any does. See `Vocabulary.of`."""
    names = sorted(set(names))
    for pattern in renames:
        if not any(_matches(name, pattern) for name in names):
            raise InputError(f"no tag matches {pattern!r}; {_listed(names)}")
    meanings: dict[str, str] = {}
    for name in names:
        renamed = next((new for old, new in renames.items() if _matches(name, old)), name)
        for meaning in (renamed, BROADER.get(renamed.lower(), renamed)):
            if not activities or meaning in activities:
                meanings.setdefault(name, meaning)
    return meanings


def _matches(name: str, pattern: str) -> bool:
    return name == pattern or fnmatchcase(name, pattern)


def _listed(names: Sequence[str]) -> str:
    if not names:
        return "there are no tags. Those for NAME.csv go in NAME.tags.csv, as start,end,activity"
    return f"the tags name {', '.join(names[:40])}{', ...' * (len(names) > 40)}"
