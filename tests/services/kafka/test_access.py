"""The manual's table of access rights, against a broker that enforces them."""

import re
from contextlib import ExitStack
from dataclasses import replace

import pytest
from confluent_kafka.admin import (
    AclBinding,
    AclBindingFilter,
    AclOperation,
    AclPermissionType,
    AdminClient,
    ResourcePatternType,
    ResourceType,
)

from actistream.errors import ActistreamError
from actistream_services.kafka.admin import ensure_topics
from actistream_services.kafka.reader import read_all
from support import ROOT
from support.commands import invoke
from support.faults import delete_topic
from support.forked import ForkedWorker
from support.kafka import fresh_settings, kafka_flags, start_local_broker
from support.servers import Gateway, second_of_samples
from support.waiting import wait_until

USERS = ["topics", "grow", "worker", "gateway", "replay", "device", "export", "reprocess"]
RESOURCES = {
    "Topic": ResourceType.TOPIC,
    "Group": ResourceType.GROUP,
    "Transactional id": ResourceType.TRANSACTIONAL_ID,
}


def rights(prefix):
    """Each command runs as a user of its name, who has just the rows that name it."""
    section = (ROOT / "docs/operations.md").read_text().split("## Access")[1]
    for who, kind, names, operations in re.findall(
        r"^\| (.+) \| (Topic|Group|Transactional id) (.+) \| (.+) \|$", section, re.M
    ):
        for name in re.findall(r"`(.+?)`", names.replace("PREFIX", prefix)):
            pattern = ResourcePatternType.PREFIXED if "*" in name else ResourcePatternType.LITERAL
            resource = RESOURCES[kind], name.rstrip("*"), pattern
            for user in USERS if who == "Every command" else re.findall(r"`(\w+)`", who):
                for operation in operations.replace("Configs", "_Configs").upper().split(", "):
                    allowed = AclOperation[operation], AclPermissionType.ALLOW
                    yield AclBinding(*resource, f"User:{user}", "*", *allowed)


@pytest.fixture(scope="module")
def broker():
    logins = " ".join(f'user_{name}="secret"' for name in ["admin", "stranger", *USERS])
    settings = {
        "listener.name.client.sasl.enabled.mechanisms": "PLAIN",
        "listener.name.client.plain.sasl.jaas.config": (
            f"org.apache.kafka.common.security.plain.PlainLoginModule required {logins};"
        ),
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "super.users": "User:ANONYMOUS;User:admin",
    }
    with ExitStack() as stack:
        yield start_local_broker(stack, settings, "SASL_PLAINTEXT").address


@pytest.fixture
def user(broker):
    """Gives a user's settings, on a fresh prefix with the table's rights."""
    login = {"sasl_username": "admin", "sasl_password": "secret"}
    kafka = fresh_settings(broker, security_protocol="SASL_PLAINTEXT", **login)
    admin, granted = AdminClient(kafka.client_config()), set(rights(kafka.topic_prefix))
    for created in admin.create_acls(list(granted)).values():
        created.result()
    anything = ResourceType.ANY, None, ResourcePatternType.ANY, None, None, AclOperation.ANY
    every = AclBindingFilter(*anything, AclPermissionType.ANY)
    wait_until(lambda: granted <= set(admin.describe_acls(every).result()))
    return lambda name: replace(kafka, sasl_username=name)


def test_every_command_works_with_just_its_rights(user, tmp_path):
    def run(command, *arguments):
        return invoke(command, *arguments, *kafka_flags(user(command))).stdout

    run("topics", "--partitions=1")
    run("replay", "--speed=0", "--devices=2", "--duration-s=30")
    with ForkedWorker(user("worker"), tmp_path) as worker:
        with Gateway(user("gateway"), tmp_path) as gateway:
            phone = gateway.add()
            assert phone.post("samples", second_of_samples()).is_success
            assert phone.post("tags", {"start": 1_750_000_000, "activity": "still"}).is_success
            assert phone.status().status_code < 500
        run("device", "forget", phone.name, f"--registry={gateway.registry.path}")
        admin = user("admin")
        wait_until(lambda: any(n.seq == -1 for n in read_all(admin, admin.topics.notices)))
        worker.stop()
    assert worker.exit_code == 0
    assert "uthoriz" not in worker.log.read_text() + gateway.log.read_text()
    assert "Wrote 0" not in run("export", "episodes", tmp_path / "episodes.csv")
    assert "Agreement" in run("reprocess")
    assert "from 1 to 2" in run("grow", "--partitions=2")


def test_a_user_who_lacks_a_right_is_told_what_to_do(user):
    with pytest.raises(ActistreamError, match=r"does not let this user describe \S+samples"):
        ensure_topics(user("stranger"))
    ensure_topics(user("topics"), partitions=1)
    delete_topic(user("admin"), health := user("admin").topics.health)  # as before an upgrade
    with pytest.raises(ActistreamError, match=f"lacks {health}, and .* Run `actistream topics`"):
        ensure_topics(user("worker"))
