"""`actistream device`, and the registry behind it."""

import json
import stat
from concurrent.futures import ThreadPoolExecutor

import pytest
import segno
from typer.testing import CliRunner

from actistream.errors import ActistreamError, InputError, StateError
from actistream_cli import app
from actistream_schemas import ForgetMessage
from actistream_services.gateway.registry import Registry
from support.kafka import kafka_flags
from support.servers import second_of_samples


@pytest.fixture
def registry(tmp_path):
    return Registry(tmp_path / "new" / "devices.json")


def device(registry, *arguments):
    arguments = ["device", *arguments, f"--registry={registry.path}"]
    return CliRunner().invoke(app, arguments, catch_exceptions=False).stdout


def test_add_prints_links_that_work_and_a_code_of_the_pages(gateway, capsys):
    printed = device(gateway.registry, "add", "Zoë's phone", f"--url={gateway.url}/")
    page, push = (word for word in printed.split() if word.startswith(gateway.url))
    segno.make(page, micro=False).terminal(compact=True, border=2)
    assert capsys.readouterr().out in printed
    assert gateway.http.post(push, json={"payload": [{"name": "test"}]}).status_code == 200
    status = gateway.http.get("/v1/activity", params={"token": page.partition("#token=")[2]})
    assert status.json()["device"] == "Zoë's phone"


def test_list_and_revoke(registry, kafka, monkeypatch):
    monkeypatch.setenv("ACTISTREAM_BROKER", kafka.broker)
    monkeypatch.setenv("ACTISTREAM_TOPIC_PREFIX", kafka.topic_prefix)
    assert "No devices yet" in device(registry, "list")
    token = json.loads(device(registry, "add", "[red]a[/red]", "--json"))["token"]
    device(registry, "add", "b", "--platform=ios")
    device(registry, "revoke", "b")
    rows = json.loads(device(registry, "list", "--json"))
    assert [(row["device"], row["platform"], row["status"]) for row in rows] == [
        ("[red]a[/red]", "android", "active"),
        ("b", "ios", "revoked"),
    ]
    assert "[red]a[/red]" in device(registry, "list")
    assert token not in registry.path.read_text()
    assert stat.S_IMODE(registry.path.stat().st_mode) == 0o600


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["add", "a"], "exists"),
        (["add", ""], "1 to 128 characters"),
        (["add", "b\n"], "no control characters"),
        (["add", "b", "--url=192.168.1.20:8080"], "--url must be like"),
        (["revoke", "b"], "no device 'b'"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(registry, arguments, cause):
    registry.add("a")
    before = registry.path.read_bytes()
    with pytest.raises(InputError, match=cause):
        device(registry, *arguments)
    assert registry.path.read_bytes() == before


@pytest.mark.parametrize("text", ["", "[]", '{"version": 1}', "time,x,y,z"])
def test_a_file_that_is_no_registry_is_left_as_it_is(tmp_path, text):
    (path := tmp_path / "other.json").write_text(text)
    with pytest.raises(StateError, match="not a device registry"):
        Registry(path).add("a")
    assert path.read_text() == text


def test_additions_made_together_are_all_kept(registry):
    names = [f"phone-{n}" for n in range(24)]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda name: Registry(registry.path).add(name), names))
    assert {found.name for found in registry.devices()} == set(names)


def test_forget_voids_the_token_and_ends_the_devices_log(gateway, phone):
    phone.post("samples", second_of_samples())
    printed = device(gateway.registry, "forget", phone.name, *kafka_flags(gateway.kafka))
    assert "Not erased" in printed
    assert phone.written()[1:] == [ForgetMessage(device=phone.name)]
    assert phone.status().status_code == 401
    assert phone.name not in gateway.registry.path.read_text()


def test_forget_under_the_wrong_prefix_does_not_claim_success(registry, kafka):
    registry.add("a")
    with pytest.raises(ActistreamError, match="nothing was forgotten"):
        device(registry, "forget", "a", *kafka_flags(kafka))
    assert len(registry.devices()) == 1
