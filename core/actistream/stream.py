"""The pipeline as a library: a whole array at once, or chunks as they come."""

import math
from collections.abc import Iterable
from typing import Any

from actistream.arrays import SampleReader, Unit
from actistream.errors import InputError
from actistream.feed import inputs_of
from actistream.records import Level, Stop, Tag
from actistream.results import Results, collect
from actistream.stages import Pipeline, Settings, StageFactory


def analyze(
    samples: Any,
    *,
    rate_hz: float | None = None,
    unit: Unit = "g",
    tags: Iterable[Tag | tuple[float, float | None, str]] = (),
    learn_from_tags: bool = False,
    settings: Settings | None = None,
) -> Results:
    """Find the episodes of one recording, and score them against any tags.

    Args:
        samples: An array of rows `time, x, y, z` with times in seconds, or of rows `x, y, z`, or a
            data frame with columns of those names. Acceleration includes gravity.
        rate_hz: Samples a second, for samples with no times.
        unit: That of x, y and z: `"g"` or `"m/s2"`.
        tags: The truth, as `(start, end, activity)` in seconds on the clock of the samples.
        learn_from_tags: Whether each tag also teaches, once its own frames have been labelled.
        settings: The model, segmenter and learner, if not the defaults.

    >>> import numpy as np
    >>> lying, upright = np.tile([0, 0, 1], (1500, 1)), np.tile([0, 1, 0], (1500, 1))
    >>> results = analyze(np.vstack([lying, upright]), rate_hz=50)
    >>> [(round(episode.start, -1), round(episode.end, -1)) for episode in results.episodes]
    [(0.0, 30.0), (30.0, 60.0)]
    """
    checked = [_checked(Tag(*tag)) for tag in tags]
    readings = SampleReader(rate_hz, unit).read(samples)
    pipeline = Pipeline(StageFactory(settings or Settings()))
    inputs = inputs_of(readings, checked, teach=learn_from_tags, batch_s=60)
    return collect(pipeline.run(inputs))


class Stream:
    """One device's live pipeline. Each call returns only what it newly settled.

    How the samples fall into chunks changes no result.

    Args:
        rate_hz: Samples a second, for samples with no times.
        unit: That of x, y and z: `"g"` or `"m/s2"`.
        settings: The model, segmenter and learner, if not the defaults.
    """

    def __init__(
        self, *, rate_hz: float | None = None, unit: Unit = "g", settings: Settings | None = None
    ) -> None:
        self._reader = SampleReader(rate_hz, unit)
        self._pipeline = Pipeline(StageFactory(settings or Settings()))

    def push(self, samples: Any) -> Results:
        """Take one sample or many, in any form that `analyze` takes."""
        return collect(self._pipeline.process([self._reader.read(samples)]))

    def tag(
        self,
        start: float,
        end: float | None,
        activity: str,
        *,
        teach: bool = False,
        level: Level = "activity",
        place: str | None = None,
        deleted: bool = False,
    ) -> Results:
        """Say what the wearer did, up to ten minutes ago. The arguments are those of `Tag`."""
        tag = _checked(Tag(start, end, activity, level, teach, place, deleted))
        return collect(self._pipeline.process([tag]))

    def finish(self) -> Results:
        """Close the open episode. The stream can go on, and keeps what it has learned."""
        return collect(self._pipeline.process([Stop()]))


def _checked(tag: Tag) -> Tag:
    try:
        start, end = float(tag.start), None if tag.end is None else float(tag.end)
    except (TypeError, ValueError):
        raise InputError(f"a tag's start and end must be seconds: {tag[:3]}") from None
    if not math.isfinite(start) or (end is not None and not start < end < math.inf):
        raise InputError(f"a tag must have a start, and end after it or at None: {tag[:3]}")
    if not isinstance(tag.activity, str) or not tag.activity:
        raise InputError(f"a tag's activity must be a name: {tag[:3]}")
    if tag.level not in ("activity", "routine"):
        raise InputError(f"a tag's level must be 'activity' or 'routine', not {tag.level!r}")
    return tag._replace(start=start, end=end)
