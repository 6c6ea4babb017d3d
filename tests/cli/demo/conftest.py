import pytest

from actistream_services.children import LOOPBACK, free_ports


@pytest.fixture
def offline(tmp_path, monkeypatch):
    """Kafka is neither cached nor to be downloaded. Gives the cache folder, not yet made."""
    monkeypatch.setenv("ACTISTREAM_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("ACTISTREAM_MAVEN_REPOSITORY", f"http://{LOOPBACK}:{free_ports(1)[0]}")
    return tmp_path / "cache"
