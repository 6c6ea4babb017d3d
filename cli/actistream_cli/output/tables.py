"""Plain tables in the terminal."""

from collections.abc import Iterable, Sequence
from typing import Literal

from rich import box
from rich.table import Column, Table

from actistream_services.terminal import out, printable


def print_figures(
    title: str,
    heads: Sequence[str],
    rows: Iterable[Sequence[object]],
    justify: Literal["left", "right"] = "right",
) -> None:
    """A table whose first column says what each row is. `justify` is for the others."""
    columns = (
        Column(printable(head), justify=justify if n else "left", overflow="fold")
        for n, head in enumerate(heads)
    )
    table = Table(*columns, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for row in rows:
        table.add_row(*(printable(str(cell)) for cell in row))
    out.print(printable(title), style="bold")
    out.print(table)
