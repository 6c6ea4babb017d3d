"""Store the state of a simulated wearer who taught an activity and a routine, by the defaults.

`write_samples.py` runs it. It also runs on the code and the `tests/support` of release 0.1.0.
"""

import sys
from pathlib import Path

import numpy as np

from actistream.feed import inputs_of
from actistream.records import Samples, Tag
from actistream.state import pack
from actistream_replay.simulator import simulate
from support.bookkeeping import Books

LAP = [("still", 20), ("walking", 20), ("jogging", 20)]
LAP_S, LAPS = 60, 12


def write_wearer(folder):
    """Every minute the wearer does the same lap, so that one lap of signal is enough to store."""
    lap = simulate(1, LAP_S, LAP).samples
    time = (lap.time + LAP_S * np.arange(LAPS)[:, None]).ravel()
    tags = [Tag(0, LAP_S * LAPS, "circuit", "routine")]
    for start in range(0, LAP_S * LAPS, LAP_S):
        tags += [Tag(start, start + 20, "still"), Tag(start + 20, start + 40, "marching")]
    books = Books()
    log = inputs_of(Samples(time, np.tile(lap.values, (LAPS, 1))), tags, teach=True)
    books.send(("phone", record) for record in log)
    books.catch_up(save_all=True)
    output = {topic: messages for (_, topic), messages in books.output().items()}
    stored = {
        "records": list(books.stored().items()),
        "read": len(books.topics["samples"]),
        "next_seqs": {topic: len(messages) for topic, messages in output.items()},
        "tagged_s": output["scores"][-1].tallies["tagged_s"],
        "lap": lap._asdict(),
    }
    (folder / "wearer.msgpack").write_bytes(pack(stored))


if __name__ == "__main__":
    write_wearer(Path(sys.argv[1]))
