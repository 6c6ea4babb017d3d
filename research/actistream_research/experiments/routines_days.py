"""ExtraSensory's people made ready for the second tier: predicted micro-activities, and diaries."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from sklearn.ensemble import RandomForestClassifier

from actistream.errors import InputError
from actistream.records import Ints, Tag
from actistream.routines import select_features
from actistream.routines.boundaries import SHORTEST_MIN
from actistream.routines.neighbours import DAY_S
from actistream.routines.track import LONG_GAP_S
from actistream_replay.extrasensory import Person

MINUTE_S = 60.0
_GROUPS = 4
_EVERY_NTH_MINUTE = 4  # Neighbouring minutes are too alike to be worth training on.


class Instance(NamedTuple):
    """One occurrence of a routine: its minutes, and the tag that a diary would have."""

    rows: slice
    tag: Tag


class Days(NamedTuple):
    """A person, with a predicted micro-activity and a day for each minute."""

    person: Person
    predicted: NDArray[np.str_]
    day: Ints
    instances: list[Instance]


def days_of(people: Sequence[Person], seed: int = 0) -> Iterator[Days]:
    """Each person's micro-activities come from a forest that was trained on other people."""
    if len(people) < 2:
        raise InputError("it takes two people or more: others must teach the micro-activities")
    groups = min(_GROUPS, len(people))
    forests = [
        _fit_first_tier([person for n, person in enumerate(people) if n % groups != group], seed)
        for group in range(groups)
    ]
    for n, person in enumerate(people):
        forest, columns = forests[n % groups]
        predicted = forest.predict(person.features[:, columns])
        day = ((person.time - person.time[0]) // DAY_S).astype(np.int64)
        yield Days(person, predicted, day, list(_instances(person)))


def _fit_first_tier(
    people: Sequence[Person], seed: int
) -> tuple[RandomForestClassifier, list[int]]:
    activities = np.concatenate([person.activity for person in people])
    rows = np.flatnonzero(activities != "")[::_EVERY_NTH_MINUTE]
    if not len(rows):
        raise InputError("too few people have posture labels to learn micro-activities from")
    features = np.vstack([person.features for person in people])[rows]
    columns = select_features(features, activities[rows])
    forest = RandomForestClassifier(
        30, min_samples_leaf=10, class_weight="balanced", random_state=seed
    )
    return forest.fit(features[:, columns], activities[rows]), columns


def _instances(person: Person) -> Iterator[Instance]:
    """Runs of one routine that are long enough, and have no long gap."""
    breaks = (person.routine[1:] != person.routine[:-1]) | (np.diff(person.time) > LONG_GAP_S)
    for run in np.split(np.arange(len(person.time)), np.flatnonzero(breaks) + 1):
        if len(run) >= SHORTEST_MIN and (name := str(person.routine[run[0]])):
            [(place, _)] = Counter(person.place[run].tolist()).most_common(1)
            start, end = float(person.time[run[0]]), float(person.time[run[-1]]) + MINUTE_S
            tag = Tag(start, end, name, "routine", teach=True, place=place or None)
            yield Instance(slice(run[0], run[-1] + 1), tag)
