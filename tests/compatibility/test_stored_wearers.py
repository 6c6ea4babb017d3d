"""What a wearer taught any release outlives it, and its settings. See `write_wearer.py`."""

from pathlib import Path

import numpy as np
import pytest

from actistream.feed import inputs_of
from actistream.records import Samples, Tag
from actistream.segmentation import SEGMENTERS
from actistream.stages import Settings, StageFactory
from actistream.state import unpack
from support.bookkeeping import Books

RELEASES = sorted(Path(__file__).with_name("samples").iterdir())
LATER_S, LAP_S, LAPS = 86_400, 60, 6
CHANGES = {
    "defaults": Settings(),
    "model": Settings(model="waist"),
    "learner": Settings(learner="parzen"),
    "segmenter": Settings(segmenter=list(SEGMENTERS)[1]),
}


@pytest.mark.parametrize("settings", CHANGES.values(), ids=CHANGES)
@pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)
def test_taught_names_scores_and_seq_go_on_with_no_flag(folder, settings):
    stored = unpack((folder / "wearer.msgpack").read_bytes())
    books = Books(StageFactory(settings))
    books.topics.clear()
    for key, value in stored["records"]:
        books.append("state", key, value)
    books.send([("phone", b"read before the worker stopped")] * stored["read"])
    assert books.recover(settings=settings).faults == []
    time = (stored["lap"]["time"] + LATER_S + LAP_S * np.arange(LAPS)[:, None]).ravel()
    samples = Samples(time, np.tile(stored["lap"]["values"], (LAPS, 1)))
    books.send(("phone", r) for r in inputs_of(samples, [Tag(LATER_S, LATER_S + 20, "still")]))
    books.catch_up()

    assert not books.rejects()
    output = {topic: messages for (_, topic), messages in books.output().items()}
    assert {topic: output[topic][0].seq for topic in stored["next_seqs"]} == stored["next_seqs"]
    walking = [a for a in output["activities"] if 20 <= a.start % LAP_S < a.end % LAP_S <= 40]
    assert np.mean([activity.activity == "marching" for activity in walking]) >= 0.9
    if settings.model != "waist":  # A routine is known by its activities, and waist has others.
        assert [routine.name for routine in output["routines"]] == ["circuit"]
    assert output["scores"][-1].tallies["tagged_s"] == pytest.approx(stored["tagged_s"] + 20, abs=1)
