"""A frame extractor's snapshot, in today's form and in that of the first release."""

import math

import numpy as np

from actistream.framing.extractor import FrameExtractor
from actistream.framing.sequencer import TIME, VALUES
from actistream.framing.waiting import Growth, Run
from actistream.state import State

_PLAIN = ("steps", "began", "finished", "closed_newest")
_BATCH = ("batch_s", "longest_batch_s")


def snapshot(extractor: FrameExtractor) -> State:
    return {
        "streams": [stream.snapshot() for stream in extractor.streams],
        "current": extractor.current.number,
        "runs": [run.snapshot() for run in extractor.runs],
        "repeats": extractor.repeats.snapshot(),
        "coverage": extractor.coverage.snapshot(),
        **{name: getattr(extractor, name) for name in _PLAIN},
        **{name: float(extractor.device[name]) for name in _BATCH},
    }


def restore(extractor: FrameExtractor, state: State) -> None:
    """The framings may differ from those that the snapshot was made with."""

    def run_of(stored: State) -> Run:
        run = Run(stored["born"], Growth(*stored["growth"]), stored["time"].tolist())
        if run.times:
            run.values += (row.tolist() for row in extractor.table.fitted(stored["values"]))
        return run

    if "sequencer" in state:
        state = snapshot(extractor) | _from_first_release(state)
    extractor.streams, extractor.current = [], extractor.new_stream(state["current"])
    for stored in state["streams"]:
        extractor.streams.append(stream := extractor.new_stream(0))
        stream.restore(stored)
        if stream.number == state["current"]:
            extractor.current = stream
    extractor.runs = [run_of(stored) for stored in state["runs"]]
    extractor.repeats.restore(run_of(state["repeats"]["run"]), state["repeats"]["rest"])
    extractor.coverage.restore(state["coverage"])
    for name in _PLAIN:
        setattr(extractor, name, state[name])
    for name in _BATCH:
        extractor.device[name] = state[name]
    extractor.set_limit(extractor.current)


def _from_first_release(state: State) -> State:
    """It had one stream, and remembered no times but those of its open stretch."""
    sequencer, resampler, windows = state["sequencer"], state["resampler"], state["windows"]
    released, newest = sequencer["clock"][:2].tolist()
    held, strays, growth = sequencer["held"], sequencer["strays"], [0, math.nan, 0]
    stream = {
        "released": released,
        "newest": newest,
        "arrived": newest,
        "filled": released,
        "origin": resampler["origin"] if resampler["rows_taken"] else newest,
        "taken": resampler["rows_taken"],
        "tail": len(resampler["tail"]),
        "points": resampler["next"],
        "sparseness": 0.0,
        "sparse_until": 0,
        "next": windows["next"],
        "pending": np.concatenate([resampler["tail"], held]),
        "recent": windows["buffer"],
        "marks": [0, 0, -math.inf, released, newest],
        "growth": growth,
    }
    run = {
        "born": 1,
        "growth": [1, math.nan, 0],
        "time": strays[:, TIME],
        "values": strays[:, VALUES:],
    }
    return {
        "streams": [stream] if resampler["rows_taken"] or len(held) else [],
        "runs": [run] if len(strays) else [],
        "steps": 1,
        "closed_newest": newest,
    }
