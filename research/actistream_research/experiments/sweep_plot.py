"""The sweep's heat map: one panel a classifier, window length across and overlap down."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from actistream.errors import InputError
from actistream.records import Floats
from actistream_research.experiments.sweep import Trial

_COLOURED_POINTS = 25  # Below the best. Worse settings share one colour, to keep the contrast.
_FORMATS = (".png", ".svg", ".pdf")


def check_image_path(path: Path) -> None:
    """Refuse now what would fail only once an experiment is over."""
    if path.suffix.lower() not in _FORMATS or path.is_dir():
        raise InputError(f"the plot {path} must be a file ending in {', '.join(_FORMATS)}")
    if not path.parent.is_dir():
        raise InputError(f"cannot write the plot {path}: there is no folder {path.parent}")


def draw_heat_map(trials: Sequence[Trial], features: str, path: Path) -> None:
    windows = sorted({trial.window_s for trial in trials})
    overlaps = sorted({trial.overlap_percent for trial in trials})
    cells: dict[str, Floats] = defaultdict(lambda: np.zeros((len(overlaps), len(windows))))
    for name, window_s, overlap, accuracy in trials:
        cells[name][overlaps.index(overlap), windows.index(window_s)] = 100 * accuracy
    every = np.array(list(cells.values()))
    colours = Normalize(max(every.max() - _COLOURED_POINTS, every.min() - 1), every.max())

    width = max(7.0, 2 + 0.4 * len(windows))
    height = 1.2 + len(cells) * (0.3 + 0.17 * len(overlaps))
    figure = Figure(figsize=(width, max(height, 2.2)), layout="constrained")
    panels = figure.subplots(len(cells), sharex=True, squeeze=False)[:, 0]
    for panel, name in zip(panels, cells, strict=True):
        _draw_panel(panel, cells[name], colours)
        panel.set_title(name, loc="left", fontsize=9, pad=2)
        panel.set_yticks(range(len(overlaps)), [f"{o:g}%" for o in overlaps], fontsize=7)
    panels[-1].set_xticks(range(len(windows)), [f"{w:g}" for w in windows], fontsize=8)
    panels[-1].set_xlabel("Window, s")
    figure.supylabel("Overlap", fontsize=10)
    figure.suptitle(f"Accuracy on people held out, %, with the {features} features", fontsize=11)
    figure.colorbar(ScalarMappable(colours), ax=list(panels), extend="min", aspect=10 + 4 * height)
    figure.savefig(path, dpi=100)


def _draw_panel(panel: Axes, percent: Floats, colours: Normalize) -> None:
    """Write each figure in its cell, and box the best."""
    panel.imshow(percent, aspect="auto", norm=colours)
    for (row, column), value in np.ndenumerate(percent):
        ink = "black" if colours(value) > 0.6 else "white"
        panel.text(column, row, f"{value:.1f}", color=ink, fontsize=7, ha="center", va="center")
    row, column = divmod(int(percent.argmax()), percent.shape[1])
    box = Rectangle((column - 0.5, row - 0.5), 1, 1, fill=False, color="red", clip_on=False)
    panel.add_patch(box)
