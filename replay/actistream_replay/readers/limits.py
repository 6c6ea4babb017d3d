"""Limits on what a file may unpack to and on the memory that its samples may take."""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from actistream.errors import InputError

_ALWAYS_FITS_MB = 50
_WORKING_ROOM = 1.5  # Repairs and analysis take this much for each byte of samples.
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")

OUT_OF_MEMORY = "memory ran out. Split it into shorter files, lower --jobs, or give it more memory"


class LimitError(InputError):
    """A file is past a limit. The message names the limit and the way to raise it."""


@dataclass
class Limits:
    """The limits of one file on disk, with all the archives inside it, and what it has used."""

    max_unpacked_mb: int
    max_memory_mb: int | None = None
    sizes: dict[str, int] = field(default_factory=dict)

    def check_unpacked(self, label: str, size_bytes: int) -> None:
        """Count what the archive called `label` unpacks to, in place of any earlier count."""
        self.sizes[label] = size_bytes
        if sum(self.sizes.values()) > self.max_unpacked_mb * 1e6:
            raise LimitError(
                f"it unpacks to more than the limit of {self.max_unpacked_mb} MB, or says so."
                " If you trust it, raise --max-unpacked-mb"
            )

    def check_memory(self, size_bytes: float) -> None:
        """Refuse data that will come to this size, if there is no room to work on it."""
        needed_mb = size_bytes * _WORKING_ROOM / 1e6
        if self.max_memory_mb is None and needed_mb > _ALWAYS_FITS_MB:
            self.max_memory_mb = _memory_left_mb()
        if self.max_memory_mb is not None and needed_mb > self.max_memory_mb:
            raise LimitError(
                f"it needs about {math.ceil(needed_mb):,} MB of memory, and the limit is"
                f" {self.max_memory_mb:,} MB. Split it into shorter recordings, or if there is"
                " more memory, raise --max-memory-mb"
            )


def _memory_left_mb() -> int:
    """What the machine, a container and `ulimit -v` leave this process."""
    import psutil

    used = psutil.Process().memory_info()
    left = [psutil.virtual_memory().total - used.rss]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            left.append(int(Path(path).read_text()) - used.rss)
    with suppress(ImportError):
        import resource

        if (most := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            left.append(most - used.vms)
    return int(min(left) // 1e6)
