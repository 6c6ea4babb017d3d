"""A trained model, and its file: a checksum and numeric arrays, so loading can run no code."""

import hashlib
import math
import struct
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from actistream.errors import InputError, StateError
from actistream.features import FEATURE_SETS
from actistream.framing import Framing
from actistream.recognition.network import Network
from actistream.records import Floats32, Ints
from actistream.state import State, pack, unpack

STARTER_MODELS = ("everyday", "anywhere", "waist")
DEFAULT_MODEL = STARTER_MODELS[0]
FORMAT_VERSION = 1
MAX_MODEL_ACTIVITIES = 90
"""With a wearer's own, the names must still be numbered in a signed byte."""

_OPTIONAL = {"min_rate_hz": 20.0, "novelty_limit": math.inf}
"""Fields that a file may lack, and what holds for one that does."""
_MAGIC = b"actistream model"
_HEADER = struct.Struct(f"<{len(_MAGIC)}sI32s")
_MAX_BYTES = 64 << 20
_MAX_WEIGHT = 1e7


@dataclass(frozen=True, eq=False)
class Model:
    """A trained model. It has learned parameters only, and no sample of the training data.

    Args:
        activities: Its names, in the order of the network's outputs.
        framing: The windows and features that it reads.
        network: The weights.
        gaits: The numbers of the activities from which a wearer's own gait is learned.
        gait_means: The usual features of each of those.
        min_rate_hz: The lowest sampling rate that it was trained for.
        novelty_limit: A frame with more novelty (see `read_frame`) is unlike the training data.
        odds: The factors on activities' odds that are part of the network's output.
        name: The name of its file, without the ending. It is no part of the contents.
    """

    activities: tuple[str, ...]
    framing: Framing
    network: Network
    gaits: Ints
    gait_means: Floats32
    min_rate_hz: float = _OPTIONAL["min_rate_hz"]
    novelty_limit: float = _OPTIONAL["novelty_limit"]
    odds: Mapping[str, float] = field(default_factory=dict)
    name: str = "unsaved"

    @property
    def label(self) -> str:
        """`name@digest`, which says in results and logs what model made them."""
        return f"{self.name}@{self.digest}"

    @cached_property
    def digest(self) -> str:
        """Tells this model from any other."""
        return hashlib.sha256(self._payload()).hexdigest()[:12]

    def to_bytes(self) -> bytes:
        """The contents of the model's file."""
        payload = self._payload()
        return _HEADER.pack(_MAGIC, FORMAT_VERSION, hashlib.sha256(payload).digest()) + payload

    def _payload(self) -> bytes:
        # Defaults are left out, so that a file without them keeps its digest.
        optional = {key: float(getattr(self, key)) for key in _OPTIONAL}
        return pack(
            {
                "activities": self.activities,
                "features": self.framing.features.name,
                "feature_names": self.framing.features.names,
                "window_s": float(self.framing.window_s),
                "hop_s": float(self.framing.hop_s),
                "network": {key: a for key, a in self.network._asdict().items() if a.size},
                "gaits": self.gaits,
                "gait_means": self.gait_means,
                **{key: value for key, value in optional.items() if value != _OPTIONAL[key]},
                **({"odds": {k: float(v) for k, v in self.odds.items()}} if self.odds else {}),
            }
        )


def load_model(name: str) -> Model:
    """Read a starter model by its name, or any other by its path."""
    starter = Path(__file__).with_name("models") / f"{name}.model"
    path = starter if name in STARTER_MODELS else Path(name)
    if not path.is_file():
        raise InputError(
            f"there is no model {name!r}: use {', '.join(STARTER_MODELS)}, or the path of a file"
            " made by `actistream train`"
        )
    with path.open("rb") as file:
        data = file.read(_MAX_BYTES)
    try:
        return _from_state(unpack(_checked_payload(data)), path.stem)
    except StateError as error:
        raise StateError(f"cannot use the model {path}: {error}") from error
    except (KeyError, TypeError, ValueError, AttributeError, IndexError) as error:
        raise StateError(f"cannot use the model {path}: it is damaged ({error!r})") from error


def _checked_payload(data: bytes) -> bytes:
    if not data.startswith(_MAGIC):
        raise StateError("it is not a model file, or its start is damaged")
    if len(data) < _HEADER.size:
        raise StateError("it is damaged (cut short); copy or train it again")
    _, version, checksum = _HEADER.unpack_from(data)
    if version > FORMAT_VERSION:
        raise StateError(
            f"it has format {version}, from a newer version of actistream, and this one reads"
            f" format {FORMAT_VERSION}; upgrade actistream or train the model again"
        )
    payload = data[_HEADER.size :]
    if version < 1 or hashlib.sha256(payload).digest() != checksum:
        raise StateError("it is damaged (the checksum does not match); copy or train it again")
    return payload


def _from_state(state: State, name: str) -> Model:
    features = FEATURE_SETS.get(state["features"])
    if features is None or list(features.names) != state["feature_names"]:
        raise StateError(
            f"it reads features ({state['features']!r}) that this version of actistream does not"
            " compute; upgrade actistream or train the model again"
        )
    arrays = {
        key: np.ascontiguousarray(array, np.float32) for key, array in state["network"].items()
    }
    model = Model(
        tuple(map(str, state["activities"])),
        Framing(state["window_s"], state["hop_s"], features),
        Network(**arrays),
        np.ascontiguousarray(state["gaits"], np.int64),
        np.ascontiguousarray(state["gait_means"], np.float32),
        **{key: float(state.get(key, default)) for key, default in _OPTIONAL.items()},
        odds={str(key): float(factor) for key, factor in state.get("odds", {}).items()},
        name=name,
    )
    inputs, outputs = len(features.names), len(model.activities)
    if not (
        model.network.fits(inputs, outputs)
        and all(0 < factor < _MAX_WEIGHT for factor in model.odds.values())
        and outputs <= MAX_MODEL_ACTIVITIES
        and (*model.gaits.shape, inputs) == model.gait_means.shape
        and set(model.gaits.tolist()) <= set(range(outputs))
    ):
        raise StateError("it is damaged (its arrays do not fit each other)")
    if not all((np.abs(array) < _MAX_WEIGHT).all() for array in (*model.network, model.gait_means)):
        raise StateError("it is damaged (it holds impossible numbers)")
    return model
