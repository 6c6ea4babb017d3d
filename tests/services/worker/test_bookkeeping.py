"""Whatever the fetches and wherever the crashes, a partition writes each result once."""

import json
import random

import pytest

from actistream.records import Received, Stop, Tag
from actistream.stages import Settings, StageFactory
from actistream.stages.base import Stage
from actistream.timeline import Timeline
from actistream_schemas import ForgetMessage
from actistream_services.worker import backlog
from actistream_services.worker.device import SNAPSHOT_EVERY_S
from actistream_services.worker.stored import PROGRESS_KEY, SEQ_SKIP
from support.bookkeeping import Books
from support.worker import expected_output, fleet_logs, interleaved

PHONE = "simulated-1"


@pytest.fixture(scope="module")
def logs():
    return fleet_logs(3, 100)


def forget(device):
    return device, ForgetMessage(device=device).to_bytes()


def run_with_crashes(books, seed):
    dice = random.Random(seed)
    for _ in range(120):
        books.now += dice.choice([0.1, 0.1, 20])
        books.round(most=dice.choice([0, 1, 5, 40]))
        if dice.random() < 0.6:
            books.commit(save_all=dice.random() < 0.05)
        if dice.random() < 0.12:
            books.recover()
    books.catch_up()


@pytest.mark.parametrize("seed", range(8))
def test_crashes_change_nothing(logs, seed, monkeypatch):
    monkeypatch.setattr(backlog, "TURN_BYTES", 5000)  # so that devices often wait their turn
    inputs = interleaved(logs)
    for place in 30, 130, 230:
        inputs.insert(place, (PHONE, b"not JSON"))
    books = Books()
    books.send(inputs)
    run_with_crashes(books, seed)
    assert books.output() == expected_output(logs)
    assert [reject.offset for reject in books.rejects()] == [30, 130, 230]


@pytest.mark.parametrize("seed", range(4))
def test_a_forgotten_device_starts_as_a_new_one(logs, seed, monkeypatch):
    monkeypatch.setattr(backlog, "TURN_BYTES", 5000)
    before, after = logs[PHONE][:60], logs[PHONE][60:]
    marker = forget(PHONE)[1]
    books = Books()
    books.send(interleaved(logs | {PHONE: [*before, marker, *after]}))
    run_with_crashes(books, seed)
    lives = [expected_output({PHONE: life})[PHONE, "activities"] for life in (before, after)]
    assert books.output()[PHONE, "activities"] == lives[0] + lives[1]


def test_a_forget_is_announced_once_between_the_output_before_and_after_it(logs):
    books = Books()
    books.send([*((PHONE, record) for record in logs[PHONE][:20]), forget(PHONE)])
    books.send((PHONE, record) for record in logs[PHONE][20:30])
    books.round()
    transaction = books.commit()
    starts = [
        [json.loads(value)["start"] for _, value in writes["activities"]]
        for writes in (transaction.before_forget, transaction.writes)
    ]
    assert max(starts[0]) < min(starts[1])
    assert b'"forgotten"' in next(iter(transaction.writes.values()))[0][1]
    books.recover()
    books.catch_up()
    assert sum(b'"forgotten"' in entry.value for entry in books.topics["notices"]) == 1


def test_no_replay_brings_back_a_forgotten_device(logs):
    books = Books()
    books.send(interleaved({device: log[:50] for device, log in logs.items()}))
    books.catch_up(save_all=True)
    assert PHONE.encode() in books.stored()
    books.send([*interleaved({device: log[50:55] for device, log in logs.items()}), forget(PHONE)])
    books.catch_up()
    books.recover()
    books.catch_up(save_all=True)
    assert books.stored().keys() == {PROGRESS_KEY, b"simulated-2", b"simulated-3"}


def test_snapshots_are_sparse_and_bound_the_replay():
    books = Books()
    for device, record in interleaved(fleet_logs(1, 300)):
        books.send([(device, record)])
        books.catch_up()
        progress = books.partition.written
        assert progress.samples - progress.replay_from < 80
    assert 4 <= sum(entry.key != PROGRESS_KEY for entry in books.topics["state"]) <= 6


def test_a_quiet_device_is_saved_after_a_minute_or_in_a_lag_once_the_log_has_moved_on():
    def snapshots_after_a_minute(others, lagging):
        books = Books()
        books.send([(PHONE, Tag(0, 1, "walking")), *[("other", b"?")] * others])
        books.round()
        books.now += SNAPSHOT_EVERY_S
        return len(books.partition.seal(books.now, lagging=lagging).snapshot_sizes)

    assert snapshots_after_a_minute(others=0, lagging=False) == 1
    assert snapshots_after_a_minute(others=0, lagging=True) == 0
    assert snapshots_after_a_minute(others=100, lagging=True) == 1


def test_an_idle_partition_writes_nothing(logs):
    books = Books()
    assert books.commit() is None
    books.send(interleaved(logs))
    books.catch_up(save_all=True)
    books.recover()
    assert books.partition.recovered
    assert books.commit() is None


def test_replayed_input_is_not_counted_again(logs):
    books = Books()
    books.send([(PHONE, record) for record in logs[PHONE][:5]])
    books.catch_up()
    books.recover()
    assert not books.partition.recovered
    books.send([(PHONE, logs[PHONE][5])])
    books.round()
    assert books.commit().messages == 1


def test_a_flood_waits_while_others_pass_it(logs):
    flood = fleet_logs(1, 600)[PHONE]
    books = Books()
    books.send([(PHONE, record) for record in flood])
    books.send([("calm", record) for record in logs[PHONE][:20]])
    books.round()
    books.commit()
    output, calm = books.output(), expected_output({"calm": logs[PHONE][:20]})
    assert output["calm", "activities"] == calm["calm", "activities"]
    assert output[PHONE, "activities"][-1].end < 100
    books.recover()
    books.catch_up()
    assert books.output() == calm | expected_output({PHONE: flood})


