"""What a wearer has taught, in a form that any model can go on with."""

from actistream.recognition.embedder import Embedder, SignalEmbedder
from actistream.recognition.examples import Examples
from actistream.recognition.label_filter import LabelFilter
from actistream.recognition.learners import MakeLearner
from actistream.state import State


class TaughtActivities:
    """A wearer's examples, with the space that they lie in and the filter that names frames.

    Args:
        embedder: That space.
        fingerprint: That of the recognition that labels the frames.
        activities: The names that the recognition has.
        hop_s: The time from one of its frames to the next, in seconds.
        make_learner: Gives a blank river classifier.
    """

    def __init__(
        self,
        embedder: Embedder,
        fingerprint: str,
        activities: tuple[str, ...],
        hop_s: float,
        make_learner: MakeLearner,
    ) -> None:
        self.embedder, self._fingerprint = embedder, fingerprint
        self.examples = Examples(make_learner, embedder.width)
        self.filter = LabelFilter(activities, hop_s, self.examples)
        self.signal = None if embedder.digest == fingerprint else SignalEmbedder(embedder)
        """Gives the embeddings, unless the present model does."""

    def end_stretch(self, stream: int) -> None:
        self.filter.end_stretch(stream)
        if self.signal:
            self.signal.end_stretch(stream)

    def snapshot(self) -> State | None:
        """Nothing, if it is as good as new."""
        if not (self.examples.names or self.signal):
            return None
        return {
            "embedder": self.embedder.to_state(),
            "said_by": self._fingerprint,
            "examples": self.examples.snapshot(),
            "filter": self.filter.snapshot(),
            "signal": self.signal.snapshot() if self.signal else [],
        }

    def restore(self, state: State) -> None:
        """Take a snapshot that has the same embedder."""
        self.examples.restore(state["examples"])
        self.filter.restore(state["filter"])
        if state["said_by"] != self._fingerprint:
            self.examples.unsay()
        if self.signal:
            self.signal.restore(state["signal"])
