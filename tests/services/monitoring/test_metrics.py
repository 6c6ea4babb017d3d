import random
import subprocess
import time

import pytest
from prometheus_client.parser import text_string_to_metric_families

from actistream.records import Activity, Count, Episode, Health, Notice, Routine, Scores
from actistream_services.metrics import Load, Metrics, scrapers
from actistream_services.metrics.results import MAX_NAMES
from support.prometheus import tool


def scores(tally_changes, confusion_changes):
    return Scores(0, {}, {}, tally_changes, confusion_changes, final=False)


def results_named(name):
    return [
        Activity(0, 1, 2, name, 0.9),
        Episode(0, 10, 12, name, 0.9, ("mean_x",), "constant", 0.1, "change"),
        Routine(0, 600, 700, name, 0.5, {name: 1.0}),
        scores({}, {(name, "walking"): 1.0}),
    ]


def series(metrics, name, scraper=None):
    families = text_string_to_metric_families(metrics.exposition(scraper).decode())
    samples = (sample for family in families for sample in family.samples)
    return {tuple(s.labels.values()): s.value for s in samples if s.name == name}


def test_revised_scores_never_lower_a_counter_and_net_out_to_the_totals():
    metrics, rng, net, before = Metrics(), random.Random(1), 0.0, {}
    for _ in range(50):
        net += (change := rng.uniform(-3, 4))
        metrics.count_results([scores({"delay_s": change}, {("sitting", "still"): change})])
        now = series(metrics, "actistream_tally_seconds_total")
        assert all(now[labels] >= total for labels, total in before.items())
        before = now

    assert now["added", "delay_s"] - now["retracted", "delay_s"] == pytest.approx(net)
    added, retracted = series(metrics, "actistream_confusion_seconds_total").values()
    assert added - retracted == pytest.approx(net)


def test_users_names_are_capped_with_nothing_uncounted_and_common_ones_kept():
    metrics = Metrics()
    for name in [*(f"hobby {number}" for number in range(1000)), "walking"]:
        metrics.count_results(results_named(name))

    frames = series(metrics, "actistream_frames_total")
    assert sum(map(bool, frames.values())) == MAX_NAMES + 2
    assert (frames["other",], frames["walking",]) == (1000 - MAX_NAMES, 1)
    assert sum(series(metrics, "actistream_routines_total").values()) == 1001
    assert len(metrics.exposition().splitlines()) < 500


def test_each_scraper_sees_a_new_series_at_zero_once_and_a_person_sees_its_count(monkeypatch):
    metrics = Metrics()

    def rowing(scraper):
        return series(metrics, "actistream_episodes_total", scraper).get(("rowing", "change"))

    assert rowing("early") is None
    metrics.count_results(results_named("rowing") * 3)
    assert rowing(None) == 3
    assert [rowing(scraper) for scraper in ("early", "late", "early", "late")] == [0, 0, 3, 3]

    monkeypatch.setattr(scrapers, "NEW_WORKER_S", -1)
    assert rowing("a day later") == 3


def test_steps_and_intensity_add_up_and_a_notice_counts_only_when_raised():
    metrics, walk = Metrics(), results_named("walking")[1]._replace(steps=18, enmo_mg=200)
    metrics.count_results([walk, walk, Notice("low_rate", ""), Notice("low_rate", "", False)])
    assert series(metrics, "actistream_steps_total")["walking",] == 36
    assert series(metrics, "actistream_enmo_mg_seconds_total")["walking",] == 2 * 200 * 10
    assert series(metrics, "actistream_notices_total") == {("low_rate",): 1}


def test_a_silent_phone_lowers_the_fleets_coverage_until_it_has_been_gone_for_a_week():
    def phone(silent_h, notices=()):
        return Health(0, time.time() - 3600 * silent_h, 50, 1.0, 0, notices)

    metrics, phones = Metrics(), [phone(0, ("no_gravity",)), phone(6), phone(30), phone(200)]
    metrics.watch(lambda: Load(1, 1, 0, health=phones))
    assert series(metrics, "actistream_known_devices") == {(): 3}
    assert series(metrics, "actistream_covered_devices") == {(): pytest.approx(1.75, abs=0.01)}
    unwell = series(metrics, "actistream_unwell_devices")
    assert unwell == {("no_gravity",): 1, ("silent",): 2, ("low_coverage",): 1}


def test_promtool_accepts_every_name_and_any_label_text():
    metrics = Metrics()
    metrics.count_results(results_named('"} 1 \\ {{ .Value }} 走る'))
    metrics.count_results([Count("samples_dropped", "duplicate", 3), Notice("late_tag", "")])
    metrics.observe_stage("framer", 0.01)
    metrics.watch(lambda: Load(active_devices=1, partitions=2, lag_messages=5))

    checked = subprocess.run(
        [tool("promtool"), "check", "metrics"],
        input=metrics.exposition(),
        capture_output=True,
    )
    assert checked.returncode == 0, checked.stderr
    assert series(metrics, "actistream_samples_dropped_total") == {("duplicate",): 3}
    assert series(metrics, "actistream_consumer_lag_messages") == {(): 5}
