"""The history is a function of the messages, whatever their order, batches and repeats."""

import random
from datetime import UTC, date

import pytest
from sqlalchemy import select

from actistream.errors import InputError
from actistream.summary import bucket_totals, summarize, time_zone
from actistream_schemas import HealthMessage, NoticeMessage, RoutineMessage
from actistream_schemas.outputs import forgotten_notice
from actistream_services.history import tables
from actistream_services.history.queries import History
from actistream_services.history.writer import write
from support.history import MIDNIGHT, episode, store, wandering

KATHMANDU = time_zone("Asia/Kathmandu")


def days(database, **choice):
    return History(database).summaries("day", lambda _: UTC, **choice)


def contents(database):
    with database.reading() as connection:
        kept = [*tables.RESULTS, tables.totals, tables.totals_3h, tables.devices]
        return {table.name: connection.execute(select(table)).all() for table in kept}


def notice(seq, code, active, device="a"):
    return NoticeMessage(device=device, seq=seq, at=seq, code=code, text="…", active=active)


def health(seq, heard_at, device="a"):
    figures = {"rate_hz": 50.0, "coverage": 0.5, "clock_offset_s": None, "unworn_s": 0}
    return HealthMessage(
        device=device, seq=seq, decided_at=heard_at, heard_at=heard_at, notices=(), **figures
    )


def test_any_order_batches_and_repeats_give_the_totals_of_the_episodes(database):
    chance = random.Random(1)
    own = {name: wandering(name, MIDNIGHT - 30_000, 150, chance) for name in "ab"}
    own["b"] += wandering("b", MIDNIGHT - 29_000, 30, chance, first_seq=2**40)  # Its clock stepped.
    own["c"] = wandering("c", -20_000, 100, chance)  # Its clock says that it is 1969.
    messages = [*own["a"], *own["b"], *own["c"]]
    messages += chance.sample(messages, 50)
    chance.shuffle(messages)
    while messages:
        size = chance.choice([1, 2, 20])
        store(database, messages[:size], written_ms=len(messages))
        del messages[:size]
    for by in ("hour", "day", "week"):
        expected = [s for n in own for s in summarize(n, bucket_totals(own[n]), by, KATHMANDU)]
        assert History(database).summaries(by, lambda _: KATHMANDU) == expected
    assert sum(day.steps for day in days(database)) == sum(e.steps for n in own for e in own[n])


def test_a_late_backlog_lands_on_its_own_day(database):
    store(database, [episode("a", 0, MIDNIGHT, MIDNIGHT + 60, steps=100)])
    store(database, [episode("a", 1, MIDNIGHT - 200_000, MIDNIGHT - 199_000, steps=7)])
    assert [(d.start.day, d.steps) for d in days(database)] == [(12, 7), (15, 100)]
    assert [d.steps for d in days(database, since=date(2027, 1, 13))] == [100]
    assert [d.steps for d in days(database, until=date(2027, 1, 15))] == [7]
    history = History(database)
    assert history.span() == history.span("a") == (MIDNIGHT - 200_700, MIDNIGHT + 900)
    assert [e.seq for e in history.episodes("a", 0, MIDNIGHT + 1)] == [1, 0]
    assert [e.seq for e in history.episodes("a", MIDNIGHT - 199_000, MIDNIGHT + 1)] == [0]


def test_each_device_has_its_days_in_its_own_zone(database):
    store(database, [episode(name, 0, MIDNIGHT - 60, MIDNIGHT - 30) for name in "ab"])
    found = History(database).summaries("day", {"a": UTC, "b": KATHMANDU}.get)
    assert [day.start.isoformat() for day in found] == [
        "2027-01-14T00:00:00+00:00",
        "2027-01-15T00:00:00+05:45",
    ]
    with pytest.raises(InputError, match="no device 'c'"):
        days(database, devices=["a", "c"])


def test_a_forget_erases_what_came_before_it_in_whatever_order_they_are_read(database):
    chance = random.Random(2)
    for name in "abcdef":
        routine = {"start": 0, "end": 9, "decided_at": 9, "name": None, "confidence": None}
        before = [
            episode(name, 0, MIDNIGHT, MIDNIGHT + 60, steps=100),
            episode(name, 1, MIDNIGHT + 60, MIDNIGHT + 90, steps=40),
            RoutineMessage(device=name, seq=0, mix={"still": 1.0}, **routine),
            notice(0, "low_rate", True, name),
            health(0, MIDNIGHT, name),
        ]
        # The next wearer's `seq` starts again, and even its times may be the same.
        after = episode(name, 0, MIDNIGHT, MIDNIGHT + 60, "jogging", steps=9)
        log = [*((m, 10) for m in before), (forgotten_notice(name, 0), 20), (after, 20)] * 2
        chance.shuffle(log)
        for stamped in log:
            write(database, [stamped])
    assert [(d.steps, d.seconds) for d in days(database)] == [(9, {"jogging": 60})] * 6
    assert {name for name, rows in contents(database).items() if rows} == {
        "episodes",
        "totals",
        "totals_3h",
        "devices",
    }
    store(database, [forgotten_notice(name, 0) for name in "abcdef"], written_ms=21)
    assert not any(contents(database).values())


def test_the_latest_health_and_the_open_notices(database):
    reports = [(health(2, 2000), 3), (health(0, 10), 1), (health(1, 1900), 2)]
    write(database, [*reports, (health(0, 5, "b"), 1)])
    store(database, [notice(2, "x", False), notice(0, "x", True), notice(1, "y", True)])
    history = History(database)
    assert {name: row.seq for name, row in history.latest_health().items()} == {"a": 2, "b": 0}
    assert [row.code for row in history.open_notices()] == ["y"]
    assert history.open_notices("b") == []


def test_names_stay_text(database):
    name, activity = "'); DROP TABLE episodes; -- %s :x ☃", '"%(a)s\\'
    store(database, [episode(name, 0, 0, 10, activity)])
    [day] = days(database, devices=[name])
    assert (day.device, day.seconds) == (name, {activity: 10})


def test_a_message_that_no_worker_writes_is_counted_and_stops_nothing(database):
    odd = [
        episode("a", 2**63, 0, 1),
        episode("a", 1, 0, float("nan")),
        episode("a", 2, -1e11, -1e11 + 1),
        episode("a", 3, 0, 1e10),
        episode("a", 4, 5, 1),
        episode("a", 5, 0, 1, "a\x00"),
        episode("a", 6, 0, 1, "a" * 9000),
        episode("a", 7, 0, 1, steps=2**62),
    ]
    assert write(database, [(m, 1) for m in [*odd, episode("a", 8, 0, 1)]]) == len(odd)
    assert [day.covered_s for day in days(database)] == [1]
