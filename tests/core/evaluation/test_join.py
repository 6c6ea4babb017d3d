"""The evaluator joins results with tags by event time, in bounded memory."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from actistream.evaluation import score
from actistream.records import Activity, End, Episode, Notice, Refusal, Scores, Stop, Tag
from actistream.stages.evaluator import Evaluator
from actistream.state import pack
from actistream.timeline import Timeline
from support.streams import of_kind


def imperfect_results(seed, seconds):
    """Tags, and frames and episodes that follow them with mistakes."""
    random = np.random.default_rng(seed)
    edges = np.cumsum(random.integers(6, 60, seconds // 6))
    edges = [0, *edges[edges < seconds - 10].tolist(), seconds]
    tags = [
        Tag(start, end - 3 * (random.random() < 0.2), str(random.choice(list("abcd"))))
        for start, end in pairwise(edges)
    ]
    timeline = Timeline(tags)
    frames = [
        Activity(t, t + 2, t + 2, tag.activity if tag and random.random() < 0.95 else "a", 1)
        for t in range(seconds - 1)
        for tag in [timeline.at(t + 1)]
    ]
    cuts = [t + random.normal(0, 1.2) for t in edges[1:-1] if random.random() < 0.9]
    cuts = [0, *sorted(cuts + random.uniform(5, seconds - 9, seconds // 200).tolist()), seconds]
    episodes = [
        Episode(
            a, b, min(b + 3, seconds), "a", 1, (), "", 0, "change" if b < seconds else "finished"
        )
        for a, b in pairwise(cuts)
    ]
    return tags, frames, episodes


def log_of(tags, frames, episodes, arrival):
    end = episodes[-1].end
    timed = [(r.decided_at, r) for r in frames + episodes] + [(arrival(t), t) for t in tags]
    timed.append((end, End(end, end, "finished")))
    return [*(record for _, record in sorted(timed, key=lambda pair: pair[0])), Stop()]


ARRIVALS = {
    "before the signal": lambda tag: -1,
    "at their start": lambda tag: tag.start,
    "ten minutes after their end": lambda tag: tag.end + 600,
    "in any order": lambda tag: tag.start + hash(tag.start * 0.37) % 600,
}


@pytest.mark.parametrize("arrival", ARRIVALS)
@pytest.mark.parametrize("seed", range(5))
def test_scores_do_not_depend_on_when_tags_arrive(seed, arrival):
    tags, frames, episodes = imperfect_results(seed, 5000)
    reports = of_kind(
        Evaluator().process(log_of(tags, frames, episodes, ARRIVALS[arrival])), Scores
    )
    expected = score(tags, episodes, frames)
    assert reports[-1].tallies == pytest.approx(expected.tallies)
    assert reports[-1].confusion == pytest.approx(expected.confusion)
    assert 0.5 < expected.figures()["boundary_f1"] < 1


def test_the_changes_add_up_to_the_totals():
    log = log_of(*imperfect_results(0, 3000), ARRIVALS["in any order"])
    reports, sums = of_kind(Evaluator().process(log), Scores), Counter()
    for report in reports:
        sums.update(report.tally_changes)
    assert {name: sums[name] for name in reports[-1].tallies} == pytest.approx(reports[-1].tallies)


def test_a_tag_after_the_end_of_the_recording_is_scored():
    tags, frames, episodes = imperfect_results(1, 300)
    evaluator = Evaluator()
    evaluator.process(log_of([], frames, episodes, None))
    reports = of_kind(evaluator.process(tags), Scores)
    assert reports[-1].tallies == pytest.approx(score(tags, episodes, frames).tallies)


@pytest.mark.parametrize("tagged", [True, False])
def test_state_levels_off(tagged):
    tags, frames, episodes = imperfect_results(2, 30_000)
    log = log_of(tags * tagged, frames, episodes, ARRIVALS["at their start"])
    evaluator, sizes = Evaluator(), []
    for at in range(0, len(log), 1000):
        evaluator.process(log[at : at + 1000])
        sizes.append(len(pack(evaluator.snapshot())))
    assert max(sizes) < 12_000
    assert max(sizes[15:]) < 1.3 * max(sizes[:15])


def test_a_tag_far_too_late_gives_a_warning():
    tags, frames, episodes = imperfect_results(3, 9000)
    evaluator = Evaluator()
    evaluator.process(log_of([], frames, episodes, None))
    assert [notice.code for notice in of_kind(evaluator.process(tags[:2]), Notice)] == ["late_tag"]


def test_a_flood_of_tags_is_refused_with_the_reason():
    flood = [Tag(n, n + 1, "a") for n in range(Timeline.CAPACITY + 2)]
    refusals = of_kind(Evaluator().process(flood), Refusal)
    assert [refusal.tag for refusal in refusals] == flood[-2:]
    assert "waiting to be scored" in refusals[0].reason
