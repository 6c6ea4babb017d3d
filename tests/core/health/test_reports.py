"""Last heard, rate, coverage and clock offset, however a phone sends."""

import numpy as np
import pytest

from actistream.health.conditions import Needs
from actistream.health.status import DAY_S, completeness_at, concerns_at, coverage_at
from actistream.records import Health, Received, Samples, Stop
from actistream.stages.health import HealthChecks
from actistream.state import pack, unpack
from support.streams import batches, of_kind, random_batches

NOW = 1_790_000_000.0
CHECKS = HealthChecks(Needs(min_rate_hz=10, window_s=3.8))


def resting(start, seconds, rate_hz=50):
    time = start + np.arange(round(seconds * rate_hz)) / rate_hz
    return Samples(time, np.tile([0.0, 0.0, 1.0], (len(time), 1)))


def live(start, seconds, offset=0.0, batch_s=1, rate_hz=50):
    parts = batches(resting(start + offset, seconds, rate_hz), batch_s * rate_hz)
    return [Received(*part, part.time[-1] - offset + 0.1) for part in parts]


def reports(log):
    return of_kind(CHECKS.stage().process(log), Health)


def last_report(*logs):
    return reports([*sorted((r for log in logs for r in log), key=lambda r: r.at), Stop()])[-1]


def test_a_report_comes_at_once_each_minute_and_at_a_stop():
    found = reports([*live(NOW, 150), Stop("silence")])
    assert [round(report.heard_at - NOW) for report in found] == [1, 61, 121, 150]
    assert found[-1].decided_at == pytest.approx(NOW + 149.98, abs=1e-3)
    assert reports([resting(NOW, 150), Stop()]) == []


def test_a_report_follows_a_notice():
    log = [Received(time, values * 9.8, at) for time, values, at in live(NOW, 10)]
    found = reports(log + live(NOW + 10, 20))
    assert [report.notices for report in found] == [(), ("values_in_ms2",), ()]


@pytest.mark.parametrize("offset", [0, 42, -3600, 5000 - NOW])
@pytest.mark.parametrize("batch_s", [1, 30])
def test_a_live_phone_is_measured_on_any_clock(offset, batch_s):
    report = last_report(live(NOW, 600, offset, batch_s, rate_hz=20))
    assert report.clock_offset_s == pytest.approx(offset - 0.1, abs=0.01)
    assert report.rate_hz == pytest.approx(20, abs=0.01)
    assert report.coverage * DAY_S == pytest.approx(600, abs=2 * batch_s + 10 if offset else 0.1)


@pytest.mark.parametrize("seed", range(5))
def test_resends_and_an_old_backlog_distort_nothing(seed):
    random = np.random.default_rng(seed)
    again = random_batches(resting(NOW, 200), random, 80)
    resends = [Received(*p, p.time[-1] + random.uniform(1, 90)) for p in again if len(p.time)]
    old = batches(resting(NOW - 2 * DAY_S, 280, rate_hz=20), 20)
    backlog = [Received(*part, NOW + 40.5 + n / (1 + seed)) for n, part in enumerate(old)]
    report = last_report(live(NOW, 300, batch_s=1 + 2 * (seed % 2)), resends, backlog)
    assert report.coverage * DAY_S == pytest.approx(300)
    assert report.rate_hz == pytest.approx(50, abs=0.1)
    assert report.clock_offset_s == pytest.approx(-0.1, abs=0.01)
    assert report.decided_at == pytest.approx(NOW + 299.98, abs=1e-3)


def test_a_backlog_of_today_adds_to_coverage_and_gives_no_offset():
    parts = batches(resting(NOW - 5 * 3600, 3600, rate_hz=10), 100)
    report = last_report([Received(*part, NOW + n / 10) for n, part in enumerate(parts)])
    assert (report.coverage, report.clock_offset_s) == (pytest.approx(1 / 24), None)
    assert np.flatnonzero(report.covered_s_by_hour).tolist() in ([4], [4, 5])


def test_lost_batches_lower_coverage_and_not_the_rate():
    report = last_report([r for n, r in enumerate(live(NOW, 100)) if n % 10])
    assert (report.coverage * DAY_S, report.rate_hz) == (pytest.approx(90), 50)


def test_a_clock_that_is_set_back_is_followed():
    report = last_report(live(NOW, 60, offset=500), live(NOW + 60, 200))
    assert report.clock_offset_s == pytest.approx(-0.1, abs=0.01)


@pytest.mark.parametrize(("hours", "covered_s"), [(23, 660), (24.5, 60), (24 * 400, 60)])
def test_coverage_is_of_the_last_day(hours, covered_s):
    report = last_report(live(NOW, 600), live(NOW + 3600 * hours, 60))
    assert report.coverage * DAY_S == pytest.approx(covered_s)


def test_a_whole_day_makes_a_small_snapshot_that_restores_it():
    stage, restored = CHECKS.stage(), CHECKS.stage()
    stage.process(live(NOW, DAY_S + 600, batch_s=300, rate_hz=10))
    stored = pack(stage.snapshot())
    restored.restore(unpack(stored))
    [_, report] = restored.process([Stop()])
    assert report == stage.process([Stop()])[1]
    assert report.coverage > 0.999
    assert len(stored) < 2000


def test_a_report_ages_while_its_phone_is_silent():
    report = last_report(live(NOW, 7200, batch_s=60, rate_hz=10))
    later = [NOW + 7200 + 3600 * hours for hours in (0, 6, 23, 25)]
    assert [24 * coverage_at(report, now) for now in later] == pytest.approx([2, 2, 1, 0], abs=0.02)
    assert [completeness_at(report, now) for now in later[:2]] == pytest.approx([1, 0.25], abs=0.01)
    assert [concerns_at(report, now) for now in later[:2]] == [[], ["silent", "low_coverage"]]
