"""Options that several commands share. Each is a flag or an `ACTISTREAM_*` variable."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, get_type_hints

import typer

Command = Callable[..., None]
_ANNOTATED: Any = Annotated  # Given types that are known only at run time.


def option(name: str, text: str, **settings: Any) -> Any:
    """The flag `--a-b`, which the variable `ACTISTREAM_A_B` also sets."""
    variable = "ACTISTREAM_" + name.split("/")[0].upper().replace("-", "_")
    return typer.Option(f"--{name}", envvar=variable, help=text, **settings)


def option_group(
    parameter: str, build: Callable[..., object], panel: str, flags: dict[str, str]
) -> Callable[[Command], Command]:
    """Make a decorator that swaps a command's `parameter` for options, and builds it from them.

    `flags` maps each flag to its help. Types and defaults are those of `build`'s parameters.
    """
    hints, defaults = get_type_hints(build), inspect.signature(build).parameters
    options = {}
    for flag, text in flags.items():
        name = flag.split("/")[0].replace("-", "_")
        annotation = _ANNOTATED[hints[name], option(flag, text, rich_help_panel=panel)]
        options[name] = annotation, defaults[name].default
    return lambda command: with_options(command, options, {parameter: build})


def with_options(
    command: Command,
    options: dict[str, tuple[Any, Any]],
    builders: dict[str, Callable[..., object]],
) -> Command:
    """Add `options`, each an annotation and a default, that the command does not take itself.

    Its parameters that `builders` names are built from their values.
    """

    @functools.wraps(command)
    def run(**values: Any) -> None:
        given = {name: values.pop(name) for name in options}
        command(**values, **{name: build(**given) for name, build in builders.items()})

    own = inspect.signature(command).parameters.values()
    parameters = [p for p in own if p.name not in builders] + [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
        for name, (kind, default) in options.items()
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in parameters}
    return run


def show_switches_bare(command: Any, ctx: Any) -> None:
    """Keep `<bool>` out of the help of a command and its subcommands: a switch takes no value."""
    for parameter in command.get_params(ctx):
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    for subcommand in getattr(command, "commands", {}).values():
        show_switches_bare(subcommand, ctx)
