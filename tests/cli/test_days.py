"""Several recordings of one wearer, placed on one calendar."""

from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from actistream.errors import InputError
from actistream.records import Routine, Samples
from actistream_cli.days.calendar import Calendar
from actistream_cli.days.plot import blocks_of
from actistream_cli.days.wearer import Wearer
from actistream_replay.recording import Recording, Timebase
from support.days import DAY, HOUR, diary, frames

OSLO = ZoneInfo("Europe/Oslo")
PLAN = [("commute", 30), ("office work", 30)]
MONDAY = datetime(2026, 6, 1, 8, tzinfo=UTC).timestamp()


def day(name, start, plan=PLAN, tagged=False, zone=None):
    """A recording, and the activities found in it."""
    first = Samples(np.array([start]), np.zeros((1, 3)))
    tags = tuple(diary(plan, start, teach=False)) if tagged else ()
    recording = Recording(name, "simulated", first, name, tags, timebase=Timebase(zone=zone))
    return recording, frames(plan, start)


def wearer_of(*days, zone=None, starts=()):
    wearer = Wearer(Calendar(zone, starts))
    for recording, activities in days:
        wearer.add(recording, activities)
    wearer.finish()
    return wearer


def test_the_earlier_day_teaches_the_later_whichever_is_given_first():
    wearer = wearer_of(day("tuesday", MONDAY + DAY), day("monday", MONDAY, tagged=True))
    assert [r.name for r in wearer.results.routines] == [None, None, "commute", "office work"]
    assert wearer.tagged() == ["commute", "office work", None, None]
    assert wearer.accuracy() == 0


def test_a_routine_runs_on_from_one_file_into_the_next():
    hour = [("office work", 60)]
    wearer = wearer_of(day("8", MONDAY, hour), day("9", MONDAY + HOUR, hour))
    assert len(wearer.results.routines) == 1
    assert wearer.usual_day() == []


def test_a_recording_given_twice_counts_once():
    wearer = wearer_of(day("monday", MONDAY), day("copy", MONDAY))
    assert wearer.results.routines == wearer_of(day("monday", MONDAY)).results.routines
    assert wearer.results.warnings == ["copy: left out the time that another recording covers"]


def test_recordings_with_no_dates_are_a_day_each_and_give_no_times_of_day():
    wearer = wearer_of(day("a", 500.0, tagged=True), day("b", 20.0), zone=OSLO)
    calendar, later = wearer.calendar, wearer.results.routines[2]
    wall = calendar.wall(later.start)
    assert (calendar.title(wall.date()), f"{wall:%H:%M}", later.name) == ("b", "00:00", "commute")
    assert wearer.usual_day() == []


def test_starts_give_them_dates_in_the_zone():
    starts = ["2026-03-28T08:00", "2026-03-29 08:00"]
    wearer = wearer_of(day("a", 0.0), day("b", 0.0), zone=OSLO, starts=starts)
    routines = wearer.results.routines
    assert routines[2].start - routines[0].start == 23 * HOUR
    assert [f"{period.start:%H:%M}" for period in wearer.usual_day()] == ["08:00", "08:30"]


def test_the_files_zone_is_used_unless_one_is_stated_and_a_clash_is_told():
    winter, summer = (timezone(timedelta(hours=hours)) for hours in (1, 2))
    days = day("a", MONDAY, zone=winter), day("b", MONDAY + DAY, zone=summer)
    unstated, stated = wearer_of(*days), wearer_of(*days, zone=OSLO)
    assert (unstated.calendar.zone, stated.calendar.zone) == (winter, OSLO)
    assert "differ in time zone" in unstated.results.warnings[0]
    assert stated.results.warnings == []


def test_a_part_whose_clock_is_far_off_is_left_out_with_a_warning():
    recording, activities = day("monday", MONDAY)
    wearer = wearer_of((recording, activities + frames(PLAN, 9e11)))
    assert len(wearer.results.routines) == 2
    assert "clock is far off" in wearer.results.warnings[0]


@pytest.mark.parametrize(
    ("origins", "starts", "message"),
    [
        ([MONDAY, 0.0], [], "has no dates, unlike"),
        ([0.0, MONDAY], [], "has dates, unlike"),
        ([0.0, 0.0], ["2026-06-01"], "once for each"),
        ([MONDAY], ["2026-06-01"], "more often than"),
        ([0.0], ["Monday"], "such as 2026"),
    ],
)
def test_recordings_that_cannot_share_a_calendar_are_refused(origins, starts, message):
    with pytest.raises(InputError, match=message):
        wearer_of(*(day("a", origin, [("sleep", 1)]) for origin in origins), starts=starts)


@pytest.mark.parametrize(
    ("evening", "hours"),
    [
        ("2026-06-01T23:00", [(23, 24), (0, 5)]),
        ("2026-03-28T23:00", [(23, 24), (0, 2), (3, 6)]),
        ("2026-10-24T23:00", [(23, 24), (0, 3), (2, 4)]),
    ],
)
def test_six_hours_of_night_are_drawn_by_the_wall_clock(evening, hours):
    calendar = wearer_of(day("a", MONDAY, [("sleep", 1)]), zone=OSLO).calendar
    start = datetime.fromisoformat(evening).replace(tzinfo=OSLO).timestamp()
    night = Routine(start, start + 6 * HOUR, 0, None, None, {"still": 1})
    assert [(block.start / 60, block.end / 60) for block in blocks_of(night, calendar)] == hours
