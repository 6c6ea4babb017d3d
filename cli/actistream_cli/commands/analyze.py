"""`actistream analyze`."""

from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from actistream.errors import InputError
from actistream.records import Samples
from actistream.results import Results
from actistream.stages import Settings
from actistream_cli.analysis import analyze_each
from actistream_cli.batch import Jobs, PartlyReadError
from actistream_cli.files import replacing
from actistream_cli.options.base import option
from actistream_cli.options.pipeline import with_settings
from actistream_cli.options.read import with_read_options
from actistream_cli.output.json_line import result_line
from actistream_cli.output.results import print_results
from actistream_cli.report import Report
from actistream_replay.readers import ReadOptions
from actistream_replay.recording import Recording


@with_settings
@with_read_options
def command(
    files: Annotated[list[Path], typer.Argument(help="Files, folders or zips of recordings.")],
    settings: Settings,
    reading: ReadOptions,
    as_json: Annotated[bool, option("json", "Print one line of JSON for each recording.")] = False,
    learn_from_tags: Annotated[
        bool, option("learn-from-tags", "Let each tag teach, once it has been scored.")
    ] = False,
    report: Annotated[
        Path | None, option("report", "Also write a self-contained page, such as day.html.")
    ] = None,
    jobs: Jobs = None,
) -> None:
    """Turn recordings into episodes and scores, with no broker. Each is a new device."""
    if report and report.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--report takes the name of a page that ends in .html, not {report}")
    page, failure = Report(settings), None
    keep = partial(_to_show, as_json=as_json, with_samples=report is not None)
    with replacing(report) if report else nullcontext() as draft:
        shown = analyze_each(keep, files, reading, settings, teach=learn_from_tags, jobs=jobs)
        try:
            for line, analysis in shown:
                if line:
                    print(line, flush=True)
                elif analysis:
                    print_results(*analysis)
                if draft and analysis:
                    page.add(*analysis)
                del analysis  # A day's samples should not wait while the next is read.
        except PartlyReadError as error:
            if not report or report.exists():  # Part of a report does not replace a whole one.
                raise
            failure = error
        if draft:
            draft.write_text(page.html(), encoding="utf-8")
    if failure:
        raise failure


def _to_show(
    recording: Recording, results: Results, *, as_json: bool, with_samples: bool
) -> tuple[str | None, tuple[Recording, Results] | None]:
    """The line of JSON, and no more of the rest than a table or a report needs."""
    line = result_line(recording, results, "in-process") if as_json else None
    if not with_samples:
        first = Samples(*(array[:1].copy() for array in recording.samples))
        recording = replace(recording, samples=first)
    return line, (recording, results) if with_samples or not as_json else None
