"""A phone's mistakes are named once, and nothing else is taken for one."""

import numpy as np
import pytest

import actistream
from actistream.health.conditions import Needs
from actistream.records import Notice, Received, Samples, Stop
from actistream.stages.health import HealthChecks, HealthStage
from actistream.state import pack, unpack
from actistream_replay.readers import open_recordings
from actistream_replay.simulator import simulate
from support.mistakes import MISTAKES
from support.streams import batches, dirtied, joined, of_kind, random_batches, rows

NOW = 1_790_000_000.0
CHECKS = HealthChecks(Needs(min_rate_hz=20, window_s=3.8))


def walk(start=NOW, seconds=60):
    return simulate(1, seconds, [("walking", seconds)], start).samples


def live(parts, at=NOW):
    return [Received(*part, at + 1 + second) for second, part in enumerate(parts)]


def notices(log):
    return of_kind(CHECKS.stage().process(log), Notice)


def changes(log):
    return [(notice.code, notice.active) for notice in notices(log)]


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_is_named_once_with_its_fix_and_again_when_it_clears(mistake):
    code, words, make = MISTAKES[mistake]
    wrong = make(*walk())
    log = live([*batches(wrong, len(wrong.time) // 60), *batches(walk(NOW + 60, 30), 50)])
    raised, cleared = notices([*log, Stop()])
    assert (raised.code, raised.active, cleared.code, cleared.active) == (code, True, code, False)
    assert words in raised.text
    assert notices(log[:8]) == [raised]


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_recording_of_two_seconds_has_its_mistake_named_at_its_end(mistake):
    code, _, make = MISTAKES[mistake]
    assert changes([*live([make(*walk(seconds=2))]), Stop()]) == [(code, True)]


def test_records_are_passed_on_untouched():
    log = [*live(batches(MISTAKES["m/s²"][2](*walk()), 50)), Stop()]
    passed = of_kind(CHECKS.stage().process(log), Received, Stop)
    assert list(map(id, passed)) == list(map(id, log))


@pytest.mark.parametrize("start", [0, 1.4e9, NOW])
@pytest.mark.parametrize("speed", [1, 10, 1e4])
def test_a_replay_is_no_mistake(start, speed):
    parts = batches(simulate(0, 1800, start=start).samples, 250)
    log = [Received(*part, NOW + 5 * (n + 1) / speed) for n, part in enumerate(parts)]
    assert notices([*log, Stop()]) == []


def test_a_live_clock_that_is_hours_ahead_is_a_mistake_and_one_behind_is_not():
    [notice] = notices(live(batches(walk(NOW + 3 * 3600), 50)))
    assert (notice.code, "3 hours ahead" in notice.text) == ("clock_ahead", True)
    assert notices(live(batches(walk(NOW - 3 * 3600), 50))) == []


@pytest.mark.parametrize("seed", range(10))
def test_disorder_resends_and_backlogs_are_no_mistake(seed):
    random, today = np.random.default_rng(seed), walk()
    upside_down = Samples(today.time - 2 * 86_400, -today.values)
    size = [1, 10, 50, 100, 3000][seed % 5]
    parts = batches(today, size)
    pairs = zip(parts, batches(upside_down, size), strict=True)
    logs = [
        dirtied(today, random),
        [part for pair in pairs for part in pair],
        [rows(part, random.permutation(len(part.time))) for part in batches(today, min(size, 100))],
        [parts[n] for n in np.argsort(np.arange(len(parts)) + random.uniform(0, 4, len(parts)))],
        [*parts, Stop("silence"), *random_batches(today, random, 70)[::3]],
    ]
    assert [notices([*log, Stop()]) for log in logs] == [[]] * len(logs)


def test_uneven_steps_a_fall_and_a_wild_sample_are_no_mistake():
    time, values = walk()
    time = time - np.arange(len(time)) % 5 * 0.019
    values[500:550], values[550:560], values[1000], time[2000] = 0.01, 9, 1e6, 1e15
    assert notices([*live(batches(Samples(time, values), 50)), Stop()]) == []


def test_a_condition_that_comes_and_goes_does_not_flap():
    time, values = walk(seconds=1800)
    values[(time - NOW) % 30 < 15] = np.nan
    assert [active for _, active in changes([Samples(time, values)])] == [True, False, True]


def test_a_slow_stretch_is_named_with_its_times_and_rate():
    thinned = rows(walk(seconds=90), np.r_[:1000, 1000:2500:10, 2500:4500])
    began, ended = actistream.analyze(np.column_stack(thinned)).warnings
    assert "from 20.0 s on, the sample rate is 5 Hz" in began
    assert "5 Hz lasted from 20.0 to 50.0 s" in ended


@pytest.mark.parametrize(("rate_hz", "warned"), [(10, True), (15, True), (19.5, False)])
def test_the_models_range_is_what_counts(rate_hz, warned):
    values, settings = walk(seconds=20).values, actistream.Settings(model="anywhere")
    warnings = actistream.analyze(values, rate_hz=rate_hz, settings=settings).warnings
    assert any(f"is {rate_hz} Hz, below the 20 Hz" in text for text in warnings) == warned


@pytest.mark.parametrize("bursts", [2, 9])
def test_bursts_too_short_for_the_model_are_named(bursts):
    samples = joined(*(walk(60 * minute, 2) for minute in range(bursts)))
    [warning] = actistream.analyze(np.column_stack(samples)).warnings
    assert "bursts that last 2 s, and the model needs 3.8 s" in warning


@pytest.mark.parametrize("mistake", ["null y", "Unix ms", "boot ms"])
def test_the_library_names_the_cause_of_having_no_episodes(mistake):
    _, words, make = MISTAKES[mistake]
    results = actistream.analyze(np.column_stack(make(*walk())))
    assert (results.episodes, [words in text for text in results.warnings]) == ([], [True])


def mixed(seed):
    """Mistakes and sound signal in turn, half with a gyroscope."""
    random, makers = np.random.default_rng(seed), [make for *_, make in MISTAKES.values()]
    parts = [
        random.choice([*makers, Samples, Samples])(*walk(NOW + 20 * n, random.integers(2, 20)))
        for n in range(20)
    ]
    time, values = joined(*parts)
    return Samples(time, np.hstack([values, values]) if seed % 2 else values)


@pytest.mark.parametrize("seed", range(6))
def test_chunks_and_snapshots_change_no_notice_or_its_place(seed):
    def placed(records):
        sizes = [len(record.time) if type(record) is Samples else 0 for record in records]
        return [(n, r) for n, r in zip(np.cumsum(sizes), records, strict=True) if type(r) is Notice]

    samples, stage, found = mixed(seed), CHECKS.stage(), []
    for record in [*random_batches(samples, np.random.default_rng(seed), 30), Stop()]:
        found += stage.process([record])
        state, stage = unpack(pack(stage.snapshot())), CHECKS.stage()
        stage.restore(state)
    assert placed(found) == placed(CHECKS.stage().process([samples, Stop()]))
    assert len(placed(found)) > 5
    passed = joined(*of_kind(found, Samples))
    assert np.array_equal(np.column_stack(passed), np.column_stack(samples), equal_nan=True)


def test_a_devices_neighbours_change_nothing():
    logs = [[*live(batches(mixed(seed), 50)), Stop()] for seed in range(4)]
    together = HealthStage.process_all([CHECKS.stage() for _ in logs], logs)
    for log, found in zip(logs, together, strict=True):
        alone = CHECKS.stage().process(log)
        assert [r for r in found if type(r) is not Received] == [
            r for r in alone if type(r) is not Received
        ]


def test_real_recordings_show_no_mistake(data):
    paths = [*data.glob("hasc"), *data.glob("tug/*")][:4]
    found = [notices([recording.samples, Stop()]) for recording in open_recordings(paths)]
    assert len(found) > 5
    assert not any(found)
