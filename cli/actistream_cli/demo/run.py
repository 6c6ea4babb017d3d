"""Choosing how the demo runs, and following it."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from actistream.errors import ActistreamError
from actistream.results import Results
from actistream_cli.demo.board import Board
from actistream_cli.demo.in_process import InProcess
from actistream_cli.demo.over_kafka import GatewayLink, OverKafka, on_own_topics
from actistream_cli.demo.plan import Plan, Say, Transport
from actistream_services.kafka.admin import check_reachable
from actistream_services.kafka.local_broker import LocalBroker
from actistream_services.kafka.settings import KafkaSettings


def start(
    stack: ExitStack, plan: Plan, kafka: KafkaSettings, gateway: GatewayLink, say: Say, warn: Say
) -> Transport:
    """On the cluster that `kafka` names, else on a local broker, else in this process."""
    if kafka.broker:
        check_reachable(kafka)
        kept = bool(kafka.topic_prefix)
        kafka = kafka if kept else on_own_topics(stack, kafka)
        transport = OverKafka(stack, plan, kafka, warn, kept=kept)
        transport.start_worker()
    else:
        say("Starting Apache Kafka on this machine.")
        broker = LocalBroker(say=say)
        parts = stack.enter_context(ExitStack())
        parts.callback(broker.close)
        kafka = KafkaSettings(broker.address, kafka.topic_prefix or KafkaSettings.topic_prefix)
        transport = OverKafka(parts, plan, kafka, warn)
        transport.start_worker(broker)
        try:
            broker.start()
        except (ActistreamError, OSError) as error:
            parts.close()
            warn(f"there is no Kafka, so the same stages run in-process, with no servers. {error}")
            return InProcess(plan)
    transport.start_the_rest(gateway)
    return transport


def follow(
    plan: Plan, transport: Transport, board: Board, show: Callable[[], None]
) -> dict[str, Results]:
    """Keep the board up to date: for ever or, with `once`, until every device has its results."""
    arrived: defaultdict[str, list[Any]] = defaultdict(list)
    while not (plan.once and board.finished):
        for device, result in transport.poll():
            board.add(device, result)
            if plan.once:
                arrived[device].append(result)
        board.addresses = transport.addresses()
        show()
    for device, result in transport.rest():
        arrived[device].append(result)
    return {device: transport.results(arrived[device]) for device in plan.fleet}
