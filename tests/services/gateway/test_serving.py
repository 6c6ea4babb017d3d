"""Starting the gateway, HTTPS, the OpenAPI page, and life without Kafka."""

import ssl
from contextlib import closing

import httpx
import psutil
import pytest
import trustme
from playwright.sync_api import expect

from actistream.errors import InputError
from actistream_services.kafka.local_broker import LocalBroker
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.web.server import Address, Server
from support.servers import Gateway, second_of_samples
from support.waiting import wait_until


def test_it_listens_on_loopback_alone(gateway):
    sockets = psutil.Process(gateway.pid).net_connections()
    assert [s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN] == ["127.0.0.1"]


def test_a_taken_port_and_a_bad_certificate_are_named(gateway, tmp_path):
    (tmp_path / "cert.pem").write_text("not a certificate")
    for address, cause in [
        (Address("127.0.0.1", httpx.URL(gateway.url).port), "another --host or --port"),
        (Address("127.0.0.1", 70_000), "0 to 65535"),
        (Address("127.0.0.1", 0, tmp_path / "cert.pem"), "PEM certificate"),
        (Address("127.0.0.1", 0, key=tmp_path / "cert.pem"), "needs --https-cert"),
    ]:
        with pytest.raises(InputError, match=cause):
            Server(address)


def test_a_certificate_makes_it_https(gateway, tmp_path):
    authority, trust = trustme.CA(), ssl.create_default_context()
    authority.configure_trust(trust)
    issued = authority.issue_cert("127.0.0.1")
    issued.cert_chain_pems[0].write_to_path(tmp_path / "cert.pem")
    issued.private_key_pem.write_to_path(tmp_path / "key.pem")
    flags = f"--https-cert={tmp_path}/cert.pem", f"--https-key={tmp_path}/key.pem"
    with Gateway(gateway.kafka, tmp_path, *flags, verify=trust) as secure:
        assert secure.url.startswith("https://")
        assert secure.add().post("samples", second_of_samples()).status_code == 200


def test_the_openapi_page_needs_no_other_host_and_its_examples_work(gateway, phone, visit):
    paths = gateway.http.get("/openapi.json").json()["paths"]
    routes = "samples", "sensor-logger", "phyphox", "tags", "end", "activity"
    assert set(paths) == {f"/v1/{route}" for route in routes}
    operations = sum(map(len, paths.values()))
    expect(visit(f"{gateway.url}/docs").locator(".opblock")).to_have_count(operations)
    for path in set(paths) - {"/v1/activity"}:
        example = paths[path]["post"]["requestBody"]["content"]["application/json"]["example"]
        assert phone.post(path.removeprefix("/v1/"), example).status_code == 200


def test_without_kafka_it_starts_says_503_and_takes_the_resend_later(broker, tmp_path):
    def post(second):
        return phone.post("samples", second_of_samples(second))

    own_broker = LocalBroker()  # Not started yet. Where none can be, `broker` has skipped this.
    with closing(own_broker), Gateway(KafkaSettings(own_broker.address), tmp_path) as gateway:
        phone = gateway.add()
        answer = post(0)
        assert (answer.status_code, answer.headers["Retry-After"]) == (503, "5")
        assert own_broker.address in gateway.log.read_text()

        own_broker.start()
        wait_until(lambda: post(0).status_code == 200)
        assert post(1).status_code == 200
        assert {message.time[0] for message in phone.written()} == {0, 1}

        own_broker.kill()
        assert post(2).status_code == 503
