"""The board as a screen that redraws itself or, where there is no terminal, as lines."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice

from rich.console import Console, ConsoleOptions, RenderResult
from rich.live import Live
from rich.table import Column, Table
from rich.text import Text

from actistream_cli.demo.board import Board, Entry, Phone
from actistream_cli.output.phrases import clock, named_figures
from actistream_services.terminal import printable

_REDRAW_S = 0.25
_SCORES_EVERY_S = 30
_HEADLINE = ("f_measure", "boundary_f1", "delay_s", "decision_lag_s", "accuracy")
_STARTING = "The worker is starting. Its first run compiles kernels, which takes a while."
_HINTS = {"Gateway": "add a phone: actistream device add NAME --url {url}"}
_COLOURS = {"still": "blue", "walking": "green", "jogging": "red", "stairs": "yellow"}
_MORE_COLOURS = ("cyan", "magenta", "dark_orange", "orchid", "spring_green2", "sky_blue1")


@contextmanager
def showing(board: Board, console: Console) -> Iterator[Callable[[], None]]:
    """Gives the function to call whenever the board may have changed."""
    if not console.is_interactive:
        yield _Lines(board, console).show
        return
    drawn_at = 0.0
    screen = _Screen(board)
    with Live(screen, console=console, auto_refresh=False, transient=board.plan.once) as live:

        def show() -> None:
            nonlocal drawn_at
            board.fresh.clear()
            if time.monotonic() - drawn_at > _REDRAW_S:
                drawn_at = time.monotonic()
                live.refresh()

        yield show


class _Lines:
    """Says each thing once. With `once` it is silent, since the results are printed at the end."""

    def __init__(self, board: Board, console: Console) -> None:
        self._board, self._console = board, console
        self._said: dict[str, str] = {}
        self._scores_due = time.monotonic() + _SCORES_EVERY_S

    def show(self) -> None:
        if not self._board.plan.once:
            for line in self._news():
                self._console.print(line, soft_wrap=True)
        self._board.fresh.clear()

    def _news(self) -> Iterator[str]:
        board = self._board
        for entry in board.fresh:
            yield "Episode: " + "  ".join(_cells(entry))
        facts = {"Demo": _status(board), **board.addresses}
        if board.finished or time.monotonic() > self._scores_due:
            self._scores_due = time.monotonic() + _SCORES_EVERY_S
            facts["Scores"] = _scores(board)
        for title, text in facts.items():
            if text and self._said.get(title) != text:
                self._said[title] = text
                yield f"{title}: {text}"


class _Screen:
    """Fits itself to the terminal."""

    def __init__(self, board: Board) -> None:
        self._board = board
        self._colours = dict(_COLOURS)

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        board = self._board
        rows = max(console.height - len(board.addresses) - 11, 2)
        phones = min(len(board.phones), max(rows * 2 // 3, 1))
        yield Text.assemble(("actistream  ", "bold"), _status(board))
        yield self._addresses()
        yield ""
        yield self._phones(phones, options.max_width)
        yield ""
        yield self._episodes(min(rows - phones, 10))
        yield ""
        started = any(phone.activities for phone in board.phones.values())
        yield Text(_scores(board)) if started else Text(_STARTING, "dim")

    def _addresses(self) -> Table:
        table = Table.grid(
            Column(style="dim", no_wrap=True), Column(overflow="fold"), padding=(0, 3)
        )
        for title, address in self._board.addresses.items():
            table.add_row(title, Text(address))
            if title in _HINTS:
                table.add_row("", Text(_HINTS[title].format(url=address), "dim"))
        return table

    def _phones(self, count: int, width: int) -> Table:
        shown = dict(islice(self._board.phones.items(), count))
        title = "Phone" if count == len(self._board.phones) else f"{count} of the phones"
        name_width = min(max(len(title), *map(len, shown)), 24)
        strip_width = max(width - name_width - 28, 1)
        table = _table(
            Column(title, width=name_width),
            Column("Now", width=18),
            Column("Sure", justify="right", width=4),
            Column("Lately", width=strip_width),
        )
        for name, phone in shown.items():
            if phone.activities:
                now, sure = self._coloured(phone.activities[-1]), f"{phone.confidence:.0%}"
                table.add_row(printable(name), now, sure, self._strip(phone, strip_width))
            else:
                table.add_row(printable(name), Text("waiting", "dim"))
        return table

    def _strip(self, phone: Phone, width: int) -> Text:
        recent = list(phone.activities)[-width:]
        return Text.assemble(*(("▆", self._colour(activity)) for activity in recent))

    def _episodes(self, count: int) -> Table:
        times = (Column(title, justify="right", min_width=7) for title in ("Start", "End"))
        title = Column(f"Episodes: {self._board.episodes:,}", max_width=24)
        table = _table(title, *times, Column("Activity", width=18), Column("Sure", justify="right"))
        for entry in islice(reversed(self._board.latest), count):
            device, start, end, _, sure = _cells(entry)
            table.add_row(device, start, end, self._coloured(entry.activity), sure)
        return table

    def _coloured(self, activity: str) -> Text:
        return Text(printable(activity), self._colour(activity))

    def _colour(self, activity: str) -> str:
        spare = _MORE_COLOURS[(len(self._colours) - len(_COLOURS)) % len(_MORE_COLOURS)]
        return self._colours.setdefault(activity, spare)


def _table(*columns: Column) -> Table:
    for column in columns:
        column.no_wrap = True
    return Table(*columns, box=None, pad_edge=False, header_style="dim")


def _cells(entry: Entry) -> list[str]:
    times = clock(entry.start), clock(entry.end)
    return [printable(entry.device), *times, printable(entry.activity), f"{entry.confidence:.0%}"]


def _status(board: Board) -> str:
    if board.finished:
        return "the replay has finished. Ctrl-C stops everything."
    count, speed = len(board.plan.fleet), board.plan.playback.speed
    kind = "simulated phone" if board.plan.simulated else "recording"
    pace = "full speed" if math.isinf(speed) else f"{speed:g}× real time"
    return f"{count:,} {kind}{'s' * (count != 1)} at {pace}. Ctrl-C stops everything."


def _scores(board: Board) -> str:
    scores = board.scores()
    figures = named_figures({name: scores.get(name) for name in _HEADLINE})
    listed = "  ".join(f"{title} {value}" for title, value in figures.items())
    return listed and listed + "  (simulated)" * board.plan.simulated
