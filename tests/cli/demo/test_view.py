from io import StringIO

import pytest
from rich.console import Console

from actistream.records import Activity, Episode
from actistream.stages import Settings
from actistream_cli.demo.board import Board
from actistream_cli.demo.plan import Plan
from actistream_cli.demo.view import showing
from actistream_replay.fleet import simulated_fleet
from actistream_replay.producer import Playback

ODD_NAME = "[red]a[/b]\x1b]0;x\x07"


def shown(board, **size):
    console = Console(file=StringIO(), markup=False, color_system=None, **size)
    with showing(board, console) as show:
        show()
    return console.file.getvalue()


@pytest.fixture
def board():
    board = Board(Plan(simulated_fleet(100, 1), Playback(), Settings(), once=False))
    board.addresses = {"Gateway": "http://127.0.0.1:8080", "Live page": "http://127.0.0.1:8090"}
    for device in [*board.plan.fleet, ODD_NAME]:
        board.add(device, Activity(0, 3, 4, ODD_NAME, 0.9))
        board.add(device, Episode(0, 75, 80, ODD_NAME, 0.9, (), "constant", 0.1, "change"))
    return board


@pytest.mark.parametrize("interactive", [True, False])
def test_users_names_stay_text(board, interactive):
    text = shown(board, force_interactive=interactive, width=100, height=30)

    assert r"[red]a[/b]\x1b]0;x" in text
    assert "1:15.0" in text
    assert "\x07" not in text


@pytest.mark.parametrize(("width", "height"), [(80, 24), (60, 20), (200, 60)])
def test_a_large_fleet_fits_the_screen_with_a_real_phone_first(board, width, height):
    lines = shown(board, force_interactive=True, width=width, height=height).splitlines()

    assert len(lines) <= height
    header = next(index for index, line in enumerate(lines) if "Lately" in line)
    assert lines[header + 1].startswith("[red]a")
