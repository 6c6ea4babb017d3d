"""The options of every command that trains a model."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from actistream.errors import InputError
from actistream.features import FEATURE_SETS
from actistream.framing import Framing
from actistream.recognition.training import DEFAULT_FRAMING, Recipe, Session, Vocabulary, session_of
from actistream_cli.options.base import option_group
from actistream_cli.output.progress import with_progress
from actistream_replay.people import placement_of
from actistream_replay.recording import Recording

RENAME_HELP = "OLD=NEW: read tags named OLD, which may hold *, as NEW. May be repeated."

_WINDOW_S = (0.5, 60.0)
_MOST_OVERLAP = 95
_MOST_EFFORT = 10


@dataclass(frozen=True)
class TrainOptions:
    activities: str | None = None
    rename: list[str] | None = None
    odds: list[str] | None = None
    any_orientation: bool = False
    everyday: bool = False
    features: str = DEFAULT_FRAMING.features.name
    window_s: float = DEFAULT_FRAMING.window_s
    overlap: float | None = None
    effort: float = 1.0
    seed: int = 0

    def recipe(self) -> Recipe:
        if self.features not in FEATURE_SETS:
            known = ", ".join(FEATURE_SETS)
            raise InputError(f"no features are called {self.features!r}: use {known}")
        _check_range("--window-s", self.window_s, *_WINDOW_S)
        _check_range("--overlap", self.overlap or 0, 0, _MOST_OVERLAP)
        _check_range("--effort", self.effort, 0.01, _MOST_EFFORT)
        _check_range("--seed", self.seed, 0, 2**32)
        if self.overlap is None:
            hop_s = min(DEFAULT_FRAMING.hop_s, self.window_s / 2)
        else:
            hop_s = self.window_s * (1 - self.overlap / 100)
        framing = Framing(self.window_s, hop_s, FEATURE_SETS[self.features])
        turned = self.any_orientation or self.everyday
        return Recipe(framing, turned, self.effort, self.seed, self._odds(), self.everyday)

    def _odds(self) -> dict[str, float]:
        odds = {}
        for name, factor in _pairs(self.odds, "--odds takes NAME=FACTOR").items():
            try:
                odds[name] = float(factor)
            except ValueError:
                raise InputError(f"--odds takes NAME=FACTOR, and {factor!r} is no number") from None
            _check_range("--odds", odds[name], 0.01, 100)
        return odds

    def vocabulary(self, recordings: Sequence[Recording]) -> Vocabulary:
        activities = [name.strip() for name in (self.activities or "").split(",") if name.strip()]
        return Vocabulary.of(tag_names(recordings), activities, renames_of(self.rename))


def tag_names(recordings: Iterable[Recording]) -> set[str]:
    return {tag.activity for r in recordings for tag in r.tags if tag.level == "activity"}


def renames_of(texts: list[str] | None) -> dict[str, str]:
    return _pairs(texts, "--rename takes OLD=NEW")


def sessions_of(recordings: Iterable[Recording], vocabulary: Vocabulary) -> list[Session]:
    return [session_of(r, list(vocabulary.meanings), placement_of(r)) for r in recordings]


def _pairs(texts: list[str] | None, usage: str) -> dict[str, str]:
    pairs = {}
    for text in texts or ():
        key, _, value = (part.strip() for part in text.rpartition("="))
        if not key or not value:
            raise InputError(f"{usage}, not {text!r}")
        pairs[key] = value
    return pairs


def _check_range(flag: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        raise InputError(f"{flag} must be from {least} to {most}, not {value}")


def share_done(doing: str) -> Callable[[float], None]:
    """Shows progress that is told as a share of the work."""
    percents, shown = with_progress(range(100), 100, doing), -1

    def show(share: float) -> None:
        nonlocal shown
        while shown < int(100 * share):
            shown = next(percents, 100)

    return show


with_train_options = option_group(
    "training",
    TrainOptions,
    "Training",
    {
        "activities": "The model's activities, with commas between. By default, all those tagged.",
        "rename": RENAME_HELP,
        "odds": "NAME=FACTOR: how much commoner an activity is in life than in the tags.",
        "any-orientation": "Ignore how the phone is held. Such a model cannot tell postures apart.",
        "everyday": "Simulate other placements, rides and 10 Hz too. Implies --any-orientation.",
        "features": f"One of {', '.join(FEATURE_SETS)}.",
        "window-s": "The length of a frame. A live label is half of this late.",
        "overlap": "Of neighbouring frames, in percent. By default, a frame comes each second.",
        "effort": "Train this many times as long as usual.",
        "seed": "The same seed and data give the same model.",
    },
)
