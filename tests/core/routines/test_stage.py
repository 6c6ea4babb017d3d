"""The routine stage, on simulated days of activities."""

from itertools import pairwise

import numpy as np
import pytest

from actistream.records import Activity, End, Refusal, Routine, Scores, Stop, Switch, Tag
from actistream.routines import diary as limits
from actistream.stages.evaluator import Evaluator
from actistream.stages.routine import RoutineStage
from actistream.state import pack, unpack
from support.days import DAY, HOUR, MINUTE, diary, frames, in_order, logged, routines_of

PLAN = [("commute", 20), ("office work", 60), ("exercise", 20), ("cooking", 30)]
NAMES = [name for name, _ in PLAN]


def names(routines, since=0.0):
    return [routine.name for routine in routines if routine.start >= since]


def minutes(start, count, activity):
    """Frames of a minute each, for tests that take weeks."""
    edges = (start + MINUTE * np.arange(count + 1)).tolist()
    return [Activity(a, b, b, activity, 1.0) for a, b in pairwise(edges)]


def refusals(log):
    return [record.reason for record in RoutineStage().process(log) if type(record) is Refusal]


@pytest.mark.parametrize("seed", range(4))
def test_an_untaught_day_comes_out_as_unnamed_stretches_with_their_mixes(seed):
    log = frames(PLAN, start=1.7e9, seed=seed)
    routines = routines_of(log)

    starts = [tag.start for tag in diary(PLAN, 1.7e9)]
    assert [r.start for r in routines] == pytest.approx(starts, abs=2 * MINUTE)
    assert all(a.end == b.start for a, b in pairwise(routines))
    assert routines[-1].end == log[-1].end
    assert {(r.name, r.confidence) for r in routines} == {(None, None)}
    assert [next(iter(r.mix)) for r in routines[:3]] == ["walking", "still", "jogging"]
    for routine in routines:
        assert sum(routine.mix.values()) == pytest.approx(1)
        assert 0 <= routine.decided_at - routine.end <= 15 * MINUTE


@pytest.mark.parametrize("routine", ["sleep", "office work", "cooking", "exercise"])
def test_the_bouts_within_a_routine_do_not_split_it(routine):
    assert len(routines_of(frames([(routine, 240)]))) == 1


def test_one_days_diary_names_the_next_in_any_order():
    second = PLAN[::-1]
    routines = routines_of(logged(PLAN) + frames(second, DAY + 3 * HOUR, seed=1))
    assert names(routines, since=DAY) == NAMES[::-1]


def test_what_was_taught_is_remembered_for_months():
    assert names(routines_of(logged(PLAN) + frames(PLAN, 90 * DAY, seed=1)), DAY) == NAMES


def test_a_tag_never_names_its_own_stretch():
    tag = Tag(0, 30 * MINUTE, "cooking", "routine", teach=True)
    assert names(routines_of([tag, *frames([("cooking", 30)])])) == [None]


def test_tags_that_do_not_teach_give_no_name():
    activity_tags = [tag._replace(level="activity") for tag in diary(PLAN)]
    log = in_order(activity_tags, logged(PLAN, teach=False)) + frames(PLAN, DAY)
    assert set(names(routines_of(log))) == {None}


def test_a_diary_written_in_the_evening_teaches_and_can_be_corrected():
    correction = diary(PLAN)[2]._replace(activity="running club")
    log = [*frames(PLAN), *diary(PLAN)[::-1], correction, *frames(PLAN, DAY, seed=1)]
    assert names(routines_of(log), DAY) == ["commute", "office work", "running club", "cooking"]


def test_overlapping_tags_each_last_until_the_next_starts():
    tags = [tag._replace(end=tag.start + 3 * HOUR) for tag in diary(PLAN)]
    log = in_order(tags, frames(PLAN)) + frames(PLAN, DAY, seed=1)
    assert names(routines_of(log), DAY) == NAMES


def test_with_one_class_taught_once_an_unlike_stretch_stays_unnamed():
    later = [("exercise", 20), ("office work", 40), ("cooking", 30), ("commute", 30)]
    routines = routines_of(logged([("cooking", 30)]) + frames(later, DAY))
    assert names(routines, DAY)[::3] == [None, None]
    assert [r.confidence > 0.9 for r in routines[2:4]] == [False, True]


def test_the_place_on_a_tag_narrows_the_names():
    def sitting(day, name, place, teach):
        tag = Tag(day * DAY, day * DAY + HOUR, name, "routine", teach, place)
        return [tag, *minutes(day * DAY, 60, "still")]

    log = sitting(0, "reading", "home", True) + sitting(1, "office work", "office", True)
    log += sitting(2, "?", "office", False) + sitting(3, "?", "home", False)
    assert names(routines_of(log), 2 * DAY) == ["office work", "reading"]


