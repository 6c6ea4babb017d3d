"""One device's pipeline, step by step. The library, `analyze` and the workers all run these."""

from actistream.stages.base import Stage
from actistream.stages.factory import Settings, StageFactory
from actistream.stages.pipeline import Pipeline

__all__ = ["Pipeline", "Settings", "Stage", "StageFactory"]
