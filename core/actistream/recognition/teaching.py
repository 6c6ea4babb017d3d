"""Learning from tags on top of a network: which space a wearer's examples lie in, and its use."""

from typing import TYPE_CHECKING

from actistream.recognition.base import DOUBTFUL_CONFIDENCE, LATE_TAG_S
from actistream.recognition.embedder import Embedder
from actistream.recognition.history import History, PastFrame
from actistream.recognition.network import Bytes
from actistream.recognition.tag_learning import TagLearning, plain_tag
from actistream.recognition.taught import TaughtActivities
from actistream.records import Activity, Floats, Result, Tag
from actistream.state import State

if TYPE_CHECKING:
    from actistream.recognition.wearer import NetworkRecognition


class Teaching:
    """One wearer's history, tags and examples, which all lie in one embedding.

    That is the present model's, unless the wearer taught something under an earlier model.
    """

    def __init__(self, shared: "NetworkRecognition") -> None:
        self._shared = shared
        self._earlier: tuple[Embedder, History] | None = None
        """The history from before a change of model, while a late tag may still be for it."""
        self._behind = False  # Such a stream may run into time that has been seen.
        self._use(shared.embedder)

    @property
    def idle(self) -> bool:
        """Whether frames can do without `take_frame`."""
        return not (self.taught.examples.names or self._tags.teaching or self.fills_history)

    def expect(self, stream: int, time: float) -> None:
        """Note the first frame after a tag, an end, a switch or a restore."""
        if self._earlier and self._earlier[1].has_seen(time, time, but=stream):
            self._earlier = None
        self._behind = time <= self.history.newest
        if not self.fills_history:
            self._tags.expect(stream, time)

    @property
    def fills_history(self) -> bool:
        """Whether `take_frame` adds frames to the history, and the fleet's kernel must not."""
        return self._behind or self.taught.signal is not None

    def take_frame(
        self,
        stream: int,
        label: Activity,
        doubtful: bool,
        probabilities: Floats,
        embedding: Bytes,
        kept: bool,
    ) -> list[Result]:
        """Name a frame by what was taught, and only then learn from its tag.

        Args:
            stream: The frame's stream.
            label: What the model says.
            doubtful: Whether the frame is marked so.
            probabilities: The model's, for each of its activities.
            embedding: The model's.
            kept: Whether the history took the frame.
        """
        taught = self.taught
        place = taught.signal.embed(stream, label.end) if taught.signal else embedding
        if place is None:
            return [label]
        said, confidence = int(probabilities.argmax()), 0.0 if doubtful else label.confidence
        frame = PastFrame((label.start + label.end) / 2, place, said, confidence)
        if taught.examples.names:
            name, chance = taught.filter.name(stream, probabilities, place)
            chance = min(chance, DOUBTFUL_CONFIDENCE) if doubtful else chance
            label = Activity(*label[:3], name, chance, label.labelled_by)
        if self.fills_history:
            self._tags.expect(stream, frame.time)
            kept = self.history.add(stream, frame)
        return [label, *self._tags.take_frames([frame])] if kept else [label]

    def take_tag(self, tag: Tag) -> list[Result]:
        first_lesson = tag.teach and not tag.deleted and not self.taught.examples.names
        if first_lesson and (earlier := self._earlier_history()):
            start, end = tag.start, plain_tag(tag).end or 0.0
            if len(earlier[1].between(start, end)) > len(self.history.between(start, end)):
                self._move(*earlier)
        results = self._tags.take_tag(tag)
        if not self.taught.examples.names:
            self.taught.filter.restore({"taught": [], "beliefs": []})
            if tag.deleted and self.taught.signal:
                earlier = self.taught.embedder, self.history
                self._move(self._shared.embedder)
                self._earlier = earlier if self._shared.embedder_of(earlier[0].digest) else None
        return results

    def end_stretch(self, stream: int) -> None:
        self.taught.end_stretch(stream)
        self.history.end_stretch(stream)
        if self._earlier:
            self._earlier[1].end_stretch(stream)

    def snapshot(self) -> State:
        histories = [(self.taught.embedder, self.history), self._earlier_history()]
        return {
            "taught": self.taught.snapshot(),
            "tags": self._tags.snapshot(),
            "histories": {pair[0].digest: pair[1].snapshot() for pair in histories if pair},
        }

    def restore(self, state: State) -> None:
        shared, taught = self._shared, state["taught"]
        embedder = Embedder.from_state(taught["embedder"]) if taught else shared.embedder
        same_model = state["fingerprint"] == shared.fingerprint
        self._use(shared.embedder if embedder.digest == shared.fingerprint else embedder)
        if taught:
            self.taught.restore(taught)
        self._tags.restore(state["tags"] | ({} if same_model else {"insisted": []}))
        for digest, stored in state["histories"].items():
            if digest == embedder.digest:
                history = self.history
            elif not self._earlier and (earlier := shared.embedder_of(digest)):
                history = History(shared.histories, earlier.width)
                self._earlier = earlier, history
            else:
                continue
            history.restore(stored)
            if not same_model:
                history.unsay()

    def _earlier_history(self) -> tuple[Embedder, History] | None:
        if self._earlier and self.history.newest - self._earlier[1].newest > LATE_TAG_S:
            self._earlier = None
        return self._earlier

    def _move(self, embedder: Embedder, history: History | None = None) -> None:
        """Go on in another embedding, with the tags but no examples."""
        tags = self._tags.snapshot()
        self._use(embedder, history)
        self._tags.restore(tags)
        self._earlier = None

    def _use(self, embedder: Embedder, history: History | None = None) -> None:
        shared, activities = self._shared, self._shared.model.activities
        self.history = history or History(shared.histories, embedder.width)
        self.taught = TaughtActivities(
            embedder, shared.fingerprint, activities, shared.framing.hop_s, shared.make_learner
        )
        self._tags = TagLearning(activities, self.history, self.taught.examples)