@pytest.mark.parametrize(
    ("strategy", "name"), [("oo", "pacing"), ("sa-td", "errand"), ("sa-tp", "errand")]
)
def test_patterns_tell_routines_of_the_same_mix_apart(strategy, name):
    def bouts(day, bout_s):
        labels = np.resize(np.repeat(["still", "walking"], bout_s), 1800).tolist()
        return [Activity(t, t + 3, t + 4, a, 1.0) for t, a in enumerate(labels, int(day * DAY))]

    log = [Tag(0, 1800, "errand", "routine", True), *bouts(0, 30)]
    log += [Tag(DAY + HOUR, DAY + HOUR + 1800, "pacing", "routine", True), *bouts(25 / 24, 5)]
    routines = routines_of(log + bouts(49 / 24, 30), RoutineStage(strategy))
    assert names(routines, 2 * DAY) == [name]


def in_turns(*streams):
    """A minute of each stream in turn, and then their ends."""
    log = []
    for first in range(0, max(map(len, streams)), 60):
        for number, stream in enumerate(streams):
            log += [Switch(number), *stream[first : first + 60]]
    for number, stream in enumerate(streams):
        log += [Switch(number), End(stream[-1].end, stream[-1].end, "finished")]
    return log


@pytest.mark.parametrize("step", [1, -1], ids=["live first", "backlog first"])
def test_a_backlog_in_turn_with_live_data_gives_the_routines_of_each(step):
    streams = [frames(PLAN, 10 * DAY), frames(PLAN[::-1], 8 * DAY, seed=1)][::step]
    apart = sorted(r[:2] for stream in streams for r in routines_of(stream))
    assert sorted(r[:2] for r in routines_of(in_turns(*streams))) == apart


def test_a_backlog_of_the_last_day_teaches_routines():
    first, backlog = frames([("sleep", 1)]), frames(PLAN, HOUR)
    log = [*first, *diary(PLAN, HOUR), *in_turns(frames([("sleep", 130)], 5 * HOUR), backlog)]
    later = frames(PLAN[:3], DAY + HOUR, seed=1)
    assert names(routines_of([*log, Stop("silence"), Switch(0), *later]), DAY) == NAMES[:3]


def test_a_backlog_in_turn_with_live_data_is_scored_as_each_would_be():
    def tags(start):
        return [Tag(start + 600 * n, None, "walking" if n % 2 else "still") for n in range(13)]

    def tallies(log):
        return Evaluator().process([*log, Stop()])[-1].tallies

    starts = 10 * DAY, 8 * DAY
    streams = [frames(PLAN, start) for start in starts]
    both = tallies([*tags(starts[0]), *tags(starts[1]), *in_turns(*streams)])
    one = tallies([*tags(starts[0]), *in_turns(streams[0])])
    assert one["tagged_s"] == pytest.approx(130 * MINUTE, abs=5)
    assert both == pytest.approx({name: 2 * value for name, value in one.items()})


def test_the_evaluator_scores_the_names_against_the_diary():
    log = [*logged(PLAN), *logged(PLAN, DAY, seed=1), Stop()]
    *_, scores = Evaluator().process(RoutineStage().process(log))
    assert type(scores) is Scores
    assert scores.tallies["routine_tagged_s"] == pytest.approx(2 * 130 * MINUTE, abs=10)
    assert scores.tallies["routine_correct_s"] == pytest.approx(130 * MINUTE, abs=5 * MINUTE)


def test_a_days_last_tag_is_not_scored_against_the_next_day():
    log = [*logged(PLAN), *frames(PLAN, DAY), Stop()]
    *_, scores = Evaluator().process(RoutineStage().process(log))
    assert scores.tallies["routine_tagged_s"] == pytest.approx(130 * MINUTE, abs=10)


def test_an_empty_day_gives_nothing_and_teaches_nothing():
    assert routines_of(diary(PLAN)) == []
    assert set(names(routines_of(diary(PLAN) + frames(PLAN, 3 * DAY)))) == {None}


def test_a_single_frame_is_a_routine():
    assert routines_of([Activity(5, 8, 9, "still", 1)]) == [
        Routine(5, 8, 9, None, None, {"still": 1})
    ]


@pytest.mark.parametrize(
    ("gap_s", "spans"),
    [
        (10 * MINUTE, [(0, 70)]),
        (HOUR, [(0, 30), (90, 120)]),
        (6e9, [(0, 30), (1e8 + 30, 1e8 + 60)]),
    ],
)
def test_only_a_long_gap_ends_a_routine_and_no_routine_covers_it(gap_s, spans):
    log = minutes(0, 30, "still") + minutes(30 * MINUTE + gap_s, 30, "still")
    routines = routines_of(log)
    assert [(r.start / MINUTE, r.end / MINUTE) for r in routines] == spans
    assert all(routine.mix == {"still": 1} for routine in routines)


