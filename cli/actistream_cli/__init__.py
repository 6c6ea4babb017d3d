"""The `actistream` command. A subcommand's module loads only when it runs."""

import io
import os
import sys
from typing import Annotated

import typer

from actistream.errors import ActistreamError
from actistream_cli.lazy import lazy_group

COMMANDS = {
    "demo": "Run Kafka, a worker and a replay, and watch the results.",
    "serve": "Run everything for a study on this machine, with its data in one folder.",
    "summary": "Show what each wearer did in each hour, day or week.",
    "analyze": "Turn recordings into episodes and scores, with no broker.",
    "inspect": "Show what is understood of a recording.",
    "worker": "Run the Faust agents. Start more workers to scale out.",
    "replay": "Publish recordings or simulated phones to Kafka.",
    "gateway": "Take samples from phones over HTTP.",
    "live": "Serve the live page of the fleet.",
    "history": "Write results and their totals from Kafka into SQLite or PostgreSQL.",
    "device": "Add, enrol, list, revoke or forget devices.",
    "topics": "Create and check the topics.",
    "grow": "Move a fleet to more partitions, with every wearer's state.",
    "reprocess": "Run retained samples through other settings, and compare.",
    "export": "Write results, samples or tags to CSV, JSON Lines or Parquet.",
    "routines": "Show what days were made of, and their usual transition times.",
    "segment": "Segment any multichannel table by information gain.",
    "train": "Build a model from tagged recordings.",
    "sweep": "Try window lengths, overlaps and classifiers.",
    "evaluate": "Score segmenters, learners and routines on tagged recordings.",
    "bench": "Measure throughput, latency and state size on real Kafka.",
}

app = lazy_group(
    f"{__name__}.commands", COMMANDS, "Live activity episodes from the accelerometers of phones."
)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"actistream {version('actistream')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the release.")
    ] = False,
) -> None:
    pass


def main() -> None:
    # The arrays are small, so BLAS threads only cost time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):  # A Windows pipe cannot encode every name.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app()
    except MemoryError:
        sys.exit("actistream: memory ran out. Give it more, or less to work on at once")
    except (ActistreamError, OSError) as error:
        from actistream_services.terminal import printable

        typer.echo(f"actistream: {printable(str(error), keep_lines=True)}", err=True)
        sys.exit(1)
