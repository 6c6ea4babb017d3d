"""`actistream device enrol`."""

import json
import random
import re
from urllib.parse import quote

import pytest
import segno

from actistream.errors import InputError
from actistream_cli.enrolment.device_list import read_devices
from actistream_services.gateway.registry import NewDevice, Registry, token_hash
from support.commands import invoke


def enrol(folder, text, *flags):
    (folder / "people.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    where = f"--data-dir={folder / 'study'}", "--url=https://study.example"
    done = invoke("device", "enrol", folder / "people.csv", *where, "--json", *flags)
    return list(map(json.loads, done.stdout.splitlines()))


def registered(folder):
    return {each.name: each for each in Registry(folder / "study" / "devices.json").devices()}


def test_each_row_gets_a_token_and_a_card_with_its_code(tmp_path):
    text = "\ufeffName;Device;Platform;Time zone\nAnna;<b>é;iOS;Asia/Kathmandu\n\nBo;p2;;\n"
    lines = enrol(tmp_path, text, "--time-zone=Europe/Oslo")
    devices, sheet = registered(tmp_path), tmp_path / "people.html"
    assert [(d.name, d.platform, d.time_zone) for d in devices.values()] == [
        ("<b>é", "ios", "Asia/Kathmandu"),
        ("p2", "android", "Europe/Oslo"),
    ]
    cards = sheet.read_text(encoding="utf-8").split("<article>")[1:]
    for line, card in zip(lines, cards, strict=True):
        assert devices[line["device"]].token_sha256 == token_hash(line["token"])
        drawn = segno.make(line["page_url"], error="m").svg_inline()
        assert quote(re.findall(r' d="([^"]+)"', drawn)[-1], safe=" ") in card.replace("%20", " ")
    assert "&lt;b&gt;é" in cards[0]
    assert sheet.stat().st_mode & 0o077 == 0


def test_a_longer_list_adds_only_the_new_and_never_replaces_a_sheet(tmp_path):
    enrol(tmp_path, "device\na\n")
    first = registered(tmp_path)
    with pytest.raises(InputError, match="another --sheet"):
        enrol(tmp_path, "device\na\nb\n")
    with pytest.raises(InputError, match="cannot write"):
        enrol(tmp_path, "device\na\nb\n", f"--sheet={tmp_path / 'missing' / 'b.html'}")
    assert registered(tmp_path) == first
    [line] = enrol(tmp_path, "device\na\nb\n", f"--sheet={tmp_path / 'b.html'}")
    assert (line["device"], registered(tmp_path)["a"]) == ("b", first["a"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a\nb\n", "line 1: the first line must name the columns"),
        ("device\n", "lists no devices"),
        ("device\na\nb\na\n", "line 4: 'a' is listed twice"),
        ("device,time_zone\na,UTC\nb,Oslo\n", "line 3: 'Oslo' is not a time zone"),
        ("device,platform\na,nokia\n", "line 2: the platform must be one of"),
        ("device,platform\n,ios\n", "line 2: a device's name"),
        ("device\nSmith, Anna\n", "line 2: it has more cells"),
        ('device\n"a\nb\n', "unexpected end"),
        (b"device\n\xe9\n", "not UTF-8"),
    ],
)
def test_a_mistake_is_named_and_enrols_nobody(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        enrol(tmp_path, text)
    assert not registered(tmp_path)
    assert not (tmp_path / "people.html").exists()


def test_a_mangled_list_is_read_or_refused(tmp_path):
    chance, path, read = random.Random(0), tmp_path / "list.csv", 0
    for _ in range(300):
        data = bytearray(b'device,platform,time_zone\r\n"a,b",ios,UTC\r\nc,,Europe/Oslo\r\n')
        data[chance.randrange(len(data))] = chance.choice(b'",;\n\r\0\xff/ x')
        path.write_bytes(data)
        try:
            read += bool(read_devices(path, NewDevice("")))
        except InputError:
            continue
    assert 0 < read < 300
