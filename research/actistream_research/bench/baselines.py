"""What the worker is measured against: a Faust agent that only counts, and ClaSS alone."""

import asyncio
import logging
import multiprocessing
import tempfile
import time
from importlib.util import find_spec
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

from actistream.errors import ActistreamError
from actistream.records import Floats
from actistream_research.bench.testbed import PATIENCE_S
from actistream_services.kafka.settings import KafkaSettings

_FAUST_MESSAGES = 120_000
_CLASS_BUFFER = 2000
_CLASS_SAMPLES = 4000


def bare_faust_messages_per_core_s(kafka: KafkaSettings, available: int) -> float:
    """Stock Faust on the samples topic, in a process of its own. It does not even parse them."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    with tempfile.TemporaryDirectory() as folder:
        arguments = kafka, min(available, _FAUST_MESSAGES), folder, sender
        process = context.Process(target=_count_with_faust, args=arguments, daemon=True)
        process.start()
        try:
            if not receiver.poll(PATIENCE_S):
                raise ActistreamError("The bare Faust agent did not get its messages.")
            return receiver.recv()
        finally:
            process.kill()
            process.join()


def class_samples_per_core_s(signal: Floats) -> float | None:
    """claspy's ClaSS on one axis with its buffer full, or None if it is not installed."""
    if find_spec("claspy") is None:
        return None
    from claspy.streaming.segmentation import StreamingClaSPSegmentation

    segmenter = StreamingClaSPSegmentation(
        n_timepoints=_CLASS_BUFFER, n_warmup=500, window_size=25, distance="euclidean_distance"
    )
    values = signal.tolist()
    with np.errstate(invalid="ignore"):  # Its rank test divides by zero on constant labels.
        for value in values[:_CLASS_BUFFER]:
            segmenter.update(value)
        timed, began = values[_CLASS_BUFFER:][:_CLASS_SAMPLES], time.process_time()
        for value in timed:
            segmenter.update(value)
    return len(timed) / (time.process_time() - began)


def _count_with_faust(kafka: KafkaSettings, messages: int, folder: str, answer: Connection) -> None:
    import faust

    async def count(stream: Any) -> None:
        seen = 0
        async for _ in stream:
            if seen == 0:
                began = time.process_time()
            if (seen := seen + 1) == messages:
                answer.send((seen - 1) / (time.process_time() - began))

    async def run() -> None:
        app = faust.App(
            f"{kafka.topic_prefix}.bare",
            broker=[f"kafka://{address}" for address in kafka.broker.split(",")],
            datadir=folder,
            topic_allow_declare=False,
            topic_disable_leader=True,
            web_enabled=False,
        )
        app.agent(app.topic(kafka.topics.samples, value_serializer="raw"))(count)
        await app.start()
        await asyncio.sleep(PATIENCE_S)

    logging.disable(logging.WARNING)
    asyncio.run(run())
