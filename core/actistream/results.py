"""What the stages said about one device, sorted by kind."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from actistream.evaluation import Tallies
from actistream.records import Activity, Count, Episode, Notice, Refusal, Result, Routine, Scores


@dataclass
class Results:
    """What was found in one device's samples. Times are seconds on the clock of the samples.

    Attributes:
        episodes, activities, routines: In the order in which they were decided.
        scores: The running figures against tags; empty while there are none to give.
        dropped_samples: How many samples could not be used, by reason.
        warnings: Sentences about the input.
    """

    episodes: list[Episode] = field(default_factory=list)
    activities: list[Activity] = field(default_factory=list)
    routines: list[Routine] = field(default_factory=list)
    scores: dict[str, float | None] = field(default_factory=dict)
    dropped_samples: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)


def collect(records: Iterable[Result]) -> Results:
    results = Results()
    newest: Scores | None = None
    for record in records:
        match record:
            case Activity():
                results.activities.append(record)
            case Episode():
                results.episodes.append(record)
            case Routine():
                results.routines.append(record)
            case Scores():
                newest = record
            case Count(name="samples_dropped"):
                results.dropped_samples[record.label] += record.amount
            case Notice(active=True) | Notice(code="low_rate"):  # That says where it ended.
                results.warnings.append(record.text)
            case Refusal(tag=tag):
                results.warnings.append(f"the tag {tag.activity!r} was refused: {record.reason}")
    if newest:
        results.scores = Tallies(dict(newest.tallies), dict(newest.confusion)).figures()
    return results
