"""Steps, intensity and unworn time of episodes whose labels and bounds are given."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from actistream.movement import METER
from actistream.records import End, Episode, Health, Signal, Switch
from actistream.stages.movement import MovementStage
from actistream.state import pack, unpack
from actistream.table import Table
from support.segmenting import resting, sampled, stepping
from support.streams import of_kind

ORIGIN = 1.8e9 + 0.37
HOUR_S = 3600


def records_of(*parts, cuts=(), names="walking", origin=ORIGIN, chunk=3000, lag_s=0.0):
    """One stretch. Each episode follows the chunk that reaches `lag_s` past its end."""
    values = sampled(*parts).values.astype(np.float32)
    last_s = (len(values) - 1) / 50
    names = [names] * (len(cuts) + 1) if isinstance(names, str) else names
    timed = [
        (at / 50, Signal(origin + at / 50, values[at : at + chunk]))
        for at in range(0, len(values), chunk)
    ]
    for (start, end), name in zip(pairwise([0, *cuts, last_s]), names, strict=True):
        times = origin + start, origin + end, origin + end + lag_s
        timed.append((end + lag_s, Episode(*times, name, 0.9, (), "", 0.0, "change")))
    ordered = [record for _, record in sorted(timed, key=lambda pair: pair[0])]
    return [*ordered, End(origin + last_s, origin + last_s, "gap")]


def episodes_of(records):
    return of_kind(MovementStage(Table(METER)).process(records), Episode)


def figures_of(episodes):
    return [(episode.steps, episode.enmo_mg, episode.unworn_s) for episode in episodes]


def swinging(seconds, steps_hz):
    """A hand. At a walk its swing, once a stride, is stronger in every channel than the bounce."""
    stride = np.pi * steps_hz * np.arange(seconds * 50) / 50
    along = 1 + 0.2 * np.sin(stride) + 0.17 * max(steps_hz - 1.2, 1) * np.cos(2 * stride)
    return np.column_stack([0.5 * np.cos(stride), 0 * stride, along])


def jolting(seconds):
    """Movement with no rhythm."""
    noise = np.random.default_rng(2).normal(0, 0.2, (seconds * 10, 3))
    return resting(seconds) + noise.repeat(5, axis=0)


@pytest.mark.parametrize("steps_hz", [1.2, 1.55, 1.83, 2.2, 2.7, 3.3])
@pytest.mark.parametrize("gait", [stepping, swinging])
def test_steps_are_counted_at_any_pace_however_the_phone_is_turned(gait, steps_hz):
    walk = Rotation.from_rotvec([1, -2, steps_hz]).apply(gait(100, steps_hz))
    [episode] = episodes_of(records_of(walk))
    assert episode.steps == pytest.approx(100 * steps_hz, rel=0.01)


def test_a_stop_within_a_walk_adds_no_steps():
    [episode] = episodes_of(records_of(stepping(20, 2), resting(6), stepping(20, 2)))
    assert episode.steps == pytest.approx(80, abs=2)


@pytest.mark.parametrize(
    ("name", "in_a_walk", "in_jolts"),
    [
        ("walking_upstairs", True, True),
        ("Trail run", True, True),
        ("to the station", True, False),
        ("brunch", True, False),
        ("still", True, False),
        ("other", True, False),
        ("cycling", False, False),
        ("e-bike", False, False),
    ],
)
def test_a_label_decides_only_where_the_signal_cannot(name, in_a_walk, in_jolts):
    [walk], [jolts] = (episodes_of(records_of(p, names=name)) for p in (stepping(60), jolting(60)))
    assert walk.steps == pytest.approx(108 * in_a_walk, abs=2)
    assert (jolts.steps > 10) == in_jolts


def test_a_doubtful_ride_keeps_steps_that_are_clear():
    def steps(part):
        records = records_of(part, names="cycling")
        doubted = [r._replace(confidence=0.5) if type(r) is Episode else r for r in records]
        return episodes_of(doubted)[0].steps

    assert (steps(stepping(60)), steps(jolting(60))) == (pytest.approx(108, abs=2), 0)


def test_after_a_ride_a_gait_must_show_in_the_signal():
    parts = stepping(30), jolting(30), stepping(30), resting(300), jolting(30)
    names = ["cycling", "walking", "walking", "still", "walking"]
    _, road, walk, _, later = episodes_of(records_of(*parts, cuts=[30, 60, 90, 390], names=names))
    assert (road.steps, walk.steps) == (0, pytest.approx(54, abs=2))
    assert later.steps > 10


def test_cuts_share_out_the_steps_and_lose_none():
    episodes = episodes_of(records_of(stepping(60), cuts=[7.3, 9.05, 9.9, 31.5]))
    for episode in episodes:
        assert episode.steps == pytest.approx(1.8 * (episode.end - episode.start), abs=0.75)


def test_intensity_is_the_mean_enmo_of_the_episode_alone():
    parts, cuts = (stepping(250.3, 2.7, 1.0), resting(9.4), stepping(20)), [250.3, 259.7]
    enmo_mg = 1000 * (np.linalg.norm(sampled(*parts).values, axis=1) - 1).clip(0)
    expected = [part.mean() for part in np.split(enmo_mg, [round(50 * cut) for cut in cuts])]
    found = [episode.enmo_mg for episode in episodes_of(records_of(*parts, cuts=cuts))]
    assert found == pytest.approx(expected, rel=0.01, abs=0.3)


@pytest.mark.parametrize("seed", range(4))
def test_chunks_lags_snapshots_and_neighbours_change_nothing(seed):
    random = np.random.default_rng(seed)
    parts = stepping(230), jolting(20), resting(30), swinging(100, 1.7)
    cuts = np.sort(random.uniform(1, 379, 2 + 3 * seed)).tolist()
    given = {
        "cuts": cuts,
        "names": random.choice(["walking", "other", "bike"], len(cuts) + 1).tolist(),
    }
    expected = figures_of(episodes_of(records_of(*parts, **given, chunk=1)))

    table = Table(METER)
    ways = [(3000, 120), (37, 0), (50, 4), (2999, 1)]
    inputs = [records_of(*parts, **given, chunk=chunk, lag_s=lag_s) for chunk, lag_s in ways]
    outputs = MovementStage.process_all([MovementStage(table) for _ in ways], inputs)
    assert [figures_of(of_kind(out, Episode)) for out in outputs] == [expected] * len(ways)

    stage, out = MovementStage(table), []
    for record in records_of(*parts, **given, chunk=333, lag_s=3):
        out += stage.process([record])
        stored, stage = pack(stage.snapshot()), MovementStage(table)
        stage.restore(unpack(stored))
    assert figures_of(of_kind(out, Episode)) == expected
    assert len(stored) < 8000


def test_streams_and_stretches_are_measured_apart():
    live = records_of(stepping(40), cuts=[22], chunk=70) + records_of(resting(9), origin=2e9)
    backlog = records_of(stepping(30, 2.7, 1.0), origin=5.0, chunk=100)
    mixed = []
    for n, record in enumerate(live):
        mixed += [Switch(3), *backlog[n : n + 1], Switch(0), record]
    alone = [*episodes_of(live[:-3]), *episodes_of(live[-3:]), *episodes_of(backlog)]
    assert sorted(episodes_of(mixed)) == sorted(alone)


def test_an_episode_from_before_the_stage_knew_the_device_has_no_figures():
    *_, episode, end = records_of(stepping(20))
    later = records_of(stepping(20), origin=episode.end + 3)
    assert figures_of(episodes_of([later[0], episode])) == [(0, 0, 0)]
    assert figures_of(episodes_of([episode, end])) == [(0, 0, 0)]


def test_the_loudest_readings_give_finite_figures():
    [episode] = episodes_of(records_of(np.random.default_rng(0).choice([-1e3, 0, 1e3], (999, 3))))
    assert 0 <= episode.steps < 80
    assert 1e4 < episode.enmo_mg < np.inf


def test_an_hour_without_movement_is_unworn_from_its_start():
    parts = stepping(30), resting(HOUR_S - 60), jolting(2), resting(HOUR_S + 300), stepping(30)
    cuts = [30, 2 * HOUR_S + 272]
    before, lying, after = episodes_of(records_of(*parts, cuts=cuts, names="still"))
    assert before.unworn_s == after.unworn_s == 0
    assert lying.unworn_s == pytest.approx(HOUR_S + 300, abs=11)
    assert lying.activity == "still"


def test_someone_who_sits_and_breathes_is_wearing_it():
    breaths = 1.5 * np.sin(np.arange(2 * HOUR_S * 50) / 50 * 1.6)
    [episode] = episodes_of(records_of(resting(2 * HOUR_S, breaths), names="still"))
    assert (episode.steps, episode.unworn_s) == (0, 0)


@pytest.mark.parametrize(("gap_s", "tilt", "unworn_s"), [(60, 0, 2400), (60, 9, 0), (900, 0, 0)])
def test_a_run_spans_a_short_gap_if_the_phone_has_not_moved(gap_s, tilt, unworn_s):
    later = records_of(resting(2400, tilt), origin=ORIGIN + 2400 + gap_s)
    first, second = episodes_of(records_of(resting(2400)) + later)
    assert (first.unworn_s, second.unworn_s) == pytest.approx((0, unworn_s), abs=1)


def test_health_has_the_last_days_unworn_time_with_the_open_run():
    stage = MovementStage(Table(METER))

    def unworn_h(at_h):
        [health] = stage.process([Health(ORIGIN + at_h * HOUR_S, 0.0, 50.0, 1.0, None, ())])
        return health.unworn_s / HOUR_S

    assert unworn_h(0) == 0
    records = records_of(resting(1.5 * HOUR_S), jolting(10), resting(1.25 * HOUR_S))
    stage.process(of_kind(records, Signal))
    assert [unworn_h(h) for h in (2.76, 25, 27)] == pytest.approx([2.75, 1.75, 0], abs=0.01)