def test_tags_are_moved_into_the_log_once():
    books = Books()
    tag = b'{"device": "a", "start": 1, "activity": "walking"}'
    books.send([("a", tag), ("a", b'{"device": "a", "type": "forget"}')], topic="tags")
    books.round()
    books.recover()
    books.catch_up()
    books.recover()
    books.catch_up()
    [moved] = books.topics["samples"]
    assert b'"type":"tag"' in moved.value
    assert [(r.topic, r.offset, r.reason) for r in books.rejects()] == [("tags", 1, "malformed")]


def test_a_refused_tag_is_rejected_with_its_own_bytes():
    books = Books()
    books.send(("a", Tag(2 * n, 2 * n + 1, "walking")) for n in range(Timeline.CAPACITY + 1))
    books.catch_up()
    [reject] = books.rejects()
    assert (reject.reason, reject.value) == ("refused_tag", books.topics["samples"][-1].value)


def test_silence_is_marked_once_and_survives_a_recovery(logs):
    heard = logs[PHONE][:30]
    books = Books()
    books.send((PHONE, record) for record in heard)
    books.catch_up(save_all=True)
    books.recover()
    books.partition.end_silent(since=books.now - 1)
    assert books.commit() is None
    for _ in range(2):
        books.partition.end_silent(since=books.now)
        books.catch_up()
    assert len(books.topics["samples"]) == len(heard) + 1
    assert books.output() == expected_output({PHONE: [*heard, Stop("silence")]})


def test_a_silence_that_samples_overtake_is_void(logs):
    books = Books()
    books.send((PHONE, record) for record in logs[PHONE][:30])
    books.catch_up()
    books.partition.end_silent(since=books.now)
    books.send((PHONE, record) for record in logs[PHONE][30:40])
    books.catch_up()
    assert b"silence" in books.topics["samples"][-1].value
    assert books.output() == expected_output({PHONE: logs[PHONE][:40]})


def test_an_idle_device_leaves_memory_and_comes_back_whole(logs):
    log = [*logs[PHONE][:70], Stop("silence"), *logs[PHONE][70:]]
    books = Books()
    books.send((PHONE, record) for record in log[:71])
    for _ in range(2):
        books.catch_up()
        books.partition.table.evict_idle(since=books.now)
    assert not books.partition.table.awake
    books.send((PHONE, record) for record in log[71:])
    books.catch_up()
    assert books.output() == expected_output({PHONE: log})


def test_seq_skips_ahead_when_retention_has_taken_what_a_replay_needs(logs):
    books = Books()
    books.send((PHONE, record) for record in logs[PHONE][:40])
    books.catch_up(save_all=True)
    books.send((PHONE, record) for record in logs[PHONE][40:50])
    books.catch_up()
    books.recover(first_kept=50)
    books.send((PHONE, record) for record in logs[PHONE][50:])
    books.catch_up()
    seqs = [activity.seq for activity in books.output()[PHONE, "activities"]]
    assert seqs == sorted(set(seqs))
    assert seqs[-1] > SEQ_SKIP


class Brittle(Stage):
    """A stage that raises on a tag called `poison`, and for ever after one called `rot`."""

    def __init__(self):
        self.state = {"rotten": False, "seen": 0}

    def process(self, records):
        names = [record.activity for record in records if isinstance(record, Tag)]
        if self.state["rotten"] or "poison" in names:
            raise ZeroDivisionError("brittle")
        seen = self.state["seen"] + sum(isinstance(record, Received) for record in records)
        self.state = {"rotten": "rot" in names, "seen": seen}
        return list(records)

    def snapshot(self):
        return self.state

    def restore(self, state):
        self.state = state


@pytest.fixture
def brittle():
    factory = StageFactory(Settings())
    factory.stages = {"brittle": Brittle} | factory.stages
    return Books(factory)


def test_a_stage_that_raises_costs_only_that_device_that_fetch(brittle, logs):
    brittle.send(interleaved({device: log[:50] for device, log in logs.items()}))
    brittle.catch_up(save_all=True)
    brittle.send([(PHONE, Tag(0, 1, "poison")), ("simulated-2", logs["simulated-2"][50])])
    brittle.catch_up()
    brittle.recover()
    rest = {device: log[51 if device == "simulated-2" else 50 :] for device, log in logs.items()}
    brittle.send(interleaved(rest))
    brittle.catch_up()

    [reject] = brittle.rejects()
    assert (reject.reason, b"poison" in reject.value) == ("stage_failed", True)
    assert reject.detail == "brittle: ZeroDivisionError('brittle')"
    output, undisturbed = brittle.output(), expected_output(logs)
    assert all(output[key] == undisturbed[key] for key in undisturbed if key[0] != PHONE)
    activities = output[PHONE, "activities"]
    assert [activity.seq for activity in activities] == list(range(len(activities)))
    assert activities[-1].end > 95
    assert brittle.partition.table.awake[PHONE.encode()].stages["brittle"].state["seen"] >= 100


def test_a_stage_whose_state_keeps_it_failing_starts_afresh(brittle, logs):
    brittle.send([(PHONE, Tag(0, 1, "rot"))])
    brittle.catch_up(save_all=True)
    for record in logs[PHONE]:
        brittle.send([(PHONE, record)])
        brittle.catch_up()
    assert len(brittle.rejects()) == 1
    assert brittle.output()[PHONE, "activities"][-1].end > 95
