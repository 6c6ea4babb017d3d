"""A token writes and reads its own device, and nothing else gets in."""

import pytest

from support.servers import second_of_samples

SECOND = second_of_samples()
BODIES = {
    "samples": SECOND,
    "tags": {"start": 0, "activity": "walking"},
    "end": {},
    "sensor-logger": {"payload": []},
}


@pytest.mark.parametrize("header", [None, "", "Bearer", "Bearer wrong", b"Bearer \xff"])
def test_no_token_no_entry(gateway, phone, header):
    headers = {} if header is None else {"Authorization": header}
    answers = [gateway.http.post(f"/v1/{r}", json=b, headers=headers) for r, b in BODIES.items()]
    answers.append(gateway.http.get("/v1/activity", headers=headers))
    assert {answer.status_code for answer in answers} == {401}


def test_the_stored_hash_is_no_token(gateway, phone):
    [device] = [d for d in gateway.registry.devices() if d.name == phone.name]
    assert gateway.http.get(f"/v1/activity?token={device.token_sha256}").status_code == 401


def test_a_token_comes_with_bearer_bare_or_in_the_url_and_is_never_kept(gateway, phone):
    for given in (
        {"headers": phone.headers},
        {"headers": {"Authorization": phone.token}},
        {"params": {"token": phone.token}},
    ):
        answer = gateway.http.get("/v1/activity", **given)
        assert answer.json() == {"device": phone.name, "latest": None}
    assert gateway.http.post(f"/v1/samples?token={phone.token}", content=b"{").status_code == 400
    assert gateway.http.post(f"/nowhere?token={phone.token}").status_code == 404
    assert phone.token not in gateway.log.read_text() + gateway.registry.path.read_text()


def test_a_token_cannot_speak_for_another_device(gateway, phone):
    other = gateway.add()
    for route in ("samples", "tags", "end"):
        assert phone.post(route, BODIES[route] | {"device": other.name}).status_code == 403
    reading = {"name": "totalacceleration", "time": 1e18, "values": {"x": 0, "y": 0, "z": 9.8}}
    phone.post("sensor-logger", {"deviceId": other.name, "payload": [reading]})
    assert other.written() == other.written("tags") == []
    assert len(phone.written()) == 1


def test_a_revocation_holds_from_the_next_request_and_a_new_token_works(gateway, phone):
    assert phone.post("samples", SECOND).status_code == 200
    gateway.registry.revoke(phone.name)
    assert phone.post("samples", SECOND).status_code == 401
    assert gateway.add(phone.name).status().status_code == 200
    assert phone.status().status_code == 401


def test_a_damaged_registry_lets_nobody_in_until_it_is_restored(gateway, phone):
    sound = gateway.registry.path.read_bytes()
    try:
        gateway.registry.path.write_bytes(sound[:-20])
        answer = phone.status()
    finally:
        gateway.registry.path.write_bytes(sound)
    assert (answer.status_code, answer.headers["Retry-After"]) == (503, "30")
    assert phone.status().status_code == 200
