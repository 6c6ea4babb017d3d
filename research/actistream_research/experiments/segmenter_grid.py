"""The published experiments: feature selection against model, and sensitivity to parameters."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from actistream.errors import InputError
from actistream.segmentation import make_segmenter
from actistream.segmentation.polynomial import MODELS, SEARCHES, SELECTIONS
from actistream_research.experiments.segmenter_cases import Case
from actistream_research.experiments.segmenters import Figures, measure, segments_of


class Curve(NamedTuple):
    """A parameter's values, and the features and model that they are tried with."""

    features: str
    model: str
    values: tuple[float, ...]


CURVES = {
    "epsilon": Curve("manual", "order-1", (0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10)),
    "beta": Curve("manual", "order-1", (1, 2, 3, 5, 7, 10, 20, 50)),
    "epsilon_pca": Curve("pca", "order-1", (0.5, 0.625, 0.75, 0.875, 0.95, 0.99, 1)),
    "delta": Curve("pca+", "adaptive", (1e-5, 1e-4, 1e-3, 1e-2, 0.065)),
}


class Trial(NamedTuple):
    """A cell of the grid or, with a parameter and its value, a point on that parameter's curve."""

    features: str
    model: str
    parameter: str | None = None
    value: float | None = None


class Grid:
    """The trials of one search. `parameters` holds for all, as it would after a name's colon."""

    def __init__(self, search: str, parameters: str, *, sensitivity: bool) -> None:
        if search not in SEARCHES:
            raise InputError(f"there is no search {search!r}; choose from {', '.join(SEARCHES)}")
        self._search, self._parameters = search, parameters
        self.trials = [Trial(features, model) for features in SELECTIONS for model in MODELS]
        self._frame_s = make_segmenter(self._name(self.trials[0])).framing.hop_s
        unused = "epsilon" if search == "residual" else "beta"
        for parameter, (features, model, values) in CURVES.items():
            if sensitivity and parameter != unused:
                self.trials += [Trial(features, model, parameter, value) for value in values]

    def run(self, cases: Sequence[Case]) -> Iterator[tuple[Trial, Figures]]:
        """`own_rss` is the paper's RSS: of each segment's model, on its own features."""
        for trial in self.trials:
            results = [(case, segments_of(self._name(trial), case)) for case in cases]
            rss = sum(s.residual * (s.end - s.start) for _, found in results for s in found)
            yield trial, measure(results) | {"own_rss": rss / self._frame_s}

    def _name(self, trial: Trial) -> str:
        varied = f"{trial.parameter}={trial.value}" if trial.parameter else ""
        settings = ",".join(filter(None, (self._parameters, varied)))
        return f"{self._search}/{trial.features}/{trial.model}:{settings}"
