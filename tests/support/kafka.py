"""Fixtures that give tests a real Kafka."""

import os
import shutil
import subprocess
import uuid
from contextlib import ExitStack

import pytest

from actistream.errors import ActistreamError
from actistream_services.kafka.admin import check_reachable, delete_topics
from actistream_services.kafka.local_broker import LocalBroker
from actistream_services.kafka.settings import KafkaSettings
from support import unavailable


@pytest.fixture(scope="session")
def broker():
    """The address of a broker: the environment's, else one in Docker, else a local one."""
    if address := os.environ.get("ACTISTREAM_TEST_BROKER"):
        check_reachable(KafkaSettings(address))
        yield address
    elif docker_runs():
        with kafka_container() as container:
            yield container.get_bootstrap_server()
    else:
        with ExitStack() as stack:
            yield start_local_broker(stack).address


@pytest.fixture
def kafka(broker):
    """Settings with a fresh topic prefix. Topics that the test creates are deleted after it."""
    settings = fresh_settings(broker)
    yield settings
    delete_topics(settings)


@pytest.fixture
def own_broker():
    """A `LocalBroker` for this test alone, which it may stop, kill and start again."""
    with ExitStack() as stack:
        yield start_local_broker(stack)


def fresh_settings(address, **settings):
    return KafkaSettings(address, f"test-{uuid.uuid4().hex[:10]}", **settings)


def kafka_flags(kafka):
    """The command-line flags that say the same as these settings."""
    given = {name: value for name, value in vars(kafka).items() if value is not None}
    return [f"--{name.replace('_', '-')}={value}" for name, value in given.items()]


def start_local_broker(stack, *arguments):
    try:
        return stack.enter_context(LocalBroker(*arguments))
    except ActistreamError as error:
        return unavailable(f"no Kafka can be had: {error}")


def kafka_container():
    """testcontainers leaves the transaction log at three replicas, which one node cannot give."""
    from testcontainers.community.kafka import KafkaContainer

    container = KafkaContainer().with_kraft()
    container.with_env("KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR", "1")
    container.with_env("KAFKA_TRANSACTION_STATE_LOG_MIN_ISR", "1")
    return container


def docker_runs():
    if not shutil.which("docker"):
        return False
    try:
        return subprocess.run(["docker", "info"], capture_output=True, timeout=20).returncode == 0
    except subprocess.TimeoutExpired:
        return False
