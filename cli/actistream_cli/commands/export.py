"""`actistream export`."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Literal

import typer

from actistream_cli.export.inputs import InputLog
from actistream_cli.export.results import COLUMNS, result_rows
from actistream_cli.export.source import Selection, Source
from actistream_cli.files import replacing
from actistream_cli.options.base import option
from actistream_cli.options.history import DatabaseLocation, database_at
from actistream_cli.options.kafka import with_kafka
from actistream_cli.options.time_range import TIME, time_range
from actistream_cli.output.table_files import SUFFIXES, Row, writer_for
from actistream_services.history.queries import History
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.terminal import out, printable, warn

Kind = Literal[
    "episodes", "activities", "routines", "notices", "health", "rejects", "samples", "tags"
]


@with_kafka
def command(
    kind: Annotated[Kind, typer.Argument()],
    file: Annotated[Path, typer.Argument(help=f"Ends in {SUFFIXES}.")],
    kafka: KafkaSettings,
    device: Annotated[
        list[str] | None, option("device", "Only this device; may be repeated.")
    ] = None,
    since: Annotated[str | None, option("since", f"Only what ends after this: {TIME}.")] = None,
    until: Annotated[str | None, option("until", "Only what starts before this.")] = None,
    database: DatabaseLocation = None,
) -> None:
    """Write results, samples or tags to a file. With a history, older results are included.

    `analyze` and `train` read the samples in NAME.csv with the tags in NAME.tags.csv.
    """
    write = writer_for(file)
    chosen = Selection(frozenset(device or ()), *time_range(since, until))
    count = 0

    def counted(rows: Iterator[Row]) -> Iterator[Row]:
        nonlocal count
        for row in rows:
            count += 1
            yield row

    with ExitStack() as stack:
        draft = stack.enter_context(replacing(file))
        history = History(stack.enter_context(database_at(database))) if database else None
        source = Source(kafka, history)
        if kind in COLUMNS:
            columns, rows = COLUMNS[kind], result_rows(source, kind, chosen, warn)
        else:
            log = InputLog(source, chosen)
            columns, rows = log.samples() if kind == "samples" else log.tags()
        write(counted(rows), columns, draft)
    if foreign := source.unreadable.get(kind):
        warn(f"{foreign:,} messages on the topic are not {kind}, and were left out")
    if device and not count:
        warn(f"there are no {kind} of {' or '.join(map(repr, device))}")
    out.print(printable(f"Wrote {count:,} {kind} to {file}."), soft_wrap=True)
