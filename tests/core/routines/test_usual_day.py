"""Usual transition times, by the wall clock."""

from datetime import UTC, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from actistream.records import Routine
from actistream.routines import usual_day

OSLO = ZoneInfo("Europe/Oslo")
MIXES = {
    "sleep": {"still": 1.0},
    "work": {"still": 0.4, "walking": 0.6},
    "sport": {"jogging": 0.8, "walking": 0.2},
}
HABITS = [(7, "work"), (17, "sport"), (18.5, "sleep")]


def lived(habits, first_day, zone, days=6, jitter_min=0):
    """Routines that start at these hours of each day. A name of None is a phone switched off."""
    random = np.random.default_rng(0)
    midnight = datetime.fromisoformat(first_day).replace(tzinfo=zone)
    starts = [
        (
            (
                midnight + timedelta(day, hours=hour, minutes=random.normal(0, jitter_min))
            ).timestamp(),
            name,
        )
        for day in range(days)
        for hour, name in habits
    ]
    return [
        Routine(a, b, b, name, 1.0, MIXES[name]) for (a, name), (b, _) in pairwise(starts) if name
    ]


def outline(routines, zone):
    return [f"{p.start:%H:%M}-{p.end:%H:%M} {p.name}" for p in usual_day(routines, zone)]


@pytest.mark.parametrize(
    ("first_day", "zone"),
    [
        ("2026-03-26", OSLO),
        ("2026-10-22", OSLO),
        ("2026-04-02", ZoneInfo("Australia/Lord_Howe")),
        ("2026-06-01", ZoneInfo("Asia/Kathmandu")),
    ],
)
def test_habits_keep_their_time_when_the_clocks_change(first_day, zone):
    assert outline(lived(HABITS, first_day, zone, jitter_min=4), zone) == [
        "07:00-17:00 work",
        "17:00-18:30 sport",
        "18:30-07:00 sleep",
    ]


def test_the_times_are_those_of_the_zone_asked_for():
    assert outline(lived(HABITS, "2026-06-01", OSLO), UTC)[0] == "05:00-15:00 work"


def test_midnight_is_a_transition_only_if_something_changes_then():
    routines = lived([(0, "sleep"), (8, "work")], "2026-06-01", OSLO)
    assert outline(routines, OSLO) == ["00:00-08:00 sleep", "08:00-00:00 work"]
    assert outline(lived([(5, "sleep")], "2026-06-01", OSLO), OSLO) == ["00:00-00:00 sleep"]


def test_hours_that_are_seldom_recorded_are_left_out():
    night_shift = lived([(4, "sport"), (5, None), (22, "work")], "2026-06-01", OSLO)
    night_shift += lived([(12, "sport"), (14, None)], "2026-06-09", OSLO, days=1)
    assert outline(night_shift, OSLO) == ["04:00-05:00 sport", "22:00-04:00 work"]


def test_no_routines_make_no_day():
    assert usual_day([], OSLO) == []
