"""Every client of a worker signs in, Faust's too."""

from contextlib import ExitStack
from dataclasses import replace

import trustme
from cryptography.hazmat.primitives.serialization import (
    Encoding,
    NoEncryption,
    PrivateFormat,
    load_pem_private_key,
)

from actistream_services.children import LOOPBACK
from support import run
from support.kafka import fresh_settings, kafka_flags, start_local_broker
from support.worker import (
    Worker,
    committed_output,
    expected_output,
    fleet_logs,
    interleaved,
    send,
    wait_finished,
)


def test_a_worker_runs_over_sasl_and_mutual_tls(tmp_path):
    authority = trustme.CA()
    ca, server, cert, key = (tmp_path / f"{name}.pem" for name in ("ca", "server", "cert", "key"))
    authority.cert_pem.write_to_path(ca)
    issued = authority.issue_cert(LOOPBACK)
    server.write_bytes(pkcs8(issued) + issued.cert_chain_pems[0].bytes())
    issued.cert_chain_pems[0].write_to_path(cert)
    issued.private_key_pem.write_to_path(key)
    login = 'org.apache.kafka.common.security.plain.PlainLoginModule required user_w="secret";'
    listener = {
        "sasl.enabled.mechanisms": "PLAIN",
        "plain.sasl.jaas.config": login,
        "ssl.client.auth": "required",
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": str(server),
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": str(ca),
    }
    logs = fleet_logs(2, 30)
    with ExitStack() as stack:
        settings = {f"listener.name.client.{name}": value for name, value in listener.items()}
        kafka = fresh_settings(
            start_local_broker(stack, settings, "SASL_SSL").address,
            security_protocol="SASL_SSL",
            sasl_username="w",
            sasl_password="secret",
            tls_ca=ca,
            tls_cert=cert,
            tls_key=key,
        )
        with Worker(kafka, tmp_path) as worker:
            send(kafka, interleaved(logs))
            wait_finished(kafka, logs)
        assert committed_output(kafka) == expected_output(logs)
        assert "secret" not in worker.log.read_text()

        stranger = kafka_flags(replace(kafka, sasl_password="wrong"))
        [refusal] = run("worker", *stranger, "--port=0", check=False).stderr.splitlines()
        assert "uthentication" in refusal


def pkcs8(issued):
    """The only form of key that Kafka reads."""
    key = load_pem_private_key(issued.private_key_pem.bytes(), password=None)
    return key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
