"""The one compiled call that reads the frames of many wearers: network, adaptation and history."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from actistream.recognition.gait_offset import even_out
from actistream.recognition.history import remember
from actistream.recognition.network import Bytes, Network, read_frame
from actistream.recognition.self_training import refine
from actistream.records import Floats, Floats32, Ints
from actistream.table import Rows

NO_HISTORY = -1

_STATUS, _CLUSTERS, _OFFSETS, _MEMORIES, _HISTORY, _STREAM = range(6)
_UNFAMILIAR_FRAMES = 10
_FAMILIAR_FRAMES = 60

STATUS = np.dtype(
    [
        ("unfamiliar", "i8"),  # Whether the notice is active.
        ("contrary_frames", "i8"),  # How many in a row have said otherwise.
        ("accepted", "i8"),  # Frames since the last cut that joined a cluster,
        ("unsure", "i8"),  # and those that did not.
    ]
)


class WearerArrays(NamedTuple):
    """The tables of a fleet. Sizes that differ by model are shapes, so one compilation serves all.

    Args:
        status: Rows of `STATUS`.
        clusters: Those of self-training.
        offsets: Those of `even_out`.
        memories: For a stream, the network's memory of the features as they came and of those
            evened out, then the frames of the present bout.
        histories: Rows of `HISTORY`.
    """

    status: Rows
    clusters: Floats32
    offsets: Floats32
    memories: Floats32
    histories: Rows


class Scratch(NamedTuple):
    """Space for one frame at a time, so that the kernel allocates nothing."""

    workspace: Floats32
    embedding: Bytes
    features: Floats32
    probabilities: Floats


class Readings(NamedTuple):
    """The results, with a row for each frame.

    `kept` is whether the history took the frame. `notices` is 1 where the signal has become
    unfamiliar, and -1 where that is over.
    """

    probabilities: Floats
    embeddings: Bytes
    kept: NDArray[np.bool_]
    notices: Bytes


@njit(cache=True, error_model="numpy", _nrt=False)
def read_fleet(
    network: Network,
    scratch: Scratch,
    gaits: Ints,
    gait_means: Floats32,
    odds: Floats,
    novelty_limit: float,
    adapt: bool,
    arrays: WearerArrays,
    places: Ints,
    features: Floats32,
    centres: Floats,
    doubtful: NDArray[np.bool_],
    out: Readings,
) -> None:
    """Read each frame in turn into `out`.

    A frame's row of `places` has its wearer's row in each of the `arrays`, and then its stream.
    """
    width = out.embeddings.shape[1]
    workspace, embedding, evened, opinion = scratch
    for n in range(len(features)):
        status, memories = arrays.status[places[n, _STATUS]], arrays.memories[places[n, _MEMORIES]]
        cells, probabilities, place = len(memories) // 2, out.probabilities[n], out.embeddings[n]
        memory = memories[:cells]
        novelty = read_frame(network, features[n], memory, workspace, probabilities, embedding)
        for j in range(width):
            place[j] = embedding[j]
        unfamiliar = novelty > novelty_limit

        if adapt and not doubtful[n] and not unfamiliar:
            if len(gaits):
                offsets, memory = arrays.offsets[places[n, _OFFSETS]], memories[cells : 2 * cells]
                memories[-1] = even_out(
                    features[n], probabilities, gaits, gait_means, offsets, memories[-1], evened
                )
                read_frame(network, evened, memory, workspace, probabilities, embedding)
            joined = refine(
                arrays.clusters[places[n, _CLUSTERS]], place, odds, probabilities, opinion
            )
            status["accepted"] += joined
            status["unsure"] += not joined

        if not doubtful[n]:
            contrary = unfamiliar != status["unfamiliar"]
            status["contrary_frames"] = status["contrary_frames"] + 1 if contrary else 0
            if status["contrary_frames"] >= (
                _UNFAMILIAR_FRAMES if unfamiliar else _FAMILIAR_FRAMES
            ):
                status["unfamiliar"], status["contrary_frames"] = unfamiliar, 0
                out.notices[n] = 1 if unfamiliar else -1

        if places[n, _HISTORY] != NO_HISTORY:
            said = probabilities.argmax()
            sureness = 0.0 if doubtful[n] else probabilities[said]
            out.kept[n] = remember(
                arrays.histories,
                places[n, _HISTORY],
                places[n, _STREAM],
                centres[n],
                place,
                said,
                sureness,
            )
