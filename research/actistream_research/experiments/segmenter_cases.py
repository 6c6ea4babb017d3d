"""Tagged recordings to score segmenters on, whole or changed to ask one question."""

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property

import numpy as np
from scipy.spatial.transform import Rotation

from actistream.errors import InputError
from actistream.evaluation.labels import is_transition
from actistream.evaluation.spans import Span, tagged_spans
from actistream.framing import Framing, stretches_of
from actistream.records import End, Frames, Samples, Tag
from actistream.timeline import Timeline
from actistream_replay.recording import Recording


class Case:
    """A recording and its activity tags. It is framed once, however many segmenters read it."""

    def __init__(self, samples: Samples, tags: Iterable[Tag]) -> None:
        self.samples = Samples(samples.time, samples.values[:, :3])
        self.tags = [tag for tag in tags if tag.level == "activity"]
        self._stretches: dict[Framing, list[tuple[Frames, End]]] = {}

    def stretches(self, framing: Framing) -> list[tuple[Frames, End]]:
        if framing not in self._stretches:
            self._stretches[framing] = list(stretches_of(self.samples, framing))
        return self._stretches[framing]

    @cached_property
    def steady(self) -> list[Span]:
        """The tags, but for those of a transition."""
        spans = tagged_spans(Timeline(self.tags), float(np.nanmax(self.samples.time)))
        return [span for span in spans if not is_transition(span.name)]


def cases_of(recordings: Iterable[Recording]) -> list[Case]:
    """Those with nothing to score against are left out."""
    cases = [case for r in recordings if (case := Case(r.samples, r.tags)).steady]
    if not cases:
        raise InputError(
            "no recording has activity tags to score against: put NAME.tags.csv, with the columns"
            " start,end,activity, beside each NAME.csv"
        )
    return cases


def turned(cases: Iterable[Case]) -> Iterator[Case]:
    """The same movements, each with the phone worn at another random orientation."""
    for seed, case in enumerate(cases):
        rotation = Rotation.from_quat(np.random.default_rng(seed).normal(size=4))
        time, values = case.samples
        yield Case(Samples(time, values @ rotation.as_matrix().T), case.tags)


def steady_bouts(cases: Collection[Case], activities: Collection[str]) -> Iterator[Case]:
    """The middle two thirds of each bout of these activities, where any cut is a false one."""
    tagged = {span.name for case in cases for span in case.steady}
    if unknown := set(activities) - tagged:
        raise InputError(
            f"nothing is tagged {', '.join(map(repr, sorted(unknown)))};"
            f" the tags are {', '.join(sorted(tagged))}"
        )
    for case in cases:
        time, values = case.samples
        for start, end, name in case.steady:
            margin = (end - start) / 6
            if (
                name in activities
                and (kept := (start + margin <= time) & (time < end - margin)).any()
            ):
                middle = Samples(time[kept], values[kept])
                yield Case(middle, [Tag(start + margin, end - margin, name)])
