"""`actistream device list`: the registered devices."""

import json

from rich.table import Table

from actistream_cli.commands.device.options import AsJson, RegistryPath
from actistream_services.gateway.registry import Registry
from actistream_services.terminal import out, printable


def list_devices(registry: RegistryPath = None, as_json: AsJson = False) -> None:
    """Show the registered devices."""
    rows = [
        {
            "device": device.name,
            "platform": device.platform.value,
            "added": device.added.isoformat(),
            "status": "active" if device.token_sha256 else "revoked",
        }
        for device in Registry(registry).devices()
    ]
    if as_json:
        print(json.dumps(rows))
    elif not rows:
        print("No devices yet. `actistream device add NAME` registers one.")
    else:
        table = Table(box=None, pad_edge=False)
        for heading in rows[0]:
            table.add_column(heading, overflow="fold")
        for row in rows:
            table.add_row(*map(printable, row.values()))
        out.print(table)
