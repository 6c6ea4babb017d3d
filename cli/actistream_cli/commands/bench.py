"""`actistream bench`."""

import json
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from actistream.stages import Settings
from actistream_cli.options.base import option
from actistream_cli.options.pipeline import with_settings
from actistream_cli.options.read import with_read_options
from actistream_cli.reading import read_recordings
from actistream_replay.readers import ReadOptions
from actistream_services.terminal import err


@with_read_options
@with_settings
def command(
    reading: ReadOptions,
    settings: Settings,
    paths: Annotated[
        list[Path] | None, typer.Argument(help="Recordings to play. Default: simulated phones.")
    ] = None,
    devices: Annotated[int, option("devices", "Phones in the fleet.", min=1)] = 1000,
    duration_s: Annotated[float, option("duration-s", "Data from each phone.", min=10)] = 120,
    full: Annotated[
        bool, option("full", "Add scaling, a kill, a flood, and a day of data.")
    ] = False,
    broker: Annotated[
        str | None, option("broker", "A plaintext cluster to use. Default: start a local one.")
    ] = None,
    as_json: Annotated[bool, option("json", "Print the figures as one line of JSON.")] = False,
) -> None:
    """Measure what a live phone costs beside a floor, with latency and state size.

    It takes about two minutes, or ten with --full. It fails if any output is missing or wrong.
    """
    from actistream_research.bench.run import Bench
    from actistream_research.bench.tables import markdown
    from actistream_research.bench.traffic import DISTINCT_SIGNALS
    from actistream_services.kafka.local_broker import LocalBroker
    from actistream_services.kafka.settings import KafkaSettings

    recordings = list(islice(read_recordings(paths, reading), DISTINCT_SIGNALS) if paths else ())
    with ExitStack() as stack:
        pid = None
        if broker is None:
            local = stack.enter_context(LocalBroker(say=err.print))
            broker, pid = local.address, local.pid
        bench = Bench(
            KafkaSettings(broker), pid, settings, recordings, devices, duration_s, err.print
        )
        figures = bench.headline()
        if full:
            figures |= bench.scaling() | bench.disturbed() | bench.endurance(hours=24)
    typer.echo(json.dumps(figures) if as_json else markdown(figures))
