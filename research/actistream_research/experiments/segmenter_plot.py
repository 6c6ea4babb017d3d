"""The sensitivity plots: one panel for each parameter."""

from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure

from actistream_research.experiments.segmenter_grid import CURVES, Trial
from actistream_research.experiments.segmenters import Figures

_AXES = {
    "epsilon": ("Error bound ε", "log"),
    "beta": ("Tolerance β", "log"),
    "epsilon_pca": ("Share of variance ε_pca", "linear"),
    "delta": ("Weight of model cost δ", "log"),
}
_LINES = {
    "precision": ("Precision", "--"),
    "recall": ("Recall", ":"),
    "f_measure": ("F-measure", "o-"),
    "boundary_f1": ("Boundary F1", "s-"),
}


def draw_sensitivity(results: Mapping[Trial, Figures], search: str, path: Path) -> None:
    parameters = [name for name in CURVES if any(trial.parameter == name for trial in results)]
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    panels = figure.subplots(1, len(parameters), sharey=True)
    for panel, name in zip(panels, parameters, strict=True):
        features, model, values = CURVES[name]
        points = [results[Trial(features, model, name, value)] for value in values]
        for key, (label, style) in _LINES.items():
            panel.plot(values, [point[key] for point in points], style, label=label, markersize=4)
        label, scale = _AXES[name]
        panel.set(title=f"{search}/{features}/{model}", xlabel=label, xscale=scale, ylim=(0, 1.02))
        panel.grid(alpha=0.3)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(path, dpi=90)
