"""The experiment for phyphox, and its pushes."""

import json
from xml.etree import ElementTree

import pytest
import segno

from actistream_services.gateway.links import phyphox_link
from support import run
from support.browser import MARKUP
from support.servers import Phone

EVENTS = [
    {"event": "START", "experimentTime": 0, "systemTime": 1_750_000_000},
    {"event": "PAUSE", "experimentTime": 10, "systemTime": 1_750_000_010},
    {"event": "START", "experimentTime": 10, "systemTime": 1_750_000_070},
]


def test_what_the_experiment_sends_becomes_unix_time_and_g(gateway):
    registry, name = f"--registry={gateway.registry.path}", MARKUP + "{token}"
    added = json.loads(
        run("device", "add", name, f"--url={gateway.url}", registry, "--json").stdout
    )
    root = ElementTree.fromstring(gateway.http.get(added["phyphox_url"]).content)
    assert name in root.findtext("title")
    sensor, connection = root.find("input/sensor"), root.find("network/connection")
    assert (sensor.get("type"), connection.get("service")) == ("accelerometer", "http/post")

    components = {"t": [9.98, 10.02], "x": [0, 4.903325], "y": [0, 0, 0], "z": [9.80665, None]}
    buffers = {output.text: components[output.get("component")] for output in sensor}
    assert set(buffers) <= {container.text for container in root.find("data-containers")}
    clock = {"now": 1_750_000_071, "events": EVENTS}
    pushed = {
        send.get("id"): clock if send.get("type") == "time" else buffers[send.text]
        for send in connection.iter("send")
    }
    answer = gateway.http.post(connection.get("address"), json=pushed)
    assert answer.json()[connection.find("receive").get("id")] == 2
    [message] = Phone(gateway, name, added["token"]).written()
    assert message.columns() == [[1_750_000_009.98, 1_750_000_070.02], [0, 0.5], [0, 0], [1, None]]


def test_the_code_is_of_the_experiments_link(gateway, capsys):
    flags = f"--url={gateway.url}", f"--registry={gateway.registry.path}", "--phyphox"
    printed = run("device", "add", "scanned", *flags).stdout
    link = phyphox_link(gateway.url, printed.partition("Token:")[2].split()[0])
    segno.make(link, micro=False).terminal(compact=True, border=2)
    assert capsys.readouterr().out in printed


def test_it_pushes_to_the_address_in_its_link_or_else_to_where_it_came_from(gateway, phone):
    def get(**query):
        return gateway.http.get("/v1/phyphox", params=query, headers=phone.headers)

    proxy = "https://127.0.0.1:8443/study"
    assert f'"{gateway.url}/v1/phyphox?token={phone.token}"' in get().text
    assert f'"{proxy}/v1/phyphox?token={phone.token}"' in get(gateway=proxy).text
    assert get(gateway="nowhere").status_code == 400
    assert gateway.http.get("/v1/phyphox").status_code == 401


@pytest.mark.parametrize(("times", "status"), [([], 200), ([1], 400)])
def test_a_push_before_the_start_writes_nothing(phone, times, status):
    body = dict.fromkeys("txyz", times) | {"clock": {"events": []}}
    assert phone.post("phyphox", body).status_code == status
    assert phone.written() == []
