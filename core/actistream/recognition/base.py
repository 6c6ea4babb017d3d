"""What every recognizer does."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Protocol, Self

from actistream.framing import Framing
from actistream.records import End, Frames, Notice, Result, Signal, Tag
from actistream.state import State

if TYPE_CHECKING:
    from actistream.recognition.embedder import Embedder

MAX_ACTIVITIES = 32
"""How many names one device's tags may add to its model's."""
LATE_TAG_S = 780.0
"""How far back a tag can reach: a tag of three minutes may come ten minutes after its end."""
DOUBTFUL_CONFIDENCE = 0.3
"""The highest confidence of a frame that is marked `doubtful`."""
UNFAMILIAR = Notice(
    "unfamiliar_signal",
    "the signal is unlike any that the model learned from, so its labels may be wrong. Check the"
    " sensor and how the phone is carried, teach the activity with tags, or train a model on it",
)


class Recognizer(ABC):
    """Labels one wearer's frames and learns from them.

    Its methods return `Activity` records, in time order and one per frame, and any `Count`,
    `Notice` or `Refusal`. How the frames fall into calls changes nothing.
    """

    @property
    def unfamiliar(self) -> bool:
        """Whether the notice `UNFAMILIAR` is active."""
        return False

    @classmethod
    def prepare(cls, recognizers: Sequence[Self], frames: Sequence[Frames]) -> Sequence[Any]:
        """Do what can be done for many wearers at once. Each item goes to that wearer's `push`."""
        return [None] * len(frames)

    @abstractmethod
    def push(self, frames: Frames, prepared: Any) -> list[Result]:
        """Label the frames that can now be labelled."""

    @abstractmethod
    def see(self, signal: Signal) -> None:
        """Take the signal of the frames that follow."""

    @abstractmethod
    def switch(self, stream: int) -> None:
        """Go on with another of the device's streams. What is learned is shared by them all."""

    @abstractmethod
    def teach(self, tag: Tag) -> list[Result]:
        """Take an activity tag, early or late. It teaches only if `tag.teach` is set."""

    def cut(self) -> list[Result]:
        """Hear that the segmenter has settled a segment."""
        return []

    @abstractmethod
    def flush(self, end: End) -> list[Result]:
        """Label the frames held back, as the stretch is over. A second call does nothing."""

    @abstractmethod
    def snapshot(self) -> State:
        """The state, with the same keys for every recognizer.

        `taught` and `ensemble` are what a network and an ensemble were taught. `tags`, `histories`
        and `unfamiliar` outlive the model too. `own` holds only under the same `fingerprint`.
        """

    @abstractmethod
    def restore(self, state: State) -> None:
        """As a new recognizer, take the snapshot of any, and lose nothing that was taught."""


class Recognition(Protocol):
    """A model with its way of learning. One serves the whole fleet."""

    @property
    def framing(self) -> Framing: ...

    @property
    def min_rate_hz(self) -> float:
        """The lowest sampling rate that the model was made for."""

    @property
    def label(self) -> str:
        """`name@digest`, which results carry as `labelled_by`."""

    @property
    def fingerprint(self) -> str:
        """A readable name that differs wherever the same frames would get other labels."""

    def embedder_of(self, digest: str) -> "Embedder | None":
        """That of this model or of a starter, by the model's digest."""

    def recognizer(self) -> Recognizer:
        """A recognizer for a new wearer."""