def test_a_clock_that_goes_back_loses_neither_routine_nor_lesson():
    log = logged(PLAN, 10 * DAY)
    log += [End(log[-1].end, log[-1].end, "clock_jump"), *frames(PLAN, seed=1)]
    assert names(routines_of(log))[4:] == NAMES


@pytest.mark.parametrize(("lasted_min", "closed"), [(2, 0), (20, 1)])
def test_silence_closes_a_routine_that_has_lasted(lasted_min, closed):
    said = RoutineStage().process([*minutes(0, lasted_min, "still"), Stop("silence")])
    assert sum(type(record) is Routine for record in said) == closed


def test_a_phone_left_lying_is_reported_twice_a_day():
    routines = routines_of(minutes(0, 47 * 60, "still"))
    assert [round((r.end - r.start) / HOUR) for r in routines] == [12, 12, 12, 11]


def test_tags_that_cannot_teach_are_refused_with_the_reason():
    def tag(start, end=None, name="work"):
        return Tag(start, end, name, "routine", teach=True)

    [too_long] = refusals([tag(0, 13 * HOUR)])
    [too_late] = refusals([*minutes(3 * DAY, 10, "still"), tag(0)])
    [too_many] = refusals([tag(n, name=f"name {n}") for n in range(limits.MAX_NAMES + 1)])
    [too_early] = refusals([tag(n) for n in range(1001)])
    assert "over 12 hours" in too_long
    assert "last 24 hours" in too_late
    assert "at most 64" in too_many
    assert "waiting for their signal" in too_early


def test_state_levels_off_and_a_rare_routine_outlives_common_ones(monkeypatch):
    monkeypatch.setattr(limits, "MAX_EXAMPLE_BYTES", 4000)
    stage, sizes = RoutineStage(), []
    stage.process([*diary([("exercise", 30)]), *minutes(0, 30, "jogging")])
    for day in range(1, 21):
        stage.process([*diary([("sleep", 90)], day * DAY), *minutes(day * DAY, 90, "still")])
        sizes.append(len(pack(stage.snapshot())))
    assert max(sizes[10:]) <= max(sizes[:10]) + 20
    assert routines_of(minutes(30 * DAY, 30, "jogging"), stage)[-1].name == "exercise"


def wild_log(random):
    """Bouts, gaps, stops, clock jumps, and tags early, late and overlapping."""
    log, time = [], 0.0
    for _ in range(40):
        count, hop_s = int(random.integers(1, 120)), random.choice([1, 7, 20]).item()
        activity = random.choice(["still", "walking", "jogging"]).item()
        start = time + random.choice([0, 0, -2 * HOUR, 600, -2 * DAY]).item()
        end = start + random.uniform(1, HOUR) if random.random() < 0.5 else None
        place = [None, "home", "office"][random.integers(3)]
        log.append(Tag(start, end, activity.upper(), "routine", random.random() < 0.8, place))
        for _ in range(count):
            log.append(Activity(time, time + hop_s + 2, time + hop_s + 3, activity, 1.0))
            time += hop_s
        if random.random() < 0.3:
            jump_s = random.choice([3, 500, 2 * HOUR, 2 * DAY, -30, -DAY]).item()
            log.append(End(time + 2, time + 3, "clock_jump" if jump_s < 0 else "gap"))
            log += [[], [Stop("silence")], [Stop()]][random.integers(3)]
            log.append(Switch(int(random.integers(3))))
            time += jump_s
    return [*log, Stop()]


@pytest.mark.parametrize("seed", range(15))
def test_any_log_gives_sound_routines_however_it_is_split_or_restored(seed):
    random = np.random.default_rng(seed)
    log = wild_log(random)
    whole = RoutineStage().process(log)

    stage, pieces = RoutineStage(), []
    for first, last in pairwise([0, *sorted(random.integers(0, len(log), 60)), len(log)]):
        pieces += stage.process(log[first:last])
        stored, stage = pack(stage.snapshot()), RoutineStage()
        stage.restore(unpack(stored))

    assert pieces == whole
    assert [record for record in whole if type(record) not in (Routine, Refusal)] == log
    routines = [record for record in whole if type(record) is Routine]
    for routine in routines:
        assert routine.start < routine.end <= routine.decided_at
        assert routine.name in (None, "STILL", "WALKING", "JOGGING")
        assert sum(routine.mix.values()) == pytest.approx(1)
    for frame in (record for record in log if type(record) is Activity):
        assert any(routine.start <= frame.start < routine.end for routine in routines)
