"""`actistream analyze`."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from actistream.errors import InputError
from actistream.stages import Settings, StageFactory
from actistream_cli.analysis import analyzed
from actistream_cli.files import replacing
from actistream_cli.options.base import option
from actistream_cli.options.pipeline import with_settings
from actistream_cli.options.read import with_read_options
from actistream_cli.output.json_line import result_line
from actistream_cli.output.results import print_results
from actistream_cli.reading import read_recordings
from actistream_cli.report import Report
from actistream_replay.readers import ReadOptions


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
) -> None:
    """Turn recordings into episodes and scores, with no broker. Each is a new device."""
    if report and report.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--report takes the name of a page that ends in .html, not {report}")
    factory, page = StageFactory(settings), Report(settings)
    with replacing(report) if report else nullcontext() as draft:
        for recording in read_recordings(files, reading):
            results = analyzed(recording, factory, teach=learn_from_tags)
            if as_json:
                print(result_line(recording, results, "in-process"), flush=True)
            else:
                print_results(recording, results)
            if draft:
                page.add(recording, results)
            del recording, results  # A day's samples should not wait while the next is read.
        if draft:
            draft.write_text(page.html(), encoding="utf-8")
