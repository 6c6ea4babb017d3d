"""`actistream worker`."""

from enum import Enum
from typing import Annotated

from actistream.stages import Settings
from actistream.stages.tap import Tapped
from actistream_cli.options.base import option
from actistream_cli.options.kafka import with_kafka
from actistream_cli.options.pipeline import with_settings
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.worker.logs import LogFormat, start_logging
from actistream_services.worker.options import WorkerOptions


class _Topic(Enum):
    FRAMES = "frames"
    SEGMENTS = "segments"


@with_kafka
@with_settings
def command(
    kafka: KafkaSettings,
    settings: Settings,
    host: Annotated[
        str, option("host", "Address of /metrics, /healthz and /readyz.")
    ] = "127.0.0.1",
    port: Annotated[int, option("port", "Their port, or 0 for none.", min=0, max=65535)] = 9464,
    silence_s: Annotated[
        float, option("silence-s", "Close a device's episode after this long without data.", min=1)
    ] = WorkerOptions.silence_s,
    idle_s: Annotated[
        float, option("idle-s", "Take a silent device out of memory after this long.", min=1)
    ] = WorkerOptions.idle_s,
    session_timeout_s: Annotated[
        float,
        option("session-timeout-s", "How long Kafka waits for a dead worker.", min=1, max=30),
    ] = WorkerOptions.session_timeout_s,
    discard_unfit_state: Annotated[
        bool,
        option("discard-unfit-state", "Let wearers whose state has other settings start afresh."),
    ] = False,
    publish: Annotated[
        list[_Topic] | None, option("publish", "Write this topic too. It may be given twice.")
    ] = None,
    log_format: Annotated[
        LogFormat, option("log-format", "auto is text on a terminal, and JSON lines elsewhere.")
    ] = "auto",
) -> None:
    """Run the Faust agents. Start more workers to scale out.

    Missing topics are created. SIGTERM or Ctrl-C saves every device, then stops.
    """
    from actistream_services.worker.main import run_worker

    start_logging(log_format)
    tapped: tuple[Tapped, ...] = tuple(topic.value for topic in publish or ())
    options = WorkerOptions(silence_s, idle_s, session_timeout_s, discard_unfit_state, tapped)
    run_worker(kafka, settings, options, host, port)
