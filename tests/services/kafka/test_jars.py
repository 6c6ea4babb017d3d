"""Downloads, from a repository on loopback."""

import base64
import hashlib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

from actistream.errors import ActistreamError
from actistream_services.children import LOOPBACK
from actistream_services.kafka.jars import Jar, fetch_jars
from actistream_services.kafka.maven import REPOSITORY_VARIABLE, find_repository

CONTENT = b"a jar"
JAR = Jar("org.example", "thing", "1.0", hashlib.sha256(CONTENT).hexdigest())


class Repository(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.logins.append(self.headers["Authorization"])
        self.send_response(200 if self.path == "/org/example/thing/1.0/thing-1.0.jar" else 404)
        self.end_headers()
        self.wfile.write(CONTENT)


@pytest.fixture
def repository(monkeypatch):
    with ThreadingHTTPServer((LOOPBACK, 0), Repository) as server:
        server.logins, server.url = [], f"http://{LOOPBACK}:{server.server_port}/"
        monkeypatch.setenv(REPOSITORY_VARIABLE, server.url)
        Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.fixture
def maven_settings(tmp_path, monkeypatch):
    def write(mirrors, servers=""):
        monkeypatch.setenv("HOME", str(tmp_path))
        monkeypatch.delenv(REPOSITORY_VARIABLE, raising=False)
        listed = "".join(
            f"<mirror><id>m</id><mirrorOf>{of}</mirrorOf><url>{url}</url></mirror>"
            for of, url in mirrors.items()
        )
        (tmp_path / ".m2").mkdir()
        (tmp_path / ".m2" / "settings.xml").write_text(
            f'<settings xmlns="urn:maven"><mirrors>{listed}</mirrors>{servers}</settings>'
        )

    return write


def test_a_jar_is_downloaded_once_and_again_if_damaged(repository, tmp_path):
    [path] = fetch_jars([JAR], tmp_path, print)
    fetch_jars([JAR], tmp_path, print)
    assert len(repository.logins) == 1

    path.write_bytes(b"a j")
    fetch_jars([JAR], tmp_path, print)
    assert path.read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("change", "cause"), [({"sha256": "0" * 64}, "wrong SHA-256"), ({"version": "2"}, "HTTP 404")]
)
def test_a_bad_download_is_refused_and_not_kept(repository, tmp_path, change, cause):
    with pytest.raises(ActistreamError, match=cause):
        fetch_jars([JAR._replace(**change)], tmp_path, print)
    assert not list(tmp_path.glob("*.jar"))


def test_mavens_mirror_is_used_with_its_login(repository, maven_settings, tmp_path, monkeypatch):
    monkeypatch.setenv("MIRROR_WORD", "word")
    login = "<id>m</id><username>me</username><password>${env.MIRROR_WORD}</password>"
    maven_settings({"*": repository.url}, f"<servers><server>{login}</server></servers>")

    fetch_jars([JAR], tmp_path, print)
    assert repository.logins == [f"Basic {base64.b64encode(b'me:word').decode()}"]


@pytest.mark.parametrize(
    "mirrors",
    [
        {"*": "other", "central": "chosen"},
        {"*,!central": "other", "snapshots": "other", "external:*": "chosen"},
    ],
)
def test_the_mirror_is_chosen_as_maven_would(maven_settings, mirrors):
    maven_settings(mirrors)
    assert find_repository().url == "chosen"
