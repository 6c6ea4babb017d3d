"""What the gateway's answer says of a client's mistakes, and of its phone's activity."""

import time

import numpy as np
import pytest

from actistream_replay.simulator import simulate
from actistream_schemas import ActivityMessage
from actistream_services.gateway.callers import Caller
from actistream_services.gateway.registry import Registry
from actistream_services.gateway.warnings import Warnings
from support.mistakes import MISTAKES
from support.streams import batches


def moving(activity="walking", seconds=1, start=None):
    return simulate(1, seconds, [(activity, seconds)], start or time.time()).samples


def body(samples):
    table = np.column_stack(samples).T
    return dict(zip(["time", *"xyz"], np.where(np.isnan(table), None, table).tolist(), strict=True))


@pytest.mark.parametrize("mistake", MISTAKES)
def test_one_second_is_enough_to_name_a_mistake_and_the_next_clears_it(phone, mistake):
    code, words, make = MISTAKES[mistake]
    assert "warnings" not in phone.post("samples", body(moving())).json()
    answer = phone.post("samples", body(make(*moving())))
    if code == "time_too_large":
        assert (answer.status_code, "by 1000" in answer.text) == (400, True)
    else:
        [warning] = answer.json()["warnings"]
        assert (warning.partition(":")[0], words in warning) == (code, True)
        assert len(phone.written()) == 2
    assert "warnings" not in phone.post("samples", body(moving())).json()


def said(samples, size, **options):
    warnings = Warnings()
    return [warnings.about(np.column_stack(part).T, **options) for part in batches(samples, size)]


@pytest.mark.parametrize("size", [1, 5, 25, 3000])
@pytest.mark.parametrize("activity", ["still", "jogging"])
def test_sound_samples_of_any_date_get_no_warning(activity, size):
    assert not any(said(moving(activity, 10, start=1), size))


def test_single_samples_are_judged_together():
    assert said(MISTAKES["2 Hz"][2](*moving(seconds=3)), 1)[-1][0].startswith("low_rate")


def test_a_busy_gateway_finds_a_mistake_within_ten_requests_and_then_in_each():
    samples = moving(seconds=15)
    samples.values[50:] *= 9.8
    assert list(map(len, said(samples, 50, busy=True))) == [0] * 10 + [1] * 5


def test_a_backlogs_activity_does_not_replace_the_live_one(tmp_path):
    (registry := Registry(tmp_path / "devices.json")).add("a")
    phone = Caller(*registry.devices())
    for end in (1000, 1001, 5):
        times = {"start": end - 4, "end": end, "decided_at": end}
        phone.note_activity(ActivityMessage(device="a", seq=0, activity="x", confidence=1, **times))
    assert phone.activity.end == 1001
