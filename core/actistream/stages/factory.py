"""The settings of a pipeline, and the stages that they give each device."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from river.base import Classifier as RiverClassifier

from actistream.framing.streams import StreamTable
from actistream.health.conditions import Needs
from actistream.movement import METER
from actistream.recognition import DEFAULT_LEARNER, load_recognition
from actistream.recognition.model import DEFAULT_MODEL
from actistream.routines.patterns import check_strategy
from actistream.routines.two_tier import DEFAULT_STRATEGY
from actistream.segmentation import DEFAULT_SEGMENTER, make_segmenter
from actistream.stages.base import Stage
from actistream.stages.classifier import Classifier
from actistream.stages.evaluator import Evaluator
from actistream.stages.framer import Framer
from actistream.stages.health import HealthChecks
from actistream.stages.movement import MovementStage
from actistream.stages.routine import RoutineStage
from actistream.stages.segmenter import SegmenterStage
from actistream.stages.tap import Tap, Tapped
from actistream.table import Table


@dataclass(frozen=True)
class Settings:
    """What a pipeline runs with.

    Args:
        model: A starter model's name, or the path of a file made by `actistream train`.
        segmenter: A segmenter's name, such as `swab` or `residual/pca+/adaptive`.
        learner: The name of each wearer's learner, or any river classifier.
        adapt: Whether to learn without tags.
        routine_strategy: What SAMMPLE counts to name a routine: `oo`, `sa-td`, `sa-tp` or
            `sa-td+tp`.
    """

    model: str = DEFAULT_MODEL
    segmenter: str = DEFAULT_SEGMENTER
    learner: str | RiverClassifier = DEFAULT_LEARNER
    adapt: bool = True
    routine_strategy: str = DEFAULT_STRATEGY


class StageFactory:
    """Checks the settings and loads the model once, for any number of devices.

    The records in `tapped` come out as results too.
    """

    def __init__(self, settings: Settings, tapped: Collection[Tapped] = ()) -> None:
        check_strategy(settings.routine_strategy)
        self.tapped = frozenset(tapped)
        segmenter = make_segmenter(settings.segmenter)
        recognition = load_recognition(settings.model, settings.learner, settings.adapt)
        checks = HealthChecks(Needs(recognition.min_rate_hz, recognition.framing.window_s))
        streams = StreamTable((segmenter.framing, recognition.framing), recognition.min_rate_hz)
        meters = Table(METER)
        self.stages: dict[str, Callable[[], Stage]] = {
            "health": checks.stage,
            "framer": lambda: Framer(streams),
            "segmenter": lambda: SegmenterStage(settings.segmenter, segmenter),
            "tap": lambda: Tap(tapped, recognition.framing.features.names),
            "classifier": lambda: Classifier(recognition),
            "movement": lambda: MovementStage(meters),
            "routine": lambda: RoutineStage(settings.routine_strategy),
            "evaluator": Evaluator,
        }
        if not tapped:
            del self.stages["tap"]
        self.fingerprint = {"segmenter": settings.segmenter, "model": recognition.fingerprint}
        """What must be the same for a snapshot to be restored."""
