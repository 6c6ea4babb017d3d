"""Command groups that import a subcommand only to run it, so that `--help` answers at once."""

from importlib import import_module
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from actistream_cli.options.base import show_switches_bare


def lazy_group(package: str, summaries: dict[str, str], description: str) -> typer.Typer:
    """A group whose subcommand `a-b` is `command`, a function or a Typer, in `package.a_b`."""

    class LazyGroup(TyperGroup):
        def __init__(self, **settings: Any) -> None:
            super().__init__(**settings)
            self.commands = {n: TyperCommand(n, help=text) for n, text in summaries.items()}

        def resolve_command(self, ctx: Any, args: list[str]) -> Any:
            if args[0] in summaries:
                self.commands[args[0]] = _load(package, args[0])
                show_switches_bare(self.commands[args[0]], ctx)
            return super().resolve_command(ctx, args)

        def format_help(self, ctx: Any, formatter: Any) -> None:
            show_switches_bare(self, ctx)
            super().format_help(ctx, formatter)

    group = typer.Typer(
        cls=LazyGroup,
        help=description,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    group.callback()(lambda: None)
    return group


def _load(package: str, name: str) -> Any:
    command = import_module(f"{package}.{name.replace('-', '_')}").command
    if not isinstance(command, typer.Typer):
        function, command = command, typer.Typer(add_completion=False)
        command.command(name)(function)
    return typer.main.get_command(command)
