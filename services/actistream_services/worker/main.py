"""Starting a worker in this process."""

import asyncio
import gc
import signal
import sys
from contextlib import ExitStack, closing

from aiokafka.errors import KafkaError

from actistream.errors import ActistreamError
from actistream.stages import Settings, StageFactory
from actistream_services.kafka.admin import connect, ensure_topics
from actistream_services.kafka.cluster import check_coordinators
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.metrics import Metrics
from actistream_services.worker.health import serving
from actistream_services.worker.lease import Context
from actistream_services.worker.logs import event
from actistream_services.worker.options import WorkerOptions
from actistream_services.worker.recovery import Recovery
from actistream_services.worker.stored import Provenance
from actistream_services.worker.topic_watch import TopicWatch
from actistream_services.worker.warm_up import warm_up
from actistream_services.worker.worker import Worker

_LONGEST_QUIET_S = 3600


def run_worker(
    kafka: KafkaSettings, settings: Settings, options: WorkerOptions, host: str, port: int
) -> None:
    """Run until SIGTERM or Ctrl-C. Port 0 serves nothing."""
    # Until the worker has joined the group, there is nothing to drain.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    factory = StageFactory(settings, options.publish)
    recovery = Recovery(factory, Provenance.of(settings, factory), options.discard_unfit_state)
    admin = connect(kafka)
    check_coordinators(admin, kafka)
    [state] = [topic for topic in ensure_topics(kafka) if topic.name == kafka.topics.state]
    rewrite_after_s = min(state.compaction_lag_s / 24, _LONGEST_QUIET_S)
    metrics = Metrics()
    worker = Worker(Context(kafka, options, recovery, metrics, admin, rewrite_after_s))
    with ExitStack() as stack:
        watch = stack.enter_context(closing(TopicWatch(kafka, admin)))
        metrics.watch(lambda: worker.load()._replace(kafka_reachable=watch.reachable))
        if port:
            stack.enter_context(serving(host, port, worker, metrics))
        event("starting", broker=kafka.broker, prefix=kafka.topic_prefix, settings=vars(settings))
        warm_up(factory)
        # Devices are many long-lived objects with no cycles: looking through them often is a waste.
        gc.freeze()
        gc.set_threshold(50_000, 20, 100)
        try:
            asyncio.run(_until_stopped(worker, watch))
        except KafkaError as error:
            raise ActistreamError(f"Cannot read from Kafka at {kafka.broker}: {error}") from None
    if watch.fault:
        raise watch.fault
    event("stopped")


async def _until_stopped(worker: Worker, watch: TopicWatch) -> None:
    loop = asyncio.get_running_loop()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(worker.stop))
    running = asyncio.create_task(worker.run())
    while not running.done():
        await asyncio.wait([running], timeout=0.5)
        if watch.fault:
            worker.stop()
    running.result()
