"""What the state topic holds: a snapshot for each device, and each partition's progress."""

from dataclasses import dataclass, field
from importlib.metadata import version
from typing import Any, NamedTuple, Self

import msgspec

from actistream.errors import StateError
from actistream.stages import Settings, StageFactory
from actistream.state import pack, unpack

FORMAT = 2
"""Format 1 has other stage snapshots, which the stages still restore, and less in `Progress`."""

SEQ_SKIP = 2**32
"""How far `seq` skips when the results since a snapshot cannot be counted again."""

PROGRESS_KEY = b"\x00progress"
"""No device has this key, because names hold no control characters."""

_STORED_NAMES = {"provenance": "maker"}


class Provenance(NamedTuple):
    """The settings and the release that give results. Only the same ones give them again."""

    fingerprint: dict[str, str]
    rest: dict[str, str]

    @classmethod
    def of(cls, settings: Settings, factory: StageFactory) -> Self:
        rest = {
            "learner": str(settings.learner),
            "adapt": str(settings.adapt),
            "routine_strategy": settings.routine_strategy,
            "release": version("actistream"),
            "format": str(FORMAT),
            "publish": " ".join(sorted(factory.tapped)),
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
    labelled_by: str = ""
    """That of its newest activity, which its routines and scores repeat."""

    def to_bytes(self) -> bytes:
        return _packed(self)

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        return _unpacked(cls, data)


@dataclass
class Progress:
    """How far a partition has come. Every transaction writes it, so it is exact.

    All of `tags` and `samples` before those offsets has had its output written, but for a device
    in `waiting` only what is before its own. Some snapshots lack messages from `replay_from` on.
    """

    provenance: list[dict[str, str]]
    samples: int = 0
    tags: int = 0
    replay_from: int = 0
    seq_floor: int = 0
    """No device goes on from a lower `seq`."""
    waiting: dict[bytes, int] = field(default_factory=dict)
    partitions: int = 0
    """How many partitions the devices are spread over. Format 1 does not say."""
    state_id: str = ""
    """Kafka's id of the state topic that held the snapshots."""
    last_read: tuple[int, int] | None = None
    """The offset and timestamp of the last message read, by which to know the log again."""
    forwarded_until: int = 0
    """`grow` has forwarded the messages before this offset whose devices belong elsewhere."""

    def done_until(self, key: bytes) -> int:
        return self.waiting.get(key, self.samples)

    def to_bytes(self) -> bytes:
        return _packed(self)

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        return _unpacked(cls, data)


class NewerFormatError(StateError):
    """Going back to the newer release loses nothing, so this is never a reason to discard."""


def _packed(record: Snapshot | Progress) -> bytes:
    fields = {_STORED_NAMES.get(name, name): value for name, value in vars(record).items()}
    return pack({"format": FORMAT, **fields})


def _unpacked(kind: type, data: bytes) -> Any:
    fields = unpack(data)
    written = fields.pop("format", None)
    if isinstance(written, int) and written > FORMAT:
        raise NewerFormatError(
            f"The stored state has format {written}, and this release reads up to {FORMAT}. "
            "Upgrade actistream, or use another --topic-prefix."
        )
    fields |= {name: fields[key] for name, key in _STORED_NAMES.items() if key in fields}
    try:
        return msgspec.convert(fields, kind)
    except msgspec.ValidationError as error:
        raise StateError(f"the stored data is damaged: {error}") from None
