"""What the HTML report says of given results."""

import re
from datetime import datetime

import numpy as np
import pytest

from actistream.evaluation import score
from actistream.records import Activity, Episode, Samples, Tag
from actistream.results import Results
from actistream.stages import Settings
from actistream.summary import time_zone
from actistream_cli.report import Report
from actistream_cli.report.times import TimeAxis
from actistream_replay.recording import Recording, Timebase
from actistream_services.web.colours import colour_of

OSLO = time_zone("Europe/Oslo")


def recording(start, seconds, tags=(), zone=None):
    time = start + np.linspace(0, seconds, 500)
    samples = Samples(time, np.tile([0.0, 0.0, 1.0], (500, 1)))
    return Recording("day", "table", samples, "day", tuple(tags), timebase=Timebase(zone=zone))


def episode(start, end, activity, **more):
    return Episode(start, end, end, activity, 0.9, (), "", 0, "change", labelled_by="m@1", **more)


def words(html):
    return " ".join(re.sub(r"<style>.*</style>|<[^>]*>", " ", html, flags=re.S).split())


def test_it_has_totals_steps_intensity_and_what_each_tag_was_taken_for():
    tags = [Tag(0, 55, "sitting"), Tag(55, 60, "sit_to_stand"), Tag(60, 180, "walking")]
    episodes = [
        episode(0, 60, "still", enmo_mg=3, unworn_s=30),
        episode(60, 90, "walking", steps=50, enmo_mg=100),
        episode(90, 180, "walking", steps=1150, enmo_mg=200),
    ]
    frames = [Activity(t, t + 1, t + 1, "still" if t < 60 else "walking", 1) for t in range(180)]
    report = Report(Settings())
    results = Results(episodes, frames, scores=score(tags, episodes, frames).figures())
    report.add(recording(0, 180, tags), results)
    html = report.html()

    for text in (
        "labelled by the model m@1",
        "Time covered 3 min Steps 1,200 Intensity, mean ENMO 118 mg Episodes 3 Seems unworn 30 s",
        "walking 2 min 1,200 175 mg still 1 min 0 3 mg",
        "sitting still 55 s 100% changes of posture still 5 s 0%",
        "Macro F1 1.00 How well",
    ):
        assert text in words(html)
    assert f'fill="{colour_of("walking")}"' in html


@pytest.mark.parametrize(
    ("start", "seconds", "expected"),
    [
        (500, 100, [f"{s // 60}:{s % 60:02}" for s in range(0, 100, 10)]),
        (0, 9000, [f"{m // 60}:{m % 60:02}:00" for m in range(0, 150, 15)]),
        ("2027-01-15T22:40", 3 * 3600, ["23:00", "23:30", "16 Jan", "00:30", "01:00", "01:30"]),
        ("2027-03-26T12:00", 5.5 * 86_400, [f"{day} Mar" for day in range(27, 32)] + ["01 Apr"]),
    ],
)
def test_the_axis_has_round_times_in_the_recordings_zone(start, seconds, expected):
    if isinstance(start, str):
        start = datetime.fromisoformat(start).replace(tzinfo=OSLO).timestamp()
    axis = TimeAxis(recording(start, seconds, zone=OSLO), start + seconds)
    assert [text for _, text in axis.ticks(start, start + seconds)] == expected
