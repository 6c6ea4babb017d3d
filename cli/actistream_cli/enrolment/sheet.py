"""A page to print and cut up, with a card of QR codes for each device."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import jinja2
import segno

from actistream_services.gateway.links import links
from actistream_services.gateway.registry import NewDevice


def sheet_html(devices: Sequence[NewDevice], tokens: Mapping[str, str], url: str) -> str:
    """One self-contained file. `url` is the gateway's."""
    environment = jinja2.Environment(autoescape=True)
    environment.filters["qr"] = _qr_code
    template = Path(__file__).with_name("sheet.html").read_text(encoding="utf-8")
    cards = [(device, links(url, tokens[device.name])) for device in devices]
    return environment.from_string(template).render(cards=cards)


def _qr_code(text: str) -> str:
    return segno.make(text, error="m", micro=False).svg_data_uri(omitsize=True, light="white")
