"""`actistream evaluate igts`."""

import json
from typing import Annotated, Any

import typer

from actistream_cli.output.tables import print_figures
from actistream_research.experiments.igts_speed import (
    CHANNELS,
    K,
    dynamic_programming_cost,
    top_down_seconds,
)
from actistream_research.experiments.igts_synthetic import (
    KNEES,
    METHODS,
    NOISES,
    SHAPES,
    detections,
    knee_accuracy,
)
from actistream_services.terminal import err, out


def command(
    runs: Annotated[int, typer.Option(min=1, help="Series for each shape, and for each k.")] = 40,
    seed: Annotated[int, typer.Option(min=0, help="Of the synthetic series.")] = 0,
    speed: Annotated[bool, typer.Option(help="Also measure time and memory.")] = True,
    top_down_rows: Annotated[int, typer.Option(min=10, help="To time TopDown on.")] = 5000,
    dp_rows: Annotated[int, typer.Option(min=10, help="To time DP on.")] = 21_000,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Repeat the synthetic experiments of Sadri, Ren and Salim, and time both searches."""
    figures: dict[str, Any] = {
        "table_2": [row._asdict() for noise in NOISES for row in detections(noise, runs, seed)],
        "table_3": {noise: knee_accuracy(noise, runs, seed) for noise in NOISES},
    }
    if not as_json:
        _print_tables(figures)
    if speed:
        err.print("Timing the searches, which can take a minute")
        figures["top_down_seconds"] = top_down_seconds(top_down_rows, seed)
        figures["dp"] = dynamic_programming_cost(dp_rows, seed)
    if as_json:
        print(json.dumps(figures))
    elif speed:
        _print_speed(figures, top_down_rows, dp_rows)


def _print_tables(figures: dict[str, Any]) -> None:
    for noise in NOISES:
        cells = {
            (row["segments"], row["channels"], row["method"]): (
                f"{100 * row['precision']:.1f} / {100 * row['rmse']:.2f}"
            )
            for row in figures["table_2"]
            if row["noise"] == noise
        }
        print_figures(
            f"Table 2, precision / RMSE in percent; noise 10 dB below {noise}",
            ["Segments × channels", *METHODS],
            [[f"{k} × {m}", *(cells[k, m, method] for method in METHODS)] for k, m in SHAPES],
        )
    print_figures(
        "Table 3, how often k is right, by the noise's reference",
        ["Formula", "published", *NOISES],
        [
            [name, f"{published:.0%}", *(f"{figures['table_3'][n][name]:.0%}" for n in NOISES)]
            for name, (_, published) in KNEES.items()
        ],
    )


def _print_speed(figures: dict[str, Any], top_down_rows: int, dp_rows: int) -> None:
    seconds, dp = figures["top_down_seconds"], figures["dp"]
    print_figures(
        f"TopDown on {top_down_rows:,} × {CHANNELS} with k = {K}",
        ["", "CPU seconds", "Times ours"],
        [
            [name, "not installed", ""]
            if s is None
            else [name, f"{s:.4f}", f"{s / max(seconds['actistream'], 1e-9):,.0f}"]
            for name, s in seconds.items()
        ],
    )
    out.print(f"DP on {dp_rows:,} × {CHANNELS} with k = {K}:", end=" ")
    out.print(f"{dp['seconds']:.1f} CPU seconds, {dp['peak_mb']:.1f} MB allocated at the peak")
