"""`actistream reprocess`, beside a worker that runs."""

import json

import pytest

from actistream.errors import ActistreamError
from actistream.records import Tag
from actistream.stages import Settings
from actistream_schemas import EpisodeMessage, ForgetMessage
from actistream_services.kafka.admin import delete_topics, ensure_topics
from actistream_services.reprocess import fleet as fleet_module
from actistream_services.reprocess import run as run_module
from actistream_services.reprocess.comparison import EpisodeStore
from support.commands import invoke
from support.forked import ForkedWorker
from support.kafka import fresh_settings, kafka_flags
from support.waiting import wait_until
from support.worker import committed_output, expected_output, fleet_logs, interleaved, send


@pytest.fixture(scope="module")
def logs():
    return fleet_logs(3, 150)


@pytest.fixture(scope="module")
def live(broker, logs, tmp_path_factory):
    """A worker has done the `logs`, a bad message, and a device that was then forgotten."""
    kafka = fresh_settings(broker)
    ensure_topics(kafka, 2)
    gone = [*logs["simulated-1"][:80], ForgetMessage(device="gone").to_bytes()]
    inputs = interleaved(logs | {"gone": gone})
    send(kafka, [("simulated-1", b"not JSON"), *inputs])
    with ForkedWorker(kafka, tmp_path_factory.mktemp("live")) as worker:
        wait_until(lambda: worker.metric("messages_total") == len(inputs) - 1)
        before = committed_output(kafka)
        yield kafka
        assert committed_output(kafka) == before
        assert {event["level"] for event in worker.events()} <= {"info", "warning"}
        assert "partition lost" not in worker.log.read_text()
    delete_topics(kafka)


def compared(kafka, *flags):
    return json.loads(invoke("reprocess", "--json", *kafka_flags(kafka), *flags).stdout)


def test_the_same_settings_agree_wholly_in_however_little_memory(live, monkeypatch):
    monkeypatch.setattr(fleet_module, "KEPT_IN_MEMORY", 1)
    monkeypatch.setattr(run_module, "_BATCH_SAMPLES", 100)
    found = compared(live)
    assert (found["devices"], found["agreement"], found["changes"]) == (3, 1, [])
    assert found["compared_s"] == pytest.approx(3 * 150, abs=1)
    assert found["old"] == found["new"]
    assert 0.5 < found["new"]["scores"]["accuracy"] <= 1


def test_another_model_goes_to_a_new_prefix_as_its_workers_would_write(live, logs, kafka):
    flags = [*kafka_flags(live), "--model=waist", f"--to-prefix={kafka.topic_prefix}"]
    done = invoke("reprocess", *flags)
    assert committed_output(kafka) == expected_output(logs, Settings(model="waist"))
    assert all(text in done.stdout for text in ("Agreement: ", "waist@", "Accuracy"))
    assert "Reprocessing: 100%" in done.stderr
    with pytest.raises(ActistreamError, match="have been written to"):
        invoke("reprocess", *flags)


def test_some_devices_and_a_time_range_go_to_a_file(live, logs, tmp_path):
    since = next(record.time[0] for record in logs["simulated-2"] if hasattr(record, "time")) + 40
    flags = ["--device=simulated-2", "--device=gone", f"--since={since}", f"--until={since + 60}"]
    file = tmp_path / "new.jsonl"
    done = invoke("reprocess", *kafka_flags(live), *flags, f"--to-file={file}", "--json")
    rows = [json.loads(line) for line in file.read_text().splitlines()]
    assert {row["device"] for row in rows} == {"simulated-2"}
    assert (rows[0]["start"], rows[-1]["end"]) == pytest.approx((since, since + 60), abs=0.1)
    found = json.loads(done.stdout)
    assert found["compared_s"] == pytest.approx(60, abs=0.1)
    assert found["old"]["scores"]["accuracy"] > 0.5
    assert "no samples of 'gone'" in done.stderr


def test_with_no_old_results_the_new_ones_are_still_scored(kafka, logs):
    with pytest.raises(ActistreamError, match="has no topic"):
        compared(kafka)
    ensure_topics(kafka, 1)
    assert "no samples" in invoke("reprocess", *kafka_flags(kafka)).stdout
    send(kafka, [("a", record) for record in logs["simulated-1"][:70]])
    found = compared(kafka)
    assert (found["agreement"], found["old"]["scores"]) == (None, None)
    assert found["new"]["scores"]["accuracy"] > 0.5


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--to-prefix=actistream"], "must differ"),
        (["--to-prefix=new", "--to-file=a.csv"], "not both"),
        (["--to-file=a.txt"], "must end in"),
        (["--since=5", "--until=5"], "before --until"),
    ],
)
def test_flags_that_cannot_work_are_refused(flags, cause):
    with pytest.raises(ActistreamError, match=cause):
        invoke("reprocess", "--broker=", *flags)


def test_both_sides_are_scored_on_the_time_that_they_share():
    def episode(start, end, activity):
        rest = {"confidence": 1, "features": (), "model": "", "residual": 0, "cause": "change"}
        times = {"start": start, "end": end, "decided_at": end}
        return EpisodeMessage(device="a", seq=0, activity=activity, **times, **rest)

    store = EpisodeStore()
    for span in (0, 20, "still"), (20, 60, "walking"):
        store.add_episode("old", episode(*span))
    for span in (10, 30, "sitting"), (30, 100, "walking"):
        store.add_episode("new", episode(*span))
    for tag in Tag(0, None, "sitting"), Tag(30, 100, "walking"), Tag(40, 50, "wrong"):
        store.add_tag("a", tag)
    store.add_tag("a", tag._replace(deleted=True))
    found = store.compare()
    assert (found.compared_s, found.changes) == (50, [("walking", "sitting", 10)])
    assert found.agreement == pytest.approx(0.8)
    assert [side.tallies.figures()["accuracy"] for side in (found.old, found.new)] == [0.8, 1]
