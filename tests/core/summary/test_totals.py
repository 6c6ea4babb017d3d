"""Totals by local hour, day and week."""

import random
from datetime import UTC, date, datetime

import pytest

from actistream.errors import InputError
from actistream.summary import bucket_totals, period_of, summarize, time_zone
from actistream.summary.periods import unix_time
from support.history import MIDNIGHT, episode, wandering


def summaries(episodes, by="day", zone=UTC):
    return summarize("a", bucket_totals(episodes), by, zone)


def walks(*spans, cadence=120):
    return [
        episode("a", 0, MIDNIGHT + start, MIDNIGHT + end, steps=round((end - start) * cadence / 60))
        for start, end in spans
    ]


def test_an_episode_that_crosses_midnight_is_shared_between_the_days():
    midnight = MIDNIGHT - 5.75 * 3600
    walk = episode("a", 0, midnight - 100, midnight + 300, steps=801, unworn_s=40, enmo_mg=90)
    before, after = summaries([walk], zone=time_zone("Asia/Kathmandu"))
    assert (before.covered_s, before.steps, before.walking_bouts) == (100, 200, 1)
    assert after.to_json() == {
        "device": "a",
        "start": "2027-01-15T00:00:00+05:45",
        "end": "2027-01-16T00:00:00+05:45",
        "covered_s": 300,
        "steps": 601,
        "seconds": {"walking": 300},
        "walking_bouts": 0,
        "peak_cadence": 121,
        "unworn_s": 30,
        "enmo_mg": 90,
    }


@pytest.mark.parametrize(
    ("zone", "day", "hours"),
    [
        ("Europe/Oslo", date(2027, 3, 28), 23),
        ("Europe/Oslo", date(2027, 10, 31), 25),
        ("Australia/Lord_Howe", date(2027, 10, 3), 23.5),
        ("America/Santiago", date(2024, 9, 8), 23),  # It has no midnight.
        ("America/Havana", date(2024, 11, 3), 25),  # It has two.
        ("+05:45", date(2027, 3, 28), 24),
    ],
)
def test_a_day_lasts_as_long_as_the_local_clock_says(zone, day, hours):
    zone = time_zone(zone)
    began = unix_time(day, zone)
    always = [episode("a", 0, began - 9 * 86_400, began + 9 * 86_400, "still")]
    [found] = [each for each in summaries(always, "day", zone) if each.start.date() == day]
    assert (found.start.timestamp(), found.covered_s) == (began, hours * 3600)
    own = [each for each in summaries(always, "hour", zone) if each.start.date() == day]
    assert sum(each.covered_s for each in own) == hours * 3600
    assert len({each.start.isoformat() for each in own}) == len(own) == -(-hours // 1)
    week = period_of(began, "week", zone)
    assert datetime.fromtimestamp(week.start, zone).strftime("%a %H:%M") == "Mon 00:00"
    assert week.end - week.start == (6 * 24 + hours) * 3600


@pytest.mark.parametrize("seed", range(5))
def test_no_step_or_second_is_lost_in_any_zone_or_period(seed):
    chance = random.Random(seed)
    episodes = wandering("a", MIDNIGHT - chance.uniform(0, 50_000), 300, chance)
    zone = time_zone(chance.choice(["Asia/Kathmandu", "America/St_Johns", "Pacific/Chatham"]))
    for by in ("hour", "day", "week"):
        found = summaries(episodes, by, zone)
        assert sum(each.steps for each in found) == sum(each.steps for each in episodes)
        covered_s = sum(each.end - each.start for each in episodes)
        assert sum(each.covered_s for each in found) == pytest.approx(covered_s, abs=0.05)
        assert found == summaries(chance.sample(episodes, len(episodes)), by, zone)


@pytest.mark.parametrize(
    ("episodes", "bouts"),
    [
        (walks((0, 9)), 0),
        (walks((0, 6), (6, 12)), 1),
        (walks((0, 60), (62, 120), (120, 1000)), 1),
        (walks((0, 60), (64, 120)), 2),
        (walks((0, 600), cadence=10), 0),
    ],
)
def test_a_bout_is_ten_seconds_or_more_of_walking_with_no_real_break(episodes, bouts):
    assert summaries(episodes)[0].walking_bouts == bouts


def test_peak_cadence_is_that_of_a_whole_minute():
    dash = walks((0, 10), cadence=180)
    assert summaries([*dash, *walks((10, 60), cadence=60)])[0].peak_cadence == 80
    assert summaries([*dash, *walks((600, 900), cadence=110)])[0].peak_cadence == 110


@pytest.mark.parametrize("name", ["Mars/Olympus", "", "Europe", "../etc", "+05:20", "+25", "a\0"])
def test_an_unknown_zone_is_named(name):
    with pytest.raises(InputError, match="is not a time zone"):
        time_zone(name)
