"""Makes what an ensemble was taught into examples that a network's wearer can go on with."""

import numpy as np

from actistream.features.inertial import PER_SENSOR
from actistream.framing import Framing
from actistream.recognition.embedder import ACCELEROMETER, Embedder
from actistream.recognition.example_log import GUESSED, NAME, VALUES
from actistream.recognition.history import UNSAID
from actistream.recognition.network import EMBEDDING_UNIT
from actistream.state import State

# About how much the means and deviations (in g) and the correlations vary within one activity.
_SPREADS = np.repeat([0.1, 0.05, 0.2], [4, 3, 3])
_EMBEDDER = Embedder(
    ACCELEROMETER.name,
    Framing(4.0, 1.0, ACCELEROMETER),
    np.zeros(PER_SENSOR, np.float32),
    np.ones(PER_SENSOR, np.float32),
    np.vstack([np.diag(EMBEDDING_UNIT / _SPREADS), np.zeros(PER_SENSOR)]).astype(np.float16),
)


def handed_over(state: State) -> State:
    """An ensemble's snapshot, with its tagged windows as what was `taught`.

    A wearer's examples lie in one space. So if they have taught a network too, the windows stay as
    they are, for the next ensemble.
    """
    log = state["ensemble"]
    tagged = log["tag_starts"] != GUESSED
    if not tagged.any():
        return {**state, "ensemble": None}
    if state["taught"]:
        return state
    rows = log["rows"][tagged]
    codes, places = np.unique(rows[:, NAME], return_inverse=True)
    features = rows[:, VALUES:].copy().view(np.float16)[:, :PER_SENSOR].astype(np.float32)
    said = np.full(len(rows), UNSAID)
    examples = {
        "names": [log["names"][code] for code in codes],
        "times": log["times"][tagged],
        "tag_starts": log["tag_starts"][tagged],
        "rows": np.column_stack([places, said, _EMBEDDER.embed(features)]).astype(np.int8),
    }
    taught = {
        "embedder": _EMBEDDER.to_state(),
        "said_by": state["fingerprint"],
        "examples": examples,
        "filter": {"taught": [], "beliefs": []},
        "signal": [],
    }
    return {**state, "ensemble": None, "taught": taught}
