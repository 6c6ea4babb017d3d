"""`actistream topics`"""

import math
from typing import Annotated

import typer
from rich.table import Column, Table

from actistream_cli.options.base import option
from actistream_cli.options.kafka import with_kafka
from actistream_services.kafka.admin import check_topics, connect, ensure_topics
from actistream_services.kafka.cluster import describe_cluster
from actistream_services.kafka.layout import (
    DEFAULT_PARTITIONS,
    DEFAULT_RETENTION_DAYS,
    Topic,
    differences,
    slow_to_forget,
    too_few_replicas,
)
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.terminal import out, warn

_PARTITIONS = f"Of every topic, and so the most workers. {DEFAULT_PARTITIONS} for new topics."
_REPLICATION = "Copies of each partition. Up to 3 for new topics, as the cluster allows."
_RETENTION = f"How long messages are kept. {DEFAULT_RETENTION_DAYS:g} for new topics."


@with_kafka
def command(
    kafka: KafkaSettings,
    partitions: Annotated[int | None, option("partitions", _PARTITIONS, min=1, max=10_000)] = None,
    replication: Annotated[int | None, option("replication", _REPLICATION, min=1, max=99)] = None,
    retention_days: Annotated[
        float | None, option("retention-days", _RETENTION, min=0.01, max=100_000)
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Create nothing, and fail if a topic is missing.")
    ] = False,
) -> None:
    """Create the topics that are missing, and check them all. None is ever changed."""
    if retention_days and math.isnan(retention_days):
        raise typer.BadParameter("nan is not a number of days", param_hint="--retention-days")
    if check:
        topics = check_topics(kafka, partitions)
    else:
        topics = ensure_topics(kafka, partitions, replication, retention_days)
    out.print(_table(topics))
    for difference in differences(topics, replication, retention_days):
        warn(f"{difference}. Kafka's own tools can change that.")
    brokers = 0 if replication else describe_cluster(connect(kafka), kafka).size
    for weakness in [*too_few_replicas(topics, brokers), *slow_to_forget(topics, kafka.topics)]:
        warn(weakness)


def _table(topics: list[Topic]) -> Table:
    numbers = [Column(title, justify="right") for title in ("Partitions", "Replicas")]
    table = Table(Column("Topic", overflow="fold"), *numbers, "Keeps", box=None, pad_edge=False)
    for topic in topics:
        table.add_row(topic.name, str(topic.partitions), str(topic.replication), _kept(topic))
    return table


def _kept(topic: Topic) -> str:
    if "compact" in topic.policies:
        return "each device's latest"
    return "everything" if topic.retention_days is None else f"{topic.retention_days:g} days"
