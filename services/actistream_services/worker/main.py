"""Starting a worker in this process."""

import asyncio
import gc
import signal
import sys
from contextlib import ExitStack

import numpy as np
from aiokafka.errors import KafkaError

from actistream.errors import ActistreamError
from actistream.records import Input, Samples, Stop, Tag
from actistream.stages import Pipeline, Settings, StageFactory
from actistream_services.kafka.admin import ensure_topics
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.metrics import Metrics
from actistream_services.worker.health import serving
from actistream_services.worker.lease import Context
from actistream_services.worker.logs import event
from actistream_services.worker.options import WorkerOptions
from actistream_services.worker.recovery import Recovery
from actistream_services.worker.stored import Provenance
from actistream_services.worker.worker import Worker


def run_worker(
    kafka: KafkaSettings, settings: Settings, options: WorkerOptions, host: str, port: int
) -> None:
    """Run until SIGTERM or Ctrl-C. Port 0 serves nothing."""
    factory = StageFactory(settings)
    recovery = Recovery(factory, Provenance.of(settings, factory), options.discard_unfit_state)
    metrics = Metrics()
    worker = Worker(Context(kafka, options, recovery, metrics))
    metrics.watch(worker.load)
    # Until the worker has joined the group, there is nothing to drain.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with ExitStack() as stack:
        if port:
            stack.enter_context(serving(host, port, worker, metrics))
        ensure_topics(kafka)
        event("starting", broker=kafka.broker, prefix=kafka.topic_prefix, settings=vars(settings))
        _warm_up(factory)
        try:
            asyncio.run(_until_signal(worker))
        except KafkaError as error:
            raise ActistreamError(f"Cannot read from Kafka at {kafka.broker}: {error}") from None
    event("stopped")


async def _until_signal(worker: Worker) -> None:
    loop = asyncio.get_running_loop()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(worker.stop))
    await worker.run()


def _warm_up(factory: StageFactory) -> None:
    """Load or compile the kernels now, while no partition is waiting for us."""
    time = np.arange(0, 60, 0.02, np.float64)
    values = np.sin(12 * time)[:, None] * (time > 30)[:, None] * [0.3, 0.2, 0.4] + [0.0, 0.0, 1.0]
    inputs: list[Input] = [Tag(0, 20, "sitting", teach=True), Samples(time, values), Stop()]
    Pipeline(factory).process(inputs)
    # Devices are many long-lived objects with no cycles: looking through them often is a waste.
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)
