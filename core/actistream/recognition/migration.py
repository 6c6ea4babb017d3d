"""Reads the classifier's snapshots of format 1.

Those hold a network's embeddings, but not the space that they lie in. That is found by the digest
of the model that made them, which is a starter or the present one. If it is neither, the examples
stay in the snapshot as `unread`, until it is opened under their model.
"""

import numpy as np

from actistream.recognition.base import Recognition
from actistream.recognition.example_log import GUESSED
from actistream.recognition.history import HISTORY, History, PastFrame
from actistream.recognition.tag_learning import pack_tags, plain_tag
from actistream.records import Floats, Tag
from actistream.state import State
from actistream.table import Table
from actistream.timeline import Timeline

FORMAT = 2


def upgraded(state: State, recognition: Recognition) -> State:
    """The classifier's snapshot in the present format, with all that can be read."""
    if "format" not in state:
        old = state["recognizer"]
        made_with = state.get("made_with", {}).get("model", recognition.fingerprint)
        own = _from_ensemble(old) if "cutter" in old else _from_network(old, made_with)
        state = {
            "format": FORMAT,
            "stream": 0,
            "votes": [[0, _vote(state["ballot"])]],
            "unread": own.pop("unread", None),
            "recognizer": {"fingerprint": made_with, "taught": None, "unfamiliar": False, **own},
        }
    unread, recognizer = state["unread"], state["recognizer"]
    if (
        unread
        and not recognizer["taught"]
        and (found := recognition.embedder_of(unread["said_by"]))
    ):
        taught = {**unread, "embedder": found.to_state()}
        return {**state, "unread": None, "recognizer": {**recognizer, "taught": taught}}
    return state


def _from_network(old: State, digest: str) -> State:
    """The examples of self-training are left behind: its clusters form again within minutes."""
    tags = _tags(old["lessons"]["timeline"])
    examples, naming, gait = old["taught"], old["naming"], old["self_training"]["gait"]
    taught = {
        "said_by": digest,
        "examples": {**examples, "tag_starts": _tag_starts(tags, examples["times"])},
        "filter": {"taught": naming["taught"], "beliefs": [[0, naming["belief"]]]},
        "signal": [],
    }
    rows = old["history"]["rows"]
    frames = map(PastFrame, old["history"]["centres"], rows[:, 2:], rows[:, 0], rows[:, 1] / 100)
    own: State = {"memories": [[0, np.r_[old["memory"], gait["memory"], gait["frames"][-1]]]]}
    if len(gait["offsets"]):
        own["offsets"] = np.column_stack([gait["offsets"], gait["frames"][:-1]])
    return {
        "unread": taught if examples["names"] else None,
        "tags": {**pack_tags(tags), "insisted": old["lessons"]["insisted"]},
        "histories": {digest: _history(list(frames), rows.shape[1] - 2)},
        "ensemble": None,
        "own": own,
    }


def _from_ensemble(old: State) -> State:
    tags, lessons, recent = _tags(old["tags"]), old["lessons"], old["recent"]
    first = old["windows_seen"] - len(recent["centres"])
    times = np.array(
        [recent["centres"][n - first] if n >= first else -np.inf for n in lessons["windows"]]
    )
    width = 2 * recent["rows"].shape[1]
    values = lessons["rows"].view(np.int8).reshape(-1, width)
    log = {
        "names": lessons["names"],
        "times": times,
        "tag_starts": np.where(lessons["tagged"], _tag_starts(tags, times), GUESSED),
        "rows": np.column_stack([lessons["activities"], np.zeros(len(times)), values]).astype("i1"),
    }
    frames = zip(recent["centres"], recent["rows"].view(np.int8), strict=True)
    return {
        "tags": {**pack_tags(tags), "insisted": []},
        "histories": {},
        "ensemble": log,
        "own": {
            "cutters": [[0, old["cutter"]]],
            "history": _history([PastFrame(*frame, 0, 0.0) for frame in frames], width),
            "warned": old["windows_seen"] > 0,
        },
    }


def _vote(old: State) -> State:
    names = list(dict.fromkeys(old["activities"]))
    codes = list(map(names.index, old["activities"]))
    votes = np.column_stack([old["centres"], old["confidences"], codes]).astype(np.float64)
    return {**old, "votes": votes.tobytes(), "names": names, "sum_at": -np.inf}


def _tags(timeline: State) -> list[Tag]:
    return [plain_tag(Tag(*fields)) for fields in timeline["tags"]]


def _tag_starts(tags: list[Tag], times: Floats) -> Floats:
    return np.array([tag.start if tag else np.nan for tag in map(Timeline(tags).at, times)])


def _history(frames: list[PastFrame], width: int) -> State:
    history = History(Table(HISTORY), width)
    for time, embedding, said, confidence in frames:
        history.begin_stretch(0, float(time))
        history.add(0, PastFrame(float(time), embedding.copy(), int(said), float(confidence)))
    history.end_stretch(0)
    return history.snapshot()
