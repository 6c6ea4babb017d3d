"""This release reads the state, models and messages of every release. See `write_samples.py`."""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest

from actistream.feed import inputs_of
from actistream.records import Samples
from actistream.results import collect
from actistream.stages import Pipeline, Settings, StageFactory
from actistream.state import unpack
from actistream_schemas import HealthMessage, NoticeMessage, RejectMessage
from actistream_services.worker.decoding import decode_input
from support.bookkeeping import Books
from support.worker import MESSAGE_OF

RELEASES = sorted(Path(__file__).with_name("samples").iterdir())
every_release = pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)
STORED_S = 200


def later_inputs(folder):
    with np.load(folder / "later.npz") as columns:
        return inputs_of(Samples(**columns))


def test_this_release_has_stored_its_samples():
    assert version("actistream") in [folder.name for folder in RELEASES]


@every_release
def test_a_wearer_goes_on_with_their_open_episode_and_what_they_taught(folder):
    state = unpack((folder / "state.msgpack").read_bytes())
    settings = Settings(model=str(folder / "starter.model"), **state["settings"])
    books = Books(StageFactory(settings))
    books.topics.clear()
    for key, value in state["records"]:
        books.append("state", key, value)
    books.send([("phone", b"read before the worker stopped")] * state["read"])
    books.recover(settings=settings)
    books.send(("phone", record) for record in later_inputs(folder))
    books.catch_up()

    assert not books.rejects()
    activities, episodes = (books.output()["phone", kind] for kind in ("activities", "episodes"))
    assert 0 < activities[0].seq < 10 * STORED_S
    assert episodes[0].start < STORED_S - 10 < STORED_S < episodes[0].end
    assert episodes[-1].activity == "hurrying"


@every_release
def test_a_model_still_labels(folder):
    settings = Settings(model=str(folder / "starter.model"))
    results = list(Pipeline(StageFactory(settings)).run(later_inputs(folder)))
    assert len({episode.activity for episode in collect(results).episodes}) > 1


@every_release
def test_messages_are_read_and_lose_no_field(folder):
    inputs = (folder / "samples.jsonl").read_bytes().splitlines()
    kinds = {type(decode_input(b"phone", line)).__name__ for line in inputs}
    assert kinds == {"Samples", "Tag", "Stop", "ForgetMessage"}
    others = {"rejects": RejectMessage}
    if folder.name != "0.1.0":
        others |= {"notices": NoticeMessage, "health": HealthMessage}
    for topic, kind in (MESSAGE_OF | others).items():
        line = (folder / f"{topic}.jsonl").read_bytes()
        again = json.loads(kind.model_validate_json(line).to_bytes())
        assert json.loads(line).items() <= again.items()
