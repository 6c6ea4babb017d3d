import pytest

from actistream_services.kafka.admin import delete_topics
from support.browser import browser, visit  # noqa: F401
from support.kafka import fresh_settings
from support.servers import Gateway


@pytest.fixture(scope="package")
def gateway(broker, tmp_path_factory):
    """One gateway for all the tests that need no other. Each adds devices of its own."""
    kafka = fresh_settings(broker)
    with Gateway(kafka, tmp_path_factory.mktemp("gateway")) as running:
        yield running
    delete_topics(kafka)


@pytest.fixture
def phone(gateway):
    return gateway.add()
