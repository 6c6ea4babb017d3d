"""`actistream device`: who may use the gateway."""

import typer

from actistream_cli.commands.device.listing import list_devices
from actistream_cli.commands.device.registration import add, forget, revoke

command = typer.Typer(
    help="Add, list, revoke or forget devices.", no_args_is_help=True, add_completion=False
)
command.command()(add)
command.command("list")(list_devices)
command.command()(revoke)
command.command()(forget)
