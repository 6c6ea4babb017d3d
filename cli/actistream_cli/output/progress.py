"""Progress on standard error: a bar in a terminal, and a line now and then in a log."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from rich.progress import (
    BarColumn,
    Progress,
    TaskProgressColumn,
    TextColumn,
    TimeRemainingColumn,
    track,
)

from actistream_services.terminal import err, printable

Advance = Callable[[str, float, float], None]
_Step = TypeVar("_Step")
_LINES = 5


@contextmanager
def progress_bar() -> Iterator[Advance]:
    """Gives a function that takes a title, the amount done and the amount in all."""
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    with Progress(
        *columns,
        TimeRemainingColumn(),
        console=err,
        transient=True,
        redirect_stdout=False,
        disable=not err.is_terminal,
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda title, done, total: bar.update(
            task, description=printable(title), completed=done, total=total
        )


@contextmanager
def logged_progress() -> Iterator[Advance]:
    """`progress_bar`, or in a log a few lines for each title."""
    said: dict[str, int] = {}

    def say(title: str, done: float, total: float) -> None:
        step = int(_LINES * done / total) if total else _LINES
        if step > said.get(title, 0):
            said[title] = step
            err.print(f"{printable(title)}: {step / _LINES:.0%}")

    with progress_bar() as advance:
        yield advance if err.is_terminal else say


def with_progress(steps: Iterable[_Step], total: int, doing: str) -> Iterator[_Step]:
    if err.is_terminal:
        yield from track(steps, doing, total, console=err, transient=True)
        return
    for done, step in enumerate(steps, 1):
        yield step
        if done * _LINES // total > (done - 1) * _LINES // total:
            err.print(f"{doing}: {done} of {total}")
