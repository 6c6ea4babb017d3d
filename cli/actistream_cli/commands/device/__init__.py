"""`actistream device`: who may use the gateway."""

import typer

from actistream_cli.commands.device.enrolment import enrol
from actistream_cli.commands.device.listing import list_devices
from actistream_cli.commands.device.registration import add, forget, revoke, set_time_zone

command = typer.Typer(
    help="Add, enrol, list, revoke or forget devices.", no_args_is_help=True, add_completion=False
)
command.command()(add)
command.command()(enrol)
command.command("list")(list_devices)
command.command("time-zone")(set_time_zone)
command.command()(revoke)
command.command()(forget)
