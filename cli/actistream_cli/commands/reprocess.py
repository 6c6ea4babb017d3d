"""`actistream reprocess`."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from actistream.errors import InputError
from actistream.stages import Settings, StageFactory
from actistream_cli.export.results import COLUMNS
from actistream_cli.files import replacing
from actistream_cli.options.base import option
from actistream_cli.options.kafka import with_kafka
from actistream_cli.options.pipeline import with_settings
from actistream_cli.options.time_range import TIME, time_range
from actistream_cli.output.comparison import comparison_line, print_comparison
from actistream_cli.output.progress import logged_progress
from actistream_cli.output.table_files import SUFFIXES, Row, writer_for
from actistream_schemas import ActivityMessage, EpisodeMessage, RoutineMessage
from actistream_schemas.outputs import ResultMessage
from actistream_services.kafka.admin import explained
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.reprocess.fleet import Output
from actistream_services.reprocess.retained import InputSelection
from actistream_services.reprocess.run import Reprocessing
from actistream_services.reprocess.target import write_to_prefix
from actistream_services.terminal import err, printable, warn

_MESSAGES: dict[str, type[ResultMessage]] = {
    "episodes": EpisodeMessage,
    "activities": ActivityMessage,
    "routines": RoutineMessage,
}


@with_kafka
@with_settings
def command(
    kafka: KafkaSettings,
    settings: Settings,
    device: Annotated[
        list[str] | None, option("device", "Only this device; may be repeated.")
    ] = None,
    since: Annotated[str | None, option("since", f"Only samples from then on: {TIME}.")] = None,
    until: Annotated[str | None, option("until", "Only samples before this.")] = None,
    to_prefix: Annotated[
        str | None, option("to-prefix", "Write the results to the topics of this new prefix.")
    ] = None,
    to_file: Annotated[
        Path | None, option("to-file", f"Write them to a file that ends in {SUFFIXES}.")
    ] = None,
    kind: Annotated[
        Literal["episodes", "activities", "routines"],
        typer.Option("--kind", help="The results that --to-file holds."),
    ] = "episodes",
    as_json: Annotated[bool, option("json", "Print the comparison as one line of JSON.")] = False,
) -> None:
    """Run retained samples through other settings, and compare with the workers' results.

    The workers are not disturbed. With no --to-prefix or --to-file, it only compares.
    """
    if to_prefix is not None and to_file:
        raise InputError("give --to-prefix or --to-file, not both")
    if to_prefix == kafka.topic_prefix:
        raise InputError("--to-prefix must differ from --topic-prefix")
    if to_file:
        writer_for(to_file)
    selection = InputSelection(frozenset(device or ()), *time_range(since, until))
    factory = StageFactory(settings)
    with logged_progress() as advance, explained(kafka, "reprocess"):
        run = Reprocessing(kafka, factory, selection, advance)
        if to_prefix is not None:
            count = write_to_prefix(replace(kafka, topic_prefix=to_prefix), run.outputs())
            err.print(f"Wrote {count:,} results to the topics of {to_prefix}.", soft_wrap=True)
        elif to_file:
            count = _write_file(run.outputs(), kind, to_file)
            err.print(printable(f"Wrote {count:,} {kind} to {to_file}."), soft_wrap=True)
        else:
            deque(run.outputs(), maxlen=0)
        comparison = run.compare()
    for name in sorted(selection.devices - {key.decode() for key in run.heard}):
        warn(f"Kafka has no samples of {name!r} in that time")
    if as_json:
        print(comparison_line(comparison))
    else:
        print_comparison(comparison)


def _write_file(outputs: Iterable[Output], kind: str, file: Path) -> int:
    count = 0

    def rows() -> Iterator[Row]:
        nonlocal count
        for output in outputs:
            if output.topic == kind:
                count += 1
                message = _MESSAGES[kind].model_validate_json(output.value)
                yield [getattr(message, name) for name in COLUMNS[kind]]

    with replacing(file) as draft:
        writer_for(file)(rows(), COLUMNS[kind], draft)
    return count
