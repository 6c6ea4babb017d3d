"""A worker never misreads state that was made with other settings, or is damaged."""

from dataclasses import replace

import pytest

from actistream.errors import StateError
from actistream.stages import Settings, StageFactory
from actistream.state import pack
from actistream_services.worker.stored import PROGRESS_KEY, SEQ_SKIP, Snapshot
from support.bookkeeping import Books
from support.worker import fleet_logs

PHONE = "simulated-1"
WAIST = Settings(model="waist")


@pytest.fixture
def log():
    return [(PHONE, record) for record in fleet_logs(1, 80)[PHONE]]


def books_after(inputs, *, drained):
    books = Books()
    books.send(inputs)
    books.catch_up(save_all=drained)
    return books


def seqs(books):
    return [activity.seq for activity in books.output()[PHONE, "activities"]]


@pytest.mark.parametrize("drained", [True, False])
def test_another_model_is_refused_with_the_way_out(log, drained):
    books = books_after(log[:8], drained=drained)
    with pytest.raises(StateError, match=r"made with model \S+ \(this .*--discard-unfit-state"):
        books.recover(StageFactory(WAIST), WAIST)


def test_discarding_after_a_drain_keeps_seq_and_is_needed_once(log):
    books = books_after(log[:40], drained=True)
    books.recover(StageFactory(WAIST), WAIST, discard=True)
    books.catch_up()
    books.recover(settings=WAIST)
    books.send(log[40:])
    books.catch_up()
    assert seqs(books) == list(range(len(seqs(books))))
    assert books.output()[PHONE, "activities"][-1].end > 75


@pytest.mark.parametrize("settings", [WAIST, Settings(adapt=False)])
def test_other_settings_after_a_crash_never_reuse_a_seq(log, settings):
    books = books_after(log[:30], drained=True)
    books.send(log[30:40])
    books.catch_up()
    books.recover(StageFactory(settings), settings, discard=True)
    books.send(log[40:])
    books.catch_up()
    assert seqs(books) == sorted(set(seqs(books)))
    assert seqs(books)[-1] > SEQ_SKIP


@pytest.mark.parametrize("key", [PHONE.encode(), PROGRESS_KEY])
def test_a_newer_format_is_refused_and_never_discarded(key):
    books = Books()
    books.append("state", key, pack({"format": 2}))
    with pytest.raises(StateError, match="format 2"):
        books.recover(discard=True)


@pytest.mark.parametrize("value", [b"\xc1", b"{}", pack({"format": 1, "offset": "x"})])
def test_a_damaged_snapshot_is_named_and_can_be_discarded(value):
    books = Books()
    books.append("state", b"phone", value)
    with pytest.raises(StateError, match="snapshot of b'phone' cannot be read"):
        books.recover()
    books.recover(discard=True)
    books.catch_up()
    assert b"phone" not in books.stored()


def spoil(books, device):
    snapshot = Snapshot.from_bytes(books.stored()[device.encode()])
    books.append("state", device.encode(), replace(snapshot, stages=pack({})).to_bytes())


def test_state_that_no_stage_can_restore_is_refused(log):
    books = books_after(log[:30], drained=True)
    spoil(books, PHONE)
    with pytest.raises(StateError, match=r"cannot restore.*--discard-unfit-state"):
        books.recover()


def test_one_snapshot_that_cannot_be_restored_costs_no_input(log):
    books = books_after([*log[:30], ("other", log[1][1])], drained=True)
    spoil(books, PHONE)
    books.recover()
    books.send(log[30:])
    books.catch_up()
    assert not books.rejects()
    assert seqs(books) == sorted(set(seqs(books)))
    assert books.output()[PHONE, "activities"][-1].end > 75


def test_damaged_progress_is_refused_with_the_way_out():
    books = Books()
    books.append("state", PROGRESS_KEY, b"\xc1")
    with pytest.raises(StateError, match="--topic-prefix"):
        books.recover(discard=True)


def test_state_that_is_ahead_of_its_log_is_refused(log):
    books = books_after(log[:10], drained=True)
    books.topics["samples"].clear()
    with pytest.raises(StateError, match="ahead of the input"):
        books.recover()
