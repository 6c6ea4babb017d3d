"""Every spelling of time gives the same seconds."""

import numpy as np
import pytest

from actistream.errors import InputError
from actistream.framing import sequencer
from actistream_replay.readers import pace
from actistream_replay.readers.summary import summary_of
from support.files import (
    ROWS,
    START,
    TIME,
    TOTAL,
    assert_is_the_movement,
    stamps,
    text_of,
    ticks,
    warned,
)

LATE_MARCH = START + 20 * 86_400
MIDNIGHT = START + 14 * 3600


def timed(time, header="time", separator=";"):
    return text_of(separator.join([header, *"xyz"]), time, TOTAL, separator=separator)


@pytest.mark.parametrize("per_second", [10**3, 10**6, 10**9])
@pytest.mark.parametrize("start", [0, 1_500, 1_500_000, START])
def test_whole_numbers_tell_their_unit(read_text, per_second, start):
    recording = read_text(timed(ticks(per_second, start)))
    assert_is_the_movement(recording, start=start)
    assert warned(recording, "--time-format") == (start != START)


@pytest.mark.parametrize(
    ("header", "time"),
    [
        ("Time (ms)", TIME * 1000),
        ("timestampMs", TIME * 1000),
        ("millis", TIME * 1000),
        ("t [µs]", TIME * 1e6),
        ("time (min)", [f"{t / 60:.9f}" for t in TIME]),
        ("time", [f"{45356.4 + t / 86400:.11f}" for t in TIME]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_units(read_text, header, time):
    recording = read_text(timed(time, header))
    assert_is_the_movement(recording)
    assert recording.warnings == []


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%dT%H:%M:%S.%fZ",
        "%Y-%m-%d %H:%M:%S.%f000000",
        "%Y-%m-%d %H:%M:%S,%f",
        "%Y-%m-%d %H:%M:%S:%f",
        "%Y-%m-%d_%H-%M-%S_%f",
        "%Y%m%dT%H%M%S.%f",
        "%Y%m%d%H%M%S%f",
        "%Y/%m/%d %H:%M:%S.%f UTC",
        "%Y-%m-%d 12:%M:%S.%f+02:00",
        "%Y-%m-%d 04:30:%S.%f -0530",
        "%Y-%m-%d 11:%M:%S.%f GMT+1",
        "%d.%m.%Y %H:%M:%S.%f",
        "%d/%m/%y %H:%M:%S.%f",
        "%m/%d/%Y %I:%M:%S.%f %p",
        "%d-%b-%Y %H:%M:%S.%f",
        "%B %d, %Y %H:%M:%S.%f",
        "%a %b %d %H:%M:%S.%f %Y",
    ],
)
def test_dates(read_text, pattern):
    assert_is_the_movement(read_text(timed(stamps(pattern, LATE_MARCH))), start=LATE_MARCH)


@pytest.mark.parametrize("separator", [",", " "])
def test_date_and_time_in_two_columns(read_text, separator):
    days, times = stamps("%Y-%m-%d", MIDNIGHT - 3), stamps("%H:%M:%S.%f", MIDNIGHT - 3)
    for header in (None, separator.join(["date", "time", *"xyz"])):
        text = text_of(header, days, times, TOTAL, separator=separator)
        assert_is_the_movement(read_text(text), start=MIDNIGHT - 3)


@pytest.mark.parametrize(
    ("pattern", "start"),
    [
        ("%H:%M:%S:%f", MIDNIGHT - 3),
        ("%I:%M:%S:%f", START + 3 * 3600 - 3),
        ("%I:%M:%S.%f %p", MIDNIGHT - 3),
        ("%M:%S.%f", MIDNIGHT - 3),
        ("0 days %H:%M:%S.%f", 0),
    ],
)
def test_a_clock_with_no_date_may_go_round(read_text, pattern, start):
    recording = read_text(timed(stamps(pattern, start)))
    assert_is_the_movement(recording)
    assert recording.warnings == []


def test_day_and_month_are_told_apart_or_warned_of(read_text):
    text = timed(stamps("%m/%d/%Y %H:%M:%S.%fZ"))
    assert warned(read_text(text), "03/05/2024 was read day-first")
    chosen = read_text(text, time_format="month-first")
    assert_is_the_movement(chosen, start=START)
    assert chosen.warnings == []


def test_a_midnight_far_down_the_file_tells_the_month(read_text):
    before = "03/05/2024 23:59:{:06.3f};0;0;1\n"
    text = "time;x;y;z\n" + "".join(before.format(row / 50) for row in range(3000))
    recording = read_text(text + "03/06/2024 00:00:00.000;0;0;1\n")
    assert (recording.origin, recording.samples.time[-1]) == (MIDNIGHT - 60, MIDNIGHT)


def test_a_pattern_can_be_given(read_text):
    text = timed(stamps("day %j of %Y, %Hh%Mm%S.%f"))
    with pytest.raises(InputError, match="--time"):
        read_text(text)
    recording = read_text(text, time_column="time", time_format="day %j of %Y, %Hh%Mm%S.%f")
    assert_is_the_movement(recording, start=START)


def test_local_time_is_not_silently_utc(read_text):
    text = timed(stamps("%Y-%m-%d %H:%M:%S.%f"))
    assert warned(read_text(text), "--time-zone")
    in_oslo = read_text(text, time_zone="Europe/Oslo")
    assert_is_the_movement(in_oslo, start=START - 3600)
    assert in_oslo.warnings == []


@pytest.mark.parametrize(
    ("before", "after"), [("03-31 01:59", "03-31 03:00"), ("10-27 02:59", "10-27 02:00")]
)
def test_summer_time_makes_no_jump(read_text, before, after):
    time = [f"2024-{before if t < 3 else after}:{(57 + t) % 60:06.3f}" for t in TIME]
    assert_is_the_movement(read_text(timed(time), time_zone="Europe/Oslo"))


def test_a_stopwatch_is_set_by_a_column_of_dates(read_text):
    text = text_of("date,elapsed,x,y,z", stamps("%Y-%m-%d %H:%M:%SZ"), TIME + 7, TOTAL)
    assert_is_the_movement(read_text(text), start=START)


@pytest.mark.parametrize("time", [stamps("%Y-%m-%d %H:%M:%S"), START + TIME.astype(int)], ids=type)
def test_whole_seconds_are_shared_out(read_text, time):
    recording = read_text(timed(time))
    assert_is_the_movement(recording, start=START)
    assert warned(recording, "spread evenly")


def test_times_that_a_spreadsheet_rounded_are_not_used(read_text):
    assert_is_the_movement(read_text(text_of("time,elapsed,x,y,z", "1.70963E+18", TIME, TOTAL)))
    with pytest.raises(InputError, match="spreadsheet"):
        read_text(timed("1.70963E+18"))


@pytest.mark.parametrize(
    "order", [np.arange(ROWS)[::-1], np.random.default_rng(0).permutation(ROWS)], ids=len
)
def test_rows_in_another_order_are_sorted(read_text, order):
    recording = read_text(text_of("time,x,y,z", TIME[order], TOTAL[order]))
    assert_is_the_movement(recording)
    assert warned(recording, "sorted")


@pytest.mark.parametrize("row", [0, 100, ROWS])
@pytest.mark.parametrize("wild", [0, 4e9])
def test_one_wild_time_costs_one_row(read_text, row, wild):
    time, values = np.insert(START + TIME, row, wild), np.insert(TOTAL, row, 0, axis=0)
    recording = read_text(text_of("time,x,y,z", time, values))
    assert_is_the_movement(recording, start=START)
    assert warned(recording, "far from all others: 1")


@pytest.mark.parametrize(("jump_s", "words"), [(100, "gaps of over"), (-100, "backwards")])
def test_gaps_and_jumps_are_kept_and_do_not_bend_the_rate(read_text, jump_s, words):
    time = START + TIME + jump_s * (TIME >= 3)
    recording = read_text(timed(time))
    np.testing.assert_allclose(recording.samples.time, time, rtol=0, atol=1e-6)
    assert summary_of(recording)["rate_hz"] == 50
    assert warned(recording, words)


def test_gaps_and_jumps_mean_what_they_do_in_the_pipeline():
    assert (pace.MAX_GAP_S, pace.REACH_S) == (sequencer.MAX_GAP_S, sequencer.REACH_S)
