"""Showing users' text in a terminal as text, never as markup or control codes."""

from rich.console import Console

out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)


def printable(text: str, *, keep_lines: bool = False) -> str:
    """Spell out the characters that a terminal would act on."""
    return "".join(
        c if c.isprintable() or (keep_lines and c == "\n") else ascii(c)[1:-1] for c in text
    )


def warn(text: str) -> None:
    err.print(f"warning: {printable(text)}", style="yellow", soft_wrap=True)
