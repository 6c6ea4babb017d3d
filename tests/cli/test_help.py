"""What `--help` shows."""

import pytest

from actistream_cli import COMMANDS
from support.commands import invoke


@pytest.mark.parametrize("command", ["", *COMMANDS, "device add", "evaluate segmenters"])
def test_a_switch_is_shown_with_no_value(command):
    shown = invoke(*command.split(), "--help").stdout
    assert "--help" in shown
    assert "<bool>" not in shown
