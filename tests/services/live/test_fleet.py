"""What the live page's server keeps of the topics, whatever they hold."""

import time
from random import Random

import numpy as np
import pytest

from actistream_schemas import (
    ActivityMessage,
    EndMessage,
    EpisodeMessage,
    ForgetMessage,
    HealthMessage,
    NoticeMessage,
    SamplesMessage,
    TagMessage,
)
from actistream_schemas.outputs import forgotten_notice
from actistream_services.live import recent
from actistream_services.live.envelope import Envelope
from actistream_services.live.fleet import Fleet
from actistream_services.live.recent import KEPT_SPANS
from actistream_services.live.views import device_view, fleet_view
from support.servers import second_of_samples


def samples(start, device="a", **changes):
    return SamplesMessage(device=device, **second_of_samples(start) | changes)


def frame(start, activity="walking", device="a"):
    times = {"start": start, "end": start + 3, "decided_at": start + 3}
    return ActivityMessage(device=device, seq=0, activity=activity, confidence=1, **times)


def episode(start, end, activity="walking"):
    told = frame(start, activity).model_dump() | {"end": end, "decided_at": end}
    return EpisodeMessage(**told, features=(), model="constant", residual=0, cause="change")


def tag(start, activity):
    return TagMessage(device="a", start=start, activity=activity)


def health(device, silent_s=0, notices=()):
    figures = {"rate_hz": 50, "coverage": 1, "clock_offset_s": 0, "unworn_s": 0, "notices": notices}
    heard_at = time.time() - silent_s
    return HealthMessage(device=device, seq=0, decided_at=0, heard_at=heard_at, **figures)


def notice(device, code, active=True):
    return NoticeMessage(device=device, seq=0, at=time.time(), code=code, text="Fix", active=active)


def fleet_of(*messages, **options):
    fleet = Fleet(**options)
    for message in messages:
        fleet.take(message)
    return fleet


def view_of(*messages, span_s=None):
    return device_view(fleet_of(*messages).tracks["a"], span_s)


def spans(shown):
    return [(span["start"], span["end"], span["name"]) for span in shown]


@pytest.mark.parametrize("seed", range(5))
def test_the_envelope_is_each_bins_extremes_in_any_order_and_with_repeats(seed):
    draw = np.random.default_rng(seed)
    times, values = np.sort(draw.uniform(-25, 25, 4000)), draw.normal(size=(4000, 3))
    batches = np.split(np.arange(4000), np.sort(draw.choice(np.arange(1, 4000), 60, replace=False)))
    envelope = Envelope(kept_s=60, bin_s=0.5)
    envelope.add(times - 120, 9 * values)
    for index in [*draw.permutation(61), *draw.choice(61, 9)]:
        envelope.add(times[batches[index]], values[batches[index]])
    columns = envelope.columns(-200, 25, width_s=1)
    assert [column.time for column in columns] == list(np.arange(-24.5, 25))
    for middle, low, high in columns:
        inside = values[np.abs(times - middle) < 0.5]
        assert [*low, *high] == pytest.approx([*inside.min(0), *inside.max(0)], abs=1e-3)


def test_wild_missing_and_late_samples_do_not_move_the_view():
    wild = [*second_of_samples(101)["time"][:-2], 9e10, None]
    view = view_of(
        samples(100),
        samples(101, time=wild, x=[1e9] * 50),
        samples(99),
        samples(0, z=[None] * 50),
        samples(0, time=[float("inf")] * 50),
        frame(float("nan")),
    )
    assert view["end"] == 101.94
    assert len(view["signal"]) == 3 * 8
    assert view["latest"] is None


def test_the_open_episode_is_shown_from_its_frames():
    frames = [frame(start, "walking" if start < 15 else "stairs") for start in range(20)]
    view = view_of(samples(0), samples(21), *frames, episode(0, 10, "still"))
    assert spans(view["episodes"]) == [(0, 10, "still")]
    assert spans(view["undecided"]) == [(10, 16, "walking"), (16, 22, "stairs")]


def test_boundaries_are_judged_against_tags_and_a_recent_change_is_not_yet_missed():
    tags = [tag(0, "still"), tag(20, "walking"), tag(60, "stairs"), tag(97, "still")]
    view = view_of(*tags, samples(99), frame(97), episode(0, 21), episode(21, 40))
    marks = sorted((mark["time"], mark["kind"]) for mark in view["boundaries"])
    assert marks == [(20, "found"), (21, "cut"), (40, "false"), (60, "missed")]
    assert spans(view["tags"])[0] == (0, 20, "still")


@pytest.mark.parametrize("seed", range(6))
def test_a_backlog_and_resends_in_turn_with_live_data_leave_both_whole_and_the_view_live(seed):
    def minute(t):
        """Its topics, each in order: 30 s of walking that has closed, and stairs that have not."""
        frames = [frame(t + n, "walking" if n < 29 else "stairs") for n in range(58)]
        return [[samples(t + n) for n in range(60)], frames, [episode(t, t + 30.5)]]

    # The backlog lies a whole number of turns of both envelopes' rings earlier.
    draw, now = Random(seed), round(time.time()) - 60 if seed % 2 else 1_000_000
    then = now - 2 * 86_400
    queues = [*minute(now), *minute(then), minute(now)[0][:20]]
    fleet, track = Fleet(), None
    while queues := [queue for queue in queues if queue]:
        fleet.take(draw.choice(queues).pop(0))
        assert track is None or track.now > now
        track = fleet.tracks["a"] if (fleet.tracks["a"].now or 0) > now else None

    live = device_view(track, 60)
    assert (live["end"], live["latest"]["activity"]) == (now + 59.98, "stairs")
    assert live["signal"] == view_of(*minute(now)[0], frame(then), span_s=60)["signal"]
    whole = device_view(track, None)
    assert spans(whole["episodes"]) == [(t, t + 30.5, "walking") for t in (then, now)]
    assert spans(whole["undecided"]) == [(t + 30.5, t + 60, "stairs") for t in (then, now)]


