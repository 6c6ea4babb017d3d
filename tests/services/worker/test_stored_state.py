"""A worker goes on from any stored state that is whole, and never uses a `seq` twice."""

from dataclasses import replace

import pytest

from actistream.errors import StateError
from actistream.records import Tag
from actistream.stages import Settings, StageFactory
from actistream.state import pack
from actistream_services.worker.stored import FORMAT, PROGRESS_KEY, SEQ_SKIP, Snapshot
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


def test_another_model_after_a_drain_needs_no_flag_and_seq_goes_on(log):
    books = books_after(log[:40], drained=True)
    books.recover(StageFactory(WAIST), WAIST)
    books.send(log[40:])
    books.catch_up()
    assert not books.rejects()
    assert seqs(books) == list(range(len(seqs(books))))
    assert books.output()[PHONE, "activities"][-1].end > 75


@pytest.mark.parametrize("settings", [WAIST, Settings(adapt=False)])
def test_other_settings_after_a_crash_never_reuse_a_seq(log, settings):
    books = books_after(log[:30], drained=True)
    books.send(log[30:40])
    books.catch_up()
    books.recover(StageFactory(settings), settings)
    books.send(log[40:])
    books.catch_up()
    assert seqs(books) == sorted(set(seqs(books)))
    assert seqs(books)[-1] > SEQ_SKIP


@pytest.mark.parametrize("key", [PHONE.encode(), PROGRESS_KEY])
def test_a_newer_format_is_refused_and_never_discarded(key):
    books = Books()
    books.append("state", key, pack({"format": FORMAT + 1}))
    with pytest.raises(StateError, match=f"format {FORMAT + 1}"):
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
    assert books.partition.written.seq_floor == SEQ_SKIP


def spoil(books, device):
    snapshot = Snapshot.from_bytes(books.stored()[device.encode()])
    books.append(
        "state", device.encode(), replace(snapshot, stages=pack({"framer": {}})).to_bytes()
    )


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


@pytest.mark.parametrize("drained", [True, False])
@pytest.mark.parametrize(("kept", "added"), [(0, 5), (20, 5), (35, 0), (35, 20)])
def test_a_truncated_log_goes_on_with_all_that_was_written_since(log, kept, added, drained):
    books = books_after(log[:40], drained=drained)
    del books.topics["samples"][kept:]
    books.timestamp += 1
    books.send(log[40 : 40 + added])
    assert books.recover().faults == ["log_truncated"]
    assert books.recover().faults == []
    books.send(log[40 + added :])
    for _ in range(3):
        books.round()
    assert books.commit().messages == len(log) - 40
    assert seqs(books) == sorted(set(seqs(books)))
    assert seqs(books)[-1] > SEQ_SKIP


def test_truncated_tags_go_on_with_those_written_since(log):
    books = books_after(log[:5], drained=True)
    books.send([(PHONE, Tag(n, n + 1, "old")) for n in range(3)], "tags")
    books.catch_up()
    del books.topics["tags"][1:]
    books.timestamp += 1
    books.send([(PHONE, Tag(5, 6, "new"))], "tags")
    books.recover()
    books.catch_up()
    assert [b"new" in entry.value for entry in books.topics["samples"][5:]] == [0, 0, 0, 1]


@pytest.mark.parametrize(("first_kept", "lost"), [(30, 0), (31, 0), (42, 12)])
def test_input_that_retention_took_unread_is_counted_once(log, first_kept, lost):
    books = books_after(log[:30], drained=True)
    books.send(log[30:])
    assert books.recover(first_kept=first_kept).lost == lost
    assert books.recover(first_kept=first_kept).lost == 0


def test_progress_that_outlived_its_state_topic_makes_seq_skip(log):
    books = books_after(log[:30], drained=True)
    books.topics["state"], books.state_id = books.topics["state"][-1:], "second"
    assert books.recover().faults == ["state_lost"]
    books.send(log[30:])
    books.catch_up()
    assert seqs(books) == sorted(set(seqs(books)))
