"""The colour of each activity, as the pages' style sheet gives it."""

import re
from pathlib import Path

ASSETS = Path(__file__).with_name("assets")
"""The style sheets, scripts and icon that all pages share."""

_STYLE = (ASSETS / "base.css").read_text("utf-8")
NAMED = dict(re.findall(r"--activity-(\w+): (#\w+);", _STYLE))
_SPARES = re.findall(r"--spare-\d+: (#\w+);", _STYLE)


def colour_of(activity: str) -> str:
    """The name's own colour or a spare one, as `colourOf` in assets/activities.js chooses it.

    >>> colour_of("Walking")
    '#35c2a0'
    """
    mixed = 7
    for letter in activity:
        mixed = (mixed * 131 + ord(letter)) % 100_003
    return NAMED.get(activity.lower(), _SPARES[mixed % len(_SPARES)])
