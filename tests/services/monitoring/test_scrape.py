"""A real Prometheus scrapes two real workers, which take simulated phones through real Kafka."""

import json
import math
import time
from contextlib import ExitStack

import numpy as np
import pytest

from actistream.evaluation import Tallies
from actistream.feed import inputs_of
from actistream.records import Samples, Tag
from actistream_replay.simulator import simulate
from actistream_services.kafka.admin import delete_topics, ensure_topics
from actistream_services.kafka.reader import read_all
from support import ROOT
from support.kafka import fresh_settings
from support.prometheus import Prometheus
from support.waiting import wait_until
from support.worker import Worker, interleaved, send, wait_finished

QUERIES = {
    f"{path.stem}: {panel['title']}: {target['refId']}": target["expr"]
    for path in sorted((ROOT / "grafana" / "dashboards").iterdir())
    for panel in json.loads(path.read_text())["panels"]
    for target in panel.get("targets", [])
    if "expr" in target
}
RIGHTLY_ZERO = (
    "pipeline: Consumer lag",
    "pipeline: Restarts",
    "pipeline: Input lost",
    "fleet: Time that seems unworn",
)


def untidy_log(seed):
    """With an unusable sample, a diary, and a late tag that takes back some of what was scored."""
    recording = simulate(seed, 240)
    recording.samples.values[1000] = np.nan
    tags = [*recording.tags, Tag(0, 240, "errands", "routine")]
    return [*inputs_of(recording.samples, tags, batch_s=10), Tag(20, 120, "rowing")]


def play(kafka, prometheus, seeds):
    """Send the phones, and wait until Prometheus has seen all of it."""
    logs = {f"phone-{seed}": untidy_log(seed) for seed in seeds}
    just_now = time.time() - 5 + np.arange(250) / 50
    still_sending = ("open, in m/s²", Samples(just_now, np.full((250, 3), 5.7)))
    inputs = [still_sending, *interleaved(logs)]
    messages = "sum(actistream_messages_total)"
    [before] = prometheus.values(messages)
    send(kafka, [("broken", b"not JSON"), *inputs])
    wait_finished(kafka, logs)
    wait_until(lambda: prometheus.values(messages) == [before + len(inputs)])
    [now] = prometheus.values("vector(time())")
    wait_until(lambda: min(prometheus.values("timestamp(up == 1)"), default=0) > now)
    [now] = prometheus.values("vector(time())")
    wait_until(lambda: prometheus.values(f"timestamp(actistream:accuracy) > {now}"))


@pytest.fixture(scope="module")
def scraped(broker, tmp_path_factory):
    """Prometheus, and the evaluator's own totals from the scores topic."""
    folder, kafka = tmp_path_factory.mktemp("scrape"), fresh_settings(broker)
    with ExitStack() as stack:
        stack.callback(delete_topics, kafka)
        ensure_topics(kafka, partitions=2)
        workers = [stack.push(Worker(kafka, folder, "--silence-s=3600")) for _ in range(2)]
        prometheus = stack.enter_context(Prometheus(folder, [worker.port for worker in workers]))
        wait_until(lambda: all(worker.ready for worker in workers))
        wait_until(lambda: prometheus.values("actistream_partitions") == [1, 1])
        play(kafka, prometheus, range(1, 9))
        latest = {message.device: message for message in read_all(kafka, kafka.topics.scores)}
        yield prometheus, list(latest.values()), list(read_all(kafka, kafka.topics.episodes))


def test_both_workers_scored_and_some_scores_were_taken_back(scraped):
    prometheus, *_ = scraped
    assert min(prometheus.values('actistream_tally_total{tally="tags", change="added"}')) > 0
    assert sum(prometheus.values('actistream_tally_seconds_total{change="retracted"}')) > 0


def test_every_figure_equals_the_evaluators_own(scraped):
    prometheus, scores, _ = scraped
    figures = sum((Tallies(message.tallies) for message in scores), Tallies()).figures()
    del figures["macro_f1"]

    assert len(scores) == 8
    assert 0 < figures["f_measure"] < 1
    assert figures["delay_s"] > 0
    for name, value in figures.items():
        rule = f"actistream:{name.removesuffix('_s')}{'_seconds' * name.endswith('_s')}"
        own = [] if value is None else [value]
        assert prometheus.values(rule + '{window="uptime"}') == pytest.approx(own, rel=1e-9), name
        # `increase` stretches each worker's few seconds of history by its own factor.
        assert prometheus.values(rule + '{window="1h"}') == pytest.approx(own, rel=0.1), name


def test_the_confusion_equals_the_evaluators_own(scraped):
    prometheus, scores, _ = scraped
    seconds = sum(sum(message.confusion["rowing"].values()) for message in scores)
    rowing = 'sum(actistream_confusion_seconds_total{{tagged="rowing", change="{}"}})'.format

    assert prometheus.values(f"{rowing('added')} - {rowing('retracted')}") == [
        pytest.approx(seconds)
    ]


def test_prometheus_saw_every_step_of_every_counter_a_users_names_too(scraped):
    prometheus, _, episodes = scraped
    first = "min_over_time({}[30m])".format
    for counter in ("episodes", "steps", "routines", "confusion_seconds", "segment_models"):
        assert set(prometheus.values(first(f"actistream_{counter}_total"))) == {0}, counter
    assert prometheus.values(first('actistream_confusion_seconds_total{tagged="rowing"}'))

    # `increase` may stretch what it has seen to the edge of its window, but misses none of it.
    for title, count in ("Episodes", len(episodes)), ("Steps", sum(e.steps for e in episodes)):
        [shown] = prometheus.values(QUERIES[f"fleet: {title}: A"].replace("$__range", "30m"))
        assert 0 < count <= shown <= 1.5 * count


@pytest.mark.parametrize("panel", QUERIES)
def test_every_panel_has_data(scraped, panel):
    prometheus, *_ = scraped
    query = QUERIES[panel].replace("$__rate_interval", "10m").replace("$__range", "30m")
    values = [value for value in prometheus.values(query) if math.isfinite(value)]

    assert values
    assert max(values) > 0 or panel.startswith(RIGHTLY_ZERO)


def test_no_label_names_a_device(scraped):
    prometheus, *_ = scraped
    assert "phone-" not in json.dumps(prometheus.series('{job="actistream"}'))
