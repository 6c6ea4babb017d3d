"""The classifier stage with streams, neighbours and doubtful frames. The signal is simulated."""

import numpy as np
import pytest

from actistream.recognition import load_recognition
from actistream.recognition.model import load_model
from actistream.records import Activity, End, Episode, Frames, Health, Notice, Signal, Switch, Tag
from actistream.stages.classifier import Classifier
from actistream.state import pack, unpack
from support.recognition import Phone, bout
from support.streams import of_kind

ENSEMBLE = {"model": "waist", "learner": "inertial-tree"}
TODAY = 200_000


@pytest.mark.parametrize("settings", [{}, {"model": "waist"}, ENSEMBLE], ids=str)
def test_streams_in_turn_come_out_as_they_do_alone(settings):
    recognition = load_recognition(**settings, adapt=False)
    streams = [
        bout(name, start, 20, recognition.framing)
        for name, start in [("walking", TODAY), ("still", 0), ("jogging", 5000)]
    ]
    mixed = [
        record
        for at in range(0, len(streams[0]), 6)
        for n, stream in enumerate(streams)
        for record in (Switch(n), *stream[at : at + 6])
    ]
    together = Classifier(recognition).process(mixed)
    alone = [record for stream in streams for record in Classifier(recognition).process(stream)]
    for kind in (Activity, Episode):
        assert sorted(of_kind(together, kind)) == sorted(of_kind(alone, kind))
    assert len(of_kind(together, Signal)) == 60


@pytest.mark.parametrize("stream", [0, 1])
def test_a_long_backlog_leaves_live_frames_within_reach_of_a_tag(stream):
    phone = Phone()
    phone.now = TODAY
    phone.do("jogging", 30)
    phone.end("clock_jump", phone.now)
    phone.switch(stream, 0)
    phone.do("still", 1000)
    phone.do("walking", 30)
    assert phone.tag(Tag(TODAY, TODAY + 30, "sprint", teach=True)) == []
    assert phone.tag(Tag(1000, 1030, "stroll", teach=True)) == []
    assert (phone.name_for("jogging"), phone.name_for("walking")) == ("sprint", "stroll")


def test_a_tag_may_come_before_its_backlog():
    phone = Phone()
    phone.now = TODAY
    phone.do("still", 20)
    assert phone.tag(Tag(0, 30, "sprint", teach=True)) == []
    phone.tag(Tag(TODAY, None, "desk"))
    live = phone.switch(1, 0)
    phone.do("jogging", 30)
    phone.switch(0, live)
    assert phone.name_for("jogging") == "sprint"


@pytest.mark.parametrize("settings", [{}, ENSEMBLE], ids=str)
def test_doubtful_frames_get_no_confident_label_and_teach_only_by_a_tag(settings):
    phone = Phone(**settings)
    phone.do("still", 30, doubtful=True)
    assert not phone.counts
    phone.tag(Tag(0, 30, "desk", teach=True))
    phone.do("still", 10, doubtful=True)
    assert {name for name, _ in phone.counts} == {"frames_taught"}
    assert max(result.confidence for result in (*phone.said, phone.episode)) <= 0.3 + 1e-9


def test_an_unfamiliar_signal_is_noticed_once_and_again_when_it_clears():
    model, phone = load_model("everyday"), Phone(model="everyday")
    usual = of_kind(bout("walking", 0, 130, model.framing), Frames)
    odd = [Frames(*[*frames][:3], frames.values + 1000) for frames in usual[:45]]
    assert not of_kind(phone.send(*odd[:5], *usual[5:10]), Notice)
    [notice] = of_kind(phone.send(*odd[10:]), Notice)
    assert (notice.code, notice.active) == ("unfamiliar_signal", True)
    assert phone.send(Health(45, 45, 50, 1, 0, ()))[0].notices == (notice.code,)
    later = of_kind(bout("walking", 0, 130, load_model("waist").framing), Frames)[45:]
    cleared = phone.under(model="waist").send(*later)
    assert of_kind(cleared, Notice) == [notice._replace(active=False)]


def random_log(seed, framing):
    """Bouts on two streams, with ends, and tags that are early, late or deleted."""
    rng, clocks, log = np.random.default_rng(seed), [TODAY, 0], []
    for _ in range(12):
        stream, seconds = int(rng.integers(2)), int(rng.integers(5, 25))
        start, activity = clocks[stream], str(rng.choice(["still", "walking", "jogging"]))
        records = bout(activity, start, seconds, framing, doubtful=rng.random() < 0.1)
        records = [record for record in records if type(record) is not Signal]
        tag = Tag(start, start + seconds, f"my {activity}", teach=True)
        if seed and rng.random() < 0.5:
            records.insert(rng.integers(len(records)), tag)
        records += [tag._replace(deleted=True)] * (rng.random() < 0.2)
        clocks[stream] += seconds
        records += [End(clocks[stream], clocks[stream], "gap")] * (rng.random() < 0.3)
        log += [Switch(stream), *records]
    return log


def merged(log):
    """The same log with neighbouring frames in one record."""
    out = []
    for record in log:
        if type(record) is type(out and out[-1]) is Frames:
            record, _ = Frames.join([out.pop(), record])
        out.append(record)
    return out


@pytest.mark.parametrize("model", ["anywhere", "waist"])
def test_neighbours_chunks_and_restarts_change_nothing(model):
    recognition = load_recognition(model)
    logs = [random_log(seed, recognition.framing) for seed in range(4)]
    fleet = [Classifier(recognition) for _ in logs]
    together = Classifier.process_all(fleet, list(map(merged, logs)))
    for log, expected, neighbour in zip(logs, together, fleet, strict=True):
        stage, found = Classifier(recognition), []
        for at in range(0, len(log), 7):
            found += stage.process(log[at : at + 7])
            stored, stage = pack(stage.snapshot()), Classifier(recognition)
            stage.restore(unpack(stored))
        assert found == expected
        assert pack(stage.snapshot()) == pack(neighbour.snapshot())


def test_a_wearer_who_never_tags_is_small():
    phone = Phone()
    for activity in ("still", "walking", "jogging") * 2:
        phone.do(activity, 170)
    assert len(phone.stored()) < 25_000
