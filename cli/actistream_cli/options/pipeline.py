"""The options of every command that runs the stages."""

from actistream.recognition import DEFAULT_LEARNER
from actistream.stages import Settings
from actistream_cli.options.base import option_group


def _settings(
    model: str = Settings.model,
    segmenter: str = Settings.segmenter,
    learner: str = DEFAULT_LEARNER,
    adapt: bool = Settings.adapt,
    routine_strategy: str = Settings.routine_strategy,
) -> Settings:
    """On a command line, a learner can only be named."""
    return Settings(model, segmenter, learner, adapt, routine_strategy)


with_settings = option_group(
    "settings",
    _settings,
    "Pipeline",
    {
        "model": "everyday, anywhere, waist, or the path of a model file.",
        "segmenter": "The segmenter's name. An unknown name lists them all.",
        "learner": "The learner that each wearer gets. An unknown name lists them all.",
        "adapt/--no-adapt": "Learn from confident predictions, without tags.",
        "routine-strategy": "What names a routine: oo, sa-td, sa-tp or sa-td+tp.",
    },
)
