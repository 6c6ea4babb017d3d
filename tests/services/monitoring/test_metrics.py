import random
import subprocess

import pytest
from prometheus_client.parser import text_string_to_metric_families

from actistream.records import Activity, Count, Episode, Notice, Routine, Scores
from actistream_services.metrics import Load, Metrics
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


def series(metrics, name):
    families = text_string_to_metric_families(metrics.exposition().decode())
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
