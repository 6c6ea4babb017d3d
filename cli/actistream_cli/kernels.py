"""`python -m actistream_cli.kernels` gets a fresh checkout's numba kernels ready, quickly.

It compiles them on several cores, and keeps a copy in the user's cache folder under a hash of the
source. A later checkout of the same source copies them back instead.
"""

import hashlib
import json
import os
import shutil
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import actistream
from actistream_services.kafka.jars import cache_folder

_SLOWEST_FIRST = ("framer", "classifier", "segmenter", "movement", "health")
_KERNELS = "*.nb[ic]"
_TIMES = "modified.json"
_COPIES_KEPT = 3


def main() -> None:
    package = Path(actistream.__file__).parent
    # Kernels that are there already may be stale, and must not reach another checkout.
    if any(package.rglob(_KERNELS)):
        return
    copy = cache_folder().with_name("kernels") / digest(package)
    if restore(package, copy):
        return
    print("Compiling the numeric kernels. This is done once.", flush=True)
    with ProcessPoolExecutor(min(os.cpu_count() or 1, len(_SLOWEST_FIRST))) as pool:
        list(pool.map(compile_stage, _SLOWEST_FIRST))
        pool.submit(_compile_the_rest).result()
    with suppress(OSError):  # The copy only saves time.
        save(package, copy)


def compile_stage(name: str) -> None:
    """Give one stage made-up input, so that it need not wait for the stages before it."""
    import numpy as np

    from actistream.recognition.model import load_model
    from actistream.records import Framed, Frames, Received, Record, Signal
    from actistream.segmentation import make_segmenter
    from actistream.stages import Settings, StageFactory

    settings, random = Settings(), np.random.default_rng(0)

    def frames(features: int) -> Frames:
        start = np.arange(30, dtype=np.float64)
        return Frames(start, start + 1, start + 2, random.random((30, features), np.float32))

    values = random.random((1500, 3))
    samples = Received(np.arange(1500) / 50, values, 30.0)
    inputs: dict[str, Record] = {
        "segmenter": Framed(
            frames(len(make_segmenter(settings.segmenter).framing.features.names)), None
        ),
        "classifier": frames(len(load_model(settings.model).framing.features.names)),
        "movement": Signal(0.0, values.astype(np.float32)),
    }
    StageFactory(settings).stages[name]().process([inputs.get(name, samples)])


def _compile_the_rest() -> None:
    from actistream_services.worker.warm_up import warm_up

    warm_up()


def digest(package: Path) -> str:
    """Of all that the compiled code depends on, but the processor, which numba checks itself."""
    found = hashlib.sha256(repr([sys.version, version("numba"), version("numpy")]).encode())
    for source in sorted(package.rglob("*.py")):
        found.update(f"\0{source.relative_to(package)}\0".encode() + source.read_bytes())
    return found.hexdigest()[:24]


def save(package: Path, copy: Path) -> None:
    """Keep the package's compiled kernels, with when each source file was modified."""
    draft = copy.with_suffix(f".{os.getpid()}")
    for kernel in package.rglob(_KERNELS):
        target = draft / kernel.relative_to(package)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(kernel, target)
    times = {str(s.relative_to(package)): s.stat().st_mtime_ns for s in package.rglob("*.py")}
    (draft / _TIMES).write_text(json.dumps(times))
    draft.rename(copy)
    for old in sorted(copy.parent.iterdir(), key=lambda each: each.stat().st_mtime)[:-_COPIES_KEPT]:
        shutil.rmtree(old)


def restore(package: Path, copy: Path) -> bool:
    """Say whether it could. Numba knows a source file by its time, so that is put back too."""
    try:
        times = json.loads((copy / _TIMES).read_bytes())
        for source in package.rglob("*.py"):
            os.utime(source, ns=(times[str(source.relative_to(package))],) * 2)
        shutil.copytree(copy, package, ignore=shutil.ignore_patterns(_TIMES), dirs_exist_ok=True)
    except (OSError, ValueError, KeyError):
        return False
    return True


if __name__ == "__main__":
    main()
