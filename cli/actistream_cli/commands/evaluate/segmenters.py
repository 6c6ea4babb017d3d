"""`actistream evaluate segmenters`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from actistream.segmentation import DEFAULT_SEGMENTER
from actistream_cli.options.read import with_read_options
from actistream_cli.output.progress import with_progress
from actistream_cli.output.tables import print_figures
from actistream_cli.reading import read_recordings
from actistream_replay.readers import ReadOptions
from actistream_replay.recording import Recording
from actistream_research.experiments.placements import thinned
from actistream_research.experiments.segmenter_cases import Case, cases_of, steady_bouts, turned
from actistream_research.experiments.segmenter_peers import PEERS
from actistream_research.experiments.segmenters import Figures, measure, method_named
from actistream_services.terminal import warn

_USUAL = (
    DEFAULT_SEGMENTER,
    "growing/manual/order-1",
    "swab/pca/adaptive",
    "residual/pca+/adaptive",
)
_ACCURACY = {
    "boundary_f1": "Boundary F1",
    "f_measure": "F-measure",
    "weighted_f_measure": "Weighted F",
    "covering": "Covering",
    "rss": "RSS",
}
_TIMING = {
    "delay_s": "Delay",
    "lag_median_s": "Median lag",
    "lag_p95_s": "p95 lag",
    "cuts_per_minute": "Cuts a minute",
    "unscored_cuts": "Unscored",
}

Paths = Annotated[list[Path], typer.Argument(help="Tagged recordings: files, folders or zips.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print every figure as JSON.")]


@with_read_options
def command(
    paths: Paths,
    reading: ReadOptions,
    segmenter: Annotated[
        list[str] | None,
        typer.Option(
            help=f"One of ours, or of {', '.join(PEERS)}. Repeat it for more.",
            show_default=", ".join(_USUAL),
        ),
    ] = None,
    peers: Annotated[bool, typer.Option("--peers", help="Add every peer. ClaSS is slow.")] = False,
    turn: Annotated[
        bool, typer.Option("--turn", help="Turn each phone to a random orientation.")
    ] = False,
    steady: Annotated[
        str | None,
        typer.Option(help="Use only the middle of each bout of these activities: walking,sitting."),
    ] = None,
    thin_to_hz: Annotated[
        float | None, typer.Option(min=1, help="Keep this many samples a second, unfiltered.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Score segmenters, ours and other libraries', against the tags of recordings."""
    names = [*(segmenter or _USUAL), *(PEERS if peers else ())]
    methods = {name: method_named(name) for name in names}
    cases = read_cases(paths, reading)
    if steady is not None:
        cases = list(steady_bouts(cases, [name.strip() for name in steady.split(",")]))
    if thin_to_hz:
        cases = [Case(thinned(case.samples, thin_to_hz), case.tags) for case in cases]
    if turn:
        cases = list(turned(cases))
    results = {
        name: measure((case, method(case)) for case in cases)
        for name, method in with_progress(methods.items(), len(methods), "Segmenters")
    }
    if as_json:
        print(json.dumps({"recordings": len(cases), "segmenters": results}))
        return
    changes = results[names[0]]["changes"]
    _print(f"Recordings: {len(cases)}. Changes of activity: {changes:.0f}", _ACCURACY, results, 3)
    _print("The cuts, with times in seconds", _TIMING, results, 2)


def read_cases(paths: list[Path], reading: ReadOptions) -> list[Case]:
    def recordings() -> Iterator[Recording]:
        for recording in read_recordings(paths, reading):
            untagged = [] if recording.tags else ["it has no tags, and is left out"]
            for warning in (*recording.warnings, *untagged):
                warn(f"{recording.name}: {warning}")
            yield recording

    return cases_of(recordings())


def cell(value: float | None, digits: int) -> str:
    return "-" if value is None else f"{value:.{digits}f}"


def _print(title: str, heads: dict[str, str], results: dict[str, Figures], digits: int) -> None:
    rows = ([name, *(cell(row[key], digits) for key in heads)] for name, row in results.items())
    print_figures(title, ["Segmenter", *heads.values()], rows)
