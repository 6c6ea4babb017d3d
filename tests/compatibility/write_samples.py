"""Store what this release writes, for every later release to read.

Run it once for a release, as `python tests/compatibility/write_samples.py`, and never edit an
earlier release's folder. Given a new folder's name, it writes there instead.
The phone is simulated.
"""

import shutil
import sys
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from actistream.feed import inputs_of
from actistream.records import Tag
from actistream.stages import Settings, StageFactory
from actistream.state import pack
from actistream_replay.simulator import simulate
from actistream_schemas import EndMessage, ForgetMessage
from compatibility.write_wearer import write_wearer
from support.bookkeeping import Books
from support.streams import rows

SAMPLES = Path(__file__).with_name("samples")
SCRIPT = [("still", 30), ("walking", 30), ("jogging", 30)]
STORED_S, LATER_S = 200, 70


def main():
    folder = Path(sys.argv[1]) if sys.argv[1:] else SAMPLES / version("actistream")
    folder.mkdir()  # It fails for a release that has its samples.
    write_wearer(folder)
    model = folder / "starter.model"
    shutil.copyfile(files("actistream.recognition") / "models" / "waist.model", model)
    settings = Settings(model=str(model))

    # The wearer teaches a name of their own, and is in mid-episode when the worker stops.
    recording = simulate(1, STORED_S + LATER_S, SCRIPT)
    stored = recording.samples.time < STORED_S
    before, later = rows(recording.samples, stored), rows(recording.samples, ~stored)
    tags = [
        tag._replace(activity=tag.activity.replace("jogging", "hurrying"))
        for tag in recording.tags
        if tag.start < STORED_S
    ]
    *log, _ = inputs_of(before, [*tags, Tag(0, 90, "errands", "routine")], teach=True)
    books = Books(StageFactory(settings))
    books.send(("phone", record) for record in log)
    books.catch_up(save_all=True)
    chosen = {name: value for name, value in vars(settings).items() if name != "model"}
    state = {"settings": chosen, "records": list(books.stored().items()), "read": len(log)}
    (folder / "state.msgpack").write_bytes(pack(state))
    # What the phone goes on to do is stored too, so that the simulator is free to change.
    np.savez_compressed(folder / "later.npz", **later._asdict())

    markers = [EndMessage(device="phone").to_bytes(), ForgetMessage(device="phone").to_bytes()]
    books.send(("phone", value) for value in [b"not JSON", *markers])
    books.catch_up()
    for topic in "activities", "episodes", "routines", "scores", "notices", "health", "rejects":
        (folder / f"{topic}.jsonl").write_bytes(books.topics[topic][-1].value + b"\n")
    inputs = [entry.value for entry in books.topics["samples"][:3]] + markers
    (folder / "samples.jsonl").write_bytes(b"\n".join(inputs) + b"\n")


if __name__ == "__main__":
    main()
