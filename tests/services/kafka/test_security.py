"""Every client that we ship, against a real broker that insists on TLS both ways and on SASL."""

from contextlib import ExitStack
from dataclasses import replace

import pytest
import trustme
from confluent_kafka.admin import (
    ScramCredentialInfo,
    ScramMechanism,
    UserScramCredentialUpsertion,
)
from cryptography.hazmat.primitives.serialization import (
    Encoding,
    NoEncryption,
    PrivateFormat,
    load_pem_private_key,
)

from actistream.errors import InputError
from actistream_schemas import ForgetMessage
from actistream_services.kafka.admin import UnreachableError, check_reachable, connect
from actistream_services.kafka.settings import KafkaSettings
from support import run
from support.commands import invoke
from support.kafka import fresh_settings, kafka_flags, start_local_broker
from support.servers import Gateway, Server, second_of_samples
from support.waiting import wait_until
from support.worker import Worker, wait_finished

PASSWORD = "correct horse=battery"
_MODULES = "org.apache.kafka.common.security"


@pytest.fixture(scope="module")
def secured(tmp_path_factory):
    """Settings that the broker lets in."""
    folder, authority = tmp_path_factory.mktemp("tls"), trustme.CA()
    server, client = authority.issue_cert("127.0.0.1"), authority.issue_cert("client.test")
    files = {name: folder / f"{name}.pem" for name in ("tls_ca", "tls_cert", "tls_key")}
    authority.cert_pem.write_to_path(files["tls_ca"])
    client.cert_chain_pems[0].write_to_path(files["tls_cert"])
    client.private_key_pem.write_to_path(files["tls_key"])
    listener = {
        "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-512",
        "plain.sasl.jaas.config": (
            f'{_MODULES}.plain.PlainLoginModule required user_fleet="{PASSWORD}";'
        ),
        "scram-sha-512.sasl.jaas.config": f"{_MODULES}.scram.ScramLoginModule required;",
        "ssl.client.auth": "required",
        "ssl.keystore.type": "PEM",
        "ssl.keystore.key": pkcs8(server.private_key_pem.bytes()),
        "ssl.keystore.certificate.chain": server.cert_chain_pems[0].bytes().decode(),
        "ssl.truststore.type": "PEM",
        "ssl.truststore.certificates": authority.cert_pem.bytes().decode(),
    }
    settings = {f"listener.name.client.{name}": value for name, value in listener.items()}
    with ExitStack() as stack:
        broker = start_local_broker(stack, settings, "SASL_SSL")
        login = {"sasl_username": "fleet", "sasl_password": PASSWORD}
        yield fresh_settings(broker.address, security_protocol="SASL_SSL", **login, **files)


def pkcs8(pem):
    """The one form of key that Java reads."""
    key = load_pem_private_key(pem, None)
    return key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()).decode()


def with_scram(kafka):
    method = ScramCredentialInfo(ScramMechanism.SCRAM_SHA_512, 4096)
    user = UserScramCredentialUpsertion("fleet", method, PASSWORD.encode())
    admin = connect(kafka)
    admin.alter_user_scram_credentials([user])["fleet"].result()
    return replace(kafka, sasl_mechanism="scram-sha-512")


def test_every_client_signs_in(secured, tmp_path):
    flags, scram = kafka_flags(secured), with_scram(secured)
    assert secured.topics.state in invoke("topics", "--partitions=1", *flags).stdout

    with ExitStack() as stack:
        starting = [Gateway(secured, tmp_path), Server("live", secured, tmp_path)]
        worker = stack.enter_context(Worker(scram, tmp_path))
        gateway, live = map(stack.enter_context, starting)

        run("replay", "--devices=1", "--duration-s=30", "--speed=0", *flags)
        wait_finished(secured, ["simulated-1"])
        invoke("export", "episodes", tmp_path / "episodes.csv", *flags)
        assert "simulated-1" in (tmp_path / "episodes.csv").read_text()
        wait_until(lambda: "simulated-1" in live.http.get("/api/fleet").text)

        phone = gateway.add()
        assert phone.post("samples", second_of_samples()).status_code == 200
        invoke("device", "forget", phone.name, f"--registry={gateway.registry.path}", *flags)
        assert isinstance(phone.written()[-1], ForgetMessage)

    assert not any(PASSWORD in child.log.read_text() for child in (worker, gateway, live))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"sasl_password": "not the password"}, "Invalid username or password"),
        ({"tls_ca": None}, "certificate verify failed"),
        ({"tls_cert": None, "tls_key": None}, "certificate"),
    ],
)
def test_a_client_that_is_not_let_in_is_told_why(secured, change, cause):
    kafka = replace(secured, **change)
    with pytest.raises(UnreachableError, match=f"{kafka.broker}: .*{cause}") as refusal:
        check_reachable(kafka, timeout_s=60)
    assert kafka.sasl_password not in f"{refusal.value} {kafka}"


@pytest.mark.parametrize(
    ("settings", "way_out"),
    [
        ({"security_protocol": "TLS"}, "one of PLAINTEXT, SSL"),
        ({"security_protocol": "sasl_ssl"}, "needs --sasl-username"),
        ({"sasl_mechanism": "GSSAPI"}, "one of PLAIN, SCRAM"),
        ({"sasl_username": "fleet"}, "needs --security-protocol SASL_SSL"),
        ({"tls_ca": __file__}, "needs --security-protocol SSL"),
        ({"security_protocol": "SSL", "tls_ca": "missing.pem"}, "names no file: missing.pem"),
        ({"security_protocol": "SSL", "tls_cert": __file__}, "both --tls-cert and --tls-key"),
        ({"topic_prefix": "a/b"}, "letters, digits"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, way_out):
    with pytest.raises(InputError, match=way_out):
        KafkaSettings(**settings)
