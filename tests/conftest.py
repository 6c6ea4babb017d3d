"""Fixtures for every test. Those that need Kafka are in `support/kafka.py`."""

import os
from pathlib import Path

import pytest

from support import unavailable

pytest_plugins = ["support.history", "support.kafka"]
SERVER_FIXTURES = {"broker", "own_broker", "postgres", "browser"}


def pytest_configure():
    """Tests talk only to servers of their own, which a user's proxy could not reach."""
    others = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    os.environ["no_proxy"] = ",".join(filter(None, ["127.0.0.1", others]))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark the tests that use a server's fixture, or whose module makes one of its own."""
    for item in items:
        given = getattr(item, "callspec", None)
        on_postgres = given and given.params.get("database_url") == "postgres"
        own_kafka = hasattr(getattr(item, "module", None), "start_local_broker")
        if on_postgres or own_kafka or SERVER_FIXTURES & {*getattr(item, "fixturenames", ())}:
            item.add_marker("server")


@pytest.fixture(scope="session")
def data():
    """The folder of public data sets."""
    folder = os.environ.get("ACTISTREAM_DATA")
    if not folder or not Path(folder).is_dir():
        unavailable("ACTISTREAM_DATA does not name the folder of public data sets")
    return Path(folder).resolve()