def test_data_at_the_true_time_stays_live_through_pauses_and_wild_clocks(monkeypatch):
    monkeypatch.setattr(recent, "QUIET_AFTER_S", -1)
    now = round(time.time())
    view = view_of(samples(4e9), samples(now), samples(now - 86_400), samples(4e9 + 1))
    assert view["end"] == now + 0.98


def test_a_replay_that_outruns_the_clock_is_followed():
    times = range(round(time.time()), round(time.time()) + 900, 10)
    assert view_of(*map(samples, times))["end"] == times[-1] + 0.98


def test_a_deleted_tag_goes():
    undone = tag(5, "stairs").model_copy(update={"deleted": True})
    view = view_of(samples(9), tag(0, "still"), tag(5, "stairs"), undone, frame(0))
    assert spans(view["tags"]) == [(0, 9.98, "still")]


def test_a_clock_that_goes_back_replaces_what_it_passes_over(monkeypatch):
    monkeypatch.setattr(recent, "QUIET_AFTER_S", -1)  # The later time has stopped coming.
    before = [samples(99), episode(0, 50, "still"), episode(50, 100, "still"), frame(97)]
    view = view_of(*before, samples(9), episode(0, 8), frame(7, "stairs"))
    assert view["end"] == 9.98
    assert spans(view["episodes"] + view["undecided"]) == [(0, 8, "walking"), (8, 10, "stairs")]


def test_a_device_is_sending_until_an_end_that_still_holds():
    assert view_of(samples(10), EndMessage(device="a", reason="silence", after=5))["live"]
    assert not view_of(samples(10), EndMessage(device="a"))["live"]
    assert view_of(samples(10), EndMessage(device="a"), samples(11))["live"]


def test_results_that_trail_a_forget_do_not_bring_the_device_back():
    past = [samples(0), episode(0, 5), ForgetMessage(device="a"), frame(5)]
    assert not fleet_of(*past).tracks
    view = view_of(*past, samples(100), episode(5, 9), samples(104), episode(100, 103))
    assert spans(view["episodes"]) == [(100, 103, "walking")]


@pytest.mark.parametrize("seed", range(8))
def test_old_health_does_not_bring_a_forgotten_wearer_back_whichever_topic_is_read_first(seed):
    reports, notices = [health("a", 900), health("a", 840)], [notice("a", "low_rate")]
    queues = [reports, [*notices, forgotten_notice("a", time.time())]]
    queues += [[samples(0), ForgetMessage(device="a")]] if seed % 2 else []
    draw, fleet = Random(seed), Fleet()
    while queues := [queue for queue in queues if queue]:
        fleet.take(draw.choice(queues).pop(0))
    assert not fleet.tracks
    assert fleet.is_forgotten("a")

    fleet.take(health("a", -1))
    assert not fleet.is_forgotten("a")


def test_phones_that_need_attention_come_first_and_say_why():
    fleet = fleet_of(
        *(samples(0, name) for name in ("ann", "cat")),
        health("ann", silent_s=3600),  # The worker lags, but the page hears her.
        health("bob", silent_s=3600),
        health("cat", notices=("no_gravity",)),
        *(notice("cat", code) for code in ("no_gravity", "low_rate")),
        notice("cat", "low_rate", active=False),
    )
    rows = [(row["name"], row["concerns"]) for row in fleet_view(fleet, "", None, 9)["rows"]]
    assert rows == [("cat", ["no_gravity"]), ("bob", ["silent"]), ("ann", [])]
    assert fleet_view(fleet, "", None, 9, unwell_only=True)["matching"] == 2
    assert device_view(fleet.tracks["cat"], None)["health"]["concerns"] == [("no_gravity", "Fix")]
    assert device_view(fleet.tracks["bob"], None)["health"]["silent_s"] == pytest.approx(
        3600, abs=60
    )


def test_memory_is_bounded_in_devices_and_in_time():
    fleet = fleet_of(*(samples(0, name) for name in "abacd"), capacity=3)
    assert set(fleet.tracks) == set("acd")
    for n in range(3 * KEPT_SPANS):
        for message in (tag(n, f"n{n}"), episode(n, n + 1), frame(n, f"n{n}")):
            fleet.take(message)
    track = fleet.tracks["a"]
    assert max(map(len, [track.runs, track.episodes, track.tags["activity"]])) == KEPT_SPANS
    assert track.tags["activity"].at(3 * KEPT_SPANS).activity == f"n{3 * KEPT_SPANS - 1}"


def test_the_fleet_counts_and_lists_first_those_that_are_sending():
    doing = {"Ann": "still", "bob": "walking", "Cat": "walking"}
    heard = [m for name, now in doing.items() for m in (samples(0, name), frame(0, now, name))]
    fleet = fleet_of(*heard, EndMessage(device="Ann"))

    def names(search="", activity=None, limit=9):
        return [row["name"] for row in fleet_view(fleet, search, activity, limit)["rows"]]

    assert fleet_view(fleet, "", None, 0)["mix"] == [("walking", 2)]
    assert names() == ["bob", "Cat", "Ann"]
    assert names(search="a") == ["Cat", "Ann"]
    assert names(activity="walking", limit=1) == ["bob"]
