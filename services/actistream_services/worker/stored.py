"""What the state topic holds: a snapshot for each device, and each partition's progress."""

from dataclasses import dataclass, field
from importlib.metadata import version
from typing import Any, NamedTuple, Self

import msgspec

from actistream.errors import StateError
from actistream.stages import Settings, StageFactory
from actistream.state import pack, unpack

FORMAT = 1

SEQ_SKIP = 2**32
"""How far `seq` skips when the results since a snapshot cannot be counted again."""

PROGRESS_KEY = b"\x00progress"
"""No device has this key, because names hold no control characters."""


class Provenance(NamedTuple):
    """A snapshot can be restored under its `fingerprint`. A replay needs the `rest` too."""

    fingerprint: dict[str, str]
    rest: dict[str, str]

    @classmethod
    def of(cls, settings: Settings, factory: StageFactory) -> Self:
        rest = {
            "learner": str(settings.learner),
            "adapt": str(settings.adapt),
            "release": version("actistream"),
        }
        return cls(factory.fingerprint, rest)


@dataclass
class Snapshot:
    """A device after the message at `offset`. `stages` is packed, and opened only to be used."""

    fingerprint: dict[str, str]
    offset: int
    seqs: dict[str, int]
    open: bool
    stages: bytes | None

    def to_bytes(self) -> bytes:
        return _packed(self)

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        return _unpacked(cls, data)


@dataclass
class Progress:
    """Written in every transaction, so it says exactly which input has had its output written.

    That is all of `tags` and `samples` before those offsets, but for a device in `waiting` only
    what is before its own. Some snapshots lack messages from `replay_from` on. No device goes on
    from a `seq` below `seq_floor`.
    """

    maker: list[dict[str, str]]
    samples: int = 0
    tags: int = 0
    replay_from: int = 0
    seq_floor: int = 0
    waiting: dict[bytes, int] = field(default_factory=dict)

    def done_until(self, key: bytes) -> int:
        return self.waiting.get(key, self.samples)

    def to_bytes(self) -> bytes:
        return _packed(self)

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        return _unpacked(cls, data)


class NewerFormatError(StateError):
    """Going back to the newer release loses nothing, so this is never a reason to discard."""


def misfit(stored: dict[str, str], given: dict[str, str]) -> str:
    """How two fingerprints differ, or nothing if they do not."""
    return ", ".join(
        f"{name} {stored.get(name)} (this worker has {given.get(name)})"
        for name in sorted({*stored, *given})
        if stored.get(name) != given.get(name)
    )


def _packed(record: Snapshot | Progress) -> bytes:
    return pack({"format": FORMAT, **vars(record)})


def _unpacked(kind: type, data: bytes) -> Any:
    fields = unpack(data)
    written = fields.pop("format", None)
    if isinstance(written, int) and written > FORMAT:
        raise NewerFormatError(
            f"The stored state has format {written}, and this release reads up to {FORMAT}. "
            "Upgrade actistream, or use another --topic-prefix."
        )
    try:
        return msgspec.convert(fields, kind)
    except msgspec.ValidationError as error:
        raise StateError(f"the stored data is damaged: {error}") from None
